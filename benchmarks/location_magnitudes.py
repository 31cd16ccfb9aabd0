"""Magnitudes of the real FORGE records against the published ones, at the published distance.

python -m benchmarks.location_magnitudes
"""

import csv
from datetime import datetime
from pathlib import Path

import click
import numpy as np

from benchmarks.location_cases import forge_folder
from microseis.geometry.site_file import read_site
from microseis.magnitude import Magnitude, Unmeasured, measure_local, measure_moment
from microseis.magnitude.window import sight
from microseis.read import build_record, inspect_file
from microseis.times import to_ns

Sized = Magnitude | Unmeasured


def forge_magnitudes(folder: Path) -> list[tuple[float, Sized, Sized]]:
    """The published ML, and ours with its Mw, for a source that far below the fiber's end."""
    site = read_site(folder / "site.toml")
    fiber, model, results = site.fibers[0], site.velocity, []
    east_m, north_m = fiber.positions.east_m[-1], fiber.positions.north_m[-1]
    with (folder / "published_events.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    for row in rows:
        source_m = east_m, north_m, fiber.positions.depth_m[-1] + float(row["range_m"])
        delay_ns = sight(fiber, model, source_m, 0, 90).p_ns
        origin_ns = to_ns(datetime.fromisoformat(row["time"])) - delay_ns
        seen = [sight(fiber, model, source_m, origin_ns, 90)]
        records = {fiber.name: build_record([inspect_file(folder / "events" / row["file"])])}
        sized = measure_local(seen, records), measure_moment(seen, records, model)
        results.append((float(row["magnitude"]), *sized))
    return results


@click.command()
def main() -> None:
    published, *scales = zip(*forge_magnitudes(forge_folder()), strict=True)
    for name, found in zip(("ML", "Mw"), scales, strict=True):
        pairs = zip(found, published, strict=True)
        gaps = [ours.measured - theirs for ours, theirs in pairs if isinstance(ours, Magnitude)]
        click.echo(
            f"{name} minus published ML, {len(gaps)} of {len(published)} records: "
            f"mean {np.mean(gaps):+.2f}, standard deviation {np.std(gaps, ddof=1):.2f}"
        )


if __name__ == "__main__":
    main()
