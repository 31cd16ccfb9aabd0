"""Loss curves, threshold curves and the course of a search."""

from itertools import accumulate
from typing import Any

from apps.common.figures import Figure, axis, plain_text
from apps.training.models import Evaluation, Search, Training

_SAMPLER_COLORS = {"bayesian": "#0b6b75", "random": "#d9730d"}


def loss_figures(training: Training) -> list[Figure]:
    epochs = list(range(1, len(training.history) + 1))
    traces = [
        {
            "name": name,
            "x": epochs,
            "y": [each[key] for each in training.history],
            "mode": "lines+markers",
        }
        for key, name in (("train_loss", "Training"), ("validation_loss", "Validation"))
    ]
    last = training.settings["epochs"]
    layout = {
        "xaxis": axis("Epoch", range=[0.5, last + 0.5], dtick=last // 12 + 1),
        "yaxis": axis("Loss"),
    }
    return [Figure("loss", "Loss", traces, layout, wide=True)] if epochs else []


def threshold_figures(evaluations: list[Evaluation]) -> list[Figure]:
    """One evaluation, or several over each other."""

    def figure(key: str, title: str, x: str, y: str, **y_axis: Any) -> Figure:
        traces = [
            {
                "name": plain_text(str(evaluation.model)),
                **{
                    name: [point[column] for point in curve]
                    for name, column in (("x", x), ("y", key))
                },
                "mode": "lines+markers",
            }
            for evaluation in evaluations
            if (curve := (evaluation.result or {}).get("curve"))
        ]
        layout = {"xaxis": axis(x.capitalize()), "yaxis": axis(y, **y_axis)}
        return Figure(f"{key}-{x}", title, traces, layout)

    share = {"range": [-0.03, 1.03]}
    figures = [
        figure("recall", "Recall by threshold", "threshold", "Recall", **share),
        figure("precision", "Precision by threshold", "threshold", "Precision", **share),
        figure(
            "false_alarms_per_hour",
            "False alarms by threshold",
            "threshold",
            "An hour",
            rangemode="tozero",
        ),
        figure("precision", "Precision and recall", "recall", "Precision", **share),
    ]
    return [each for each in figures if each.traces]


def search_figures(study: Search) -> list[Figure]:
    traces: list[dict[str, Any]] = []
    trials = list(study.trials.all())
    for sampler, color in _SAMPLER_COLORS.items():
        scores = [trial.score for trial in trials if trial.sampler == sampler]
        shared: dict[str, Any] = {"x": list(range(1, len(scores) + 1)), "legendgroup": sampler}
        line = {"mode": "lines", "line": {"shape": "hv", "color": color}}
        best = {"name": f"{sampler.capitalize()}, best so far", "y": list(accumulate(scores, max))}
        dots = {"y": scores, "mode": "markers", "marker": {"color": color}, "showlegend": False}
        traces += [shared | line | best, shared | dots]
    ticks = study.settings["trials"] // 12 + 1
    layout = {"xaxis": axis("Trial", dtick=ticks), "yaxis": axis("Validation accuracy")}
    return (
        [Figure("search", "Bayesian against random search", traces, layout, wide=True)]
        if trials
        else []
    )
