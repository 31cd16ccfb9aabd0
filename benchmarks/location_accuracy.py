"""Location errors, and how often the 90% region holds the source.

python -m benchmarks.location_accuracy
"""

import click

from benchmarks.location_cases import (
    ONE_SAMPLE,
    THREE_FIBERS,
    PickErrors,
    forge_folder,
    forge_scores,
    three_fiber_scores,
    wamriew_scores,
    with_velocities,
)

_BY_LAYER = [1.03, 0.97, 1.03, 0.97, 1.03]
_THREE_FIBER_CASES = {
    "true velocities": (THREE_FIBERS, PickErrors()),
    "errors of short wavelength": (THREE_FIBERS, PickErrors(0.001, 0.001, 15, 0.0005)),
    "errors of long wavelength": (THREE_FIBERS, PickErrors(0.001, 0.001, 150)),
    "Vp and Vs 3% high": (with_velocities(THREE_FIBERS, 1.03, 1.03), PickErrors()),
    "Vp 3% high, Vs 3% low": (with_velocities(THREE_FIBERS, 1.03, 0.97), PickErrors()),
    "layers 3% high and low": (with_velocities(THREE_FIBERS, _BY_LAYER, _BY_LAYER), PickErrors()),
}


@click.command()
@click.option("--events", default=300, help="For each simulated case.")
def main(events: int) -> None:
    for name, (believed, errors) in _THREE_FIBER_CASES.items():
        _show(f"Simulated, three fibers, {name}", three_fiber_scores(events, believed, errors))
    _show("Simulated, Wamriew, errors of one sample", wamriew_scores(events, ONE_SAMPLE))
    _show("Simulated, Wamriew, the three-fiber errors", wamriew_scores(events, PickErrors()))
    _show("Real, FORGE 2019 against geophones", forge_scores(forge_folder()))


def _show(case: str, scores: dict[str, float]) -> None:
    click.echo(f"{case}: {', '.join(f'{name} {value:.2f}' for name, value in scores.items())}")


if __name__ == "__main__":
    main()
