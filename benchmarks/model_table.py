"""Every shipped detector on the same unseen simulated scenes, beside its paper's own figure.

python -m benchmarks.model_table
"""

import click

from microseis.networks import read_card, shipped_models
from microseis.train import Data, EvaluateSettings, evaluate

# Each on that paper's own data, so none is comparable with the columns before it.
PAPERS = {
    "yolo": "190 of 194 events found, 1 false",
    "ma-cnn": "96.6% accuracy",
    "huot-vgg": "98.6% accuracy",
    "huot-resnet": "98.6% accuracy",
}


@click.command(help=__doc__)
@click.option("--scenes", default=100, show_default=True, help="Half hold an event at SNR 3 to 7.")
def main(scenes: int) -> None:
    settings = EvaluateSettings(scenes=scenes, plain=True, seed=7)
    click.echo("| Detector | Accuracy | Precision | Recall | False alarms an hour | Its paper |")
    click.echo("|---" * 6 + "|")
    for name, path in shipped_models().items():
        if read_card(path).task in ("detect-and-locate", "denoise"):
            continue  # a locator knows one geometry, and these scenes have many
        found = evaluate(path, settings, Data())
        shares = (found.accuracy, found.precision, found.recall)
        cells = ["–" if share is None else f"{share:.0%}" for share in shares]
        row = [f"`{name}`", *cells, f"{found.false_alarms_per_hour:.0f}", PAPERS.get(name, "")]
        click.echo(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
