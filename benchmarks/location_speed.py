"""Events located a second on one core, from simulated picks on three fibers; and association.

OPENBLAS_NUM_THREADS=1 python -m benchmarks.location_speed
"""

from time import perf_counter

import click
import numpy as np

from benchmarks.location_cases import THREE_FIBERS, PickErrors, simulate_picks, stage_sources
from microseis.associate import associate
from microseis.detect.detection import Detection
from microseis.locate import Locator


@click.command()
@click.option("--events", default=300)
def main(events: int) -> None:
    rng = np.random.default_rng(0)
    picked = [
        simulate_picks(THREE_FIBERS, s, rng, PickErrors()) for s in stage_sources(rng, events)
    ]
    start = perf_counter()
    locator = Locator(THREE_FIBERS)
    click.echo(f"Travel-time table: {perf_counter() - start:.2f} s")
    rates = []
    for _ in range(3):  # the first also compiles, or loads what was compiled
        start = perf_counter()
        for picks in picked:
            locator.locate(picks)
        rates.append(events / (perf_counter() - start))
    click.echo(f"Location: {max(rates):.0f} events a second, the best of three passes")
    for count in (100_000, 1_000_000):
        times_ns = rng.integers(0, count * 10**9 // 30, count).tolist()
        detections = [Detection("ABV"[n % 3], t, 0.1, 1.0) for n, t in enumerate(times_ns)]
        start = perf_counter()
        associate(detections, THREE_FIBERS)
        click.echo(
            f"Association: {count:,} detections without picks, {perf_counter() - start:.1f} s"
        )


if __name__ == "__main__":
    main()
