"""Matches a model's findings to the truth, and sums up how it did at every threshold."""

from dataclasses import dataclass, field
from math import ceil

import numpy as np

from microseis.detect.detection import Place
from microseis.networks.card import Frozen
from microseis.networks.panels import Finding, Scene, Truth

THRESHOLDS = tuple(step / 20 for step in range(2, 20))
_TOLERANCE_S = 0.1
_CODA_S = 1.0  # time this soon after an event is not counted as noise


class Rates(Frozen):
    """At one threshold. None stands where there is nothing to divide by."""

    threshold: float
    precision: float | None
    recall: float | None
    false_alarms_per_hour: float | None  # in time that is free of events


class PickErrors(Frozen):
    phase: str
    picks: int
    median_ms: float  # of the size of the error, as is the next
    percentile_90_ms: float
    bias_ms: float
    within_two_sigma: float  # the share, by the picks' own uncertainty


class PlaceErrors(Frozen):
    """Of the events that a locator found: mean absolute percentage errors, and their spread."""

    offset_error_percent: float
    depth_error_percent: float
    offset_deviation_m: float
    depth_deviation_m: float


class Evaluation(Rates):
    data: str
    events: int
    noise_s: float
    accuracy: float | None  # the share of simulated scenes with no event missed and none added
    auc: float | None  # events against seconds of noise
    pick_errors: tuple[PickErrors, ...]
    curve: tuple[Rates, ...]
    place_errors: PlaceErrors | None = None

    def metrics(self) -> dict[str, float]:
        """The figures that go on a card."""
        names = "precision", "recall", "accuracy", "auc", "false_alarms_per_hour"
        known = {name: value for name in names if (value := getattr(self, name)) is not None}
        known |= self.place_errors.model_dump() if self.place_errors else {}
        return known | {f"{e.phase.lower()}_median_error_ms": e.median_ms for e in self.pick_errors}


@dataclass
class Tally:
    """Confidences, by what they turned out to be."""

    events: list[float] = field(default_factory=list)  # 0 for one that was not found
    false: list[float] = field(default_factory=list)
    false_in_noise: list[float] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)  # the highest in each second of noise
    noise_s: float = 0.0
    scenes: list[tuple[float, float]] = field(default_factory=list)  # weakest event, highest false
    picks: list[tuple[float, str, np.ndarray, np.ndarray]] = field(default_factory=list)
    places: list[tuple[float, Place, np.ndarray]] = field(default_factory=list)  # and the source

    def add(self, scene: Scene, findings: list[Finding], owned: range | None = None) -> None:
        """Counts what starts in the `owned` columns. The rest of the panel is context."""
        rate_hz, columns = scene.panel.rate_hz, scene.panel.values.shape[1]
        owned = owned or range(columns)

        def is_owned(column: float) -> bool:
            return min(max(int(column), 0), columns - 1) in owned

        found = _match(scene.events, findings, _TOLERANCE_S * rate_hz)
        truths = [truth for truth in scene.events if truth.is_visible and is_owned(truth.first)]
        events = [found[truth].confidence if truth in found else 0.0 for truth in truths]
        false = [f for f in findings if f not in found.values() and is_owned(f.first)]
        self.events += events
        self.false += [finding.confidence for finding in false]
        self.scenes.append((min(events, default=1), max((f.confidence for f in false), default=0)))
        self._add_noise(scene, false, owned)
        for truth in truths:
            if truth in found:
                self._add_picks(truth, found[truth], 1000 / rate_hz)
                if (place := found[truth].place) and truth.source_m is not None:
                    self.places.append((found[truth].confidence, place, truth.source_m))

    def rates(self, threshold: float) -> Rates:
        hits, false, alarms = (
            sum(confidence >= threshold for confidence in each)
            for each in (self.events, self.false, self.false_in_noise)
        )
        return Rates(
            threshold=threshold,
            precision=_share(hits, hits + false),
            recall=_share(hits, len(self.events)),
            false_alarms_per_hour=_share(3600 * alarms, self.noise_s),
        )

    def evaluation(self, threshold: float, data: str, by_scene: bool) -> Evaluation:
        right = sum(highest_false < threshold <= weakest for weakest, highest_false in self.scenes)
        return Evaluation(
            **self.rates(threshold).model_dump(),
            data=data,
            events=len(self.events),
            noise_s=round(self.noise_s, 1),
            accuracy=_share(right, len(self.scenes)) if by_scene else None,
            auc=_auc(self.events, self.seconds),
            pick_errors=tuple(e for phase in "PS" if (e := self._pick_errors(phase, threshold))),
            curve=tuple(map(self.rates, THRESHOLDS)),
            place_errors=self._place_errors(threshold),
        )

    def _add_noise(self, scene: Scene, false: list[Finding], owned: range) -> None:
        rate_hz, column = scene.panel.rate_hz, np.arange(owned.start, owned.stop)
        is_noise = np.isfinite(scene.panel.values[:, owned.start : owned.stop]).sum(axis=0) > 0
        for truth in scene.events:
            start, end = truth.first - _TOLERANCE_S * rate_hz, truth.last + _CODA_S * rate_hz
            is_noise &= (column < start) | (column > end)
        second = ((np.cumsum(is_noise) - 1) / rate_hz).astype(int)
        highest = np.zeros(ceil(is_noise.sum() / rate_hz))
        for finding in false:
            at = int(np.clip(finding.first - owned.start, 0, len(owned) - 1))
            if is_noise[at]:
                self.false_in_noise.append(finding.confidence)
                highest[second[at]] = max(highest[second[at]], finding.confidence)
        self.seconds += highest.tolist()
        self.noise_s += float(is_noise.sum() / rate_hz)

    def _add_picks(self, truth: Truth, finding: Finding, column_ms: float) -> None:
        """A pick of the wrong phase is as wrong as S is behind P."""
        true_columns = {curve.phase: curve.column for curve in truth.curves}
        for picks in finding.picks:
            if picks.phase in true_columns:
                error = (picks.column - true_columns[picks.phase][picks.row]) * column_ms
                known = ~np.isnan(error)
                stated = picks.error[known] * column_ms
                self.picks.append((finding.confidence, picks.phase, error[known], stated))

    def _place_errors(self, threshold: float) -> PlaceErrors | None:
        """A locator's scenes have the fiber at the origin."""
        pairs = [
            ((place.radial_m, place.depth_m), (np.hypot(*source_m[:2]), source_m[2]))
            for confidence, place, source_m in self.places
            if confidence >= threshold
        ]
        if not pairs:
            return None
        found_m, true_m = np.moveaxis(np.array(pairs), 1, 0)
        offset, depth = np.mean(100 * np.abs(found_m / true_m - 1), axis=0).round(2)
        offset_m, depth_m = np.std(found_m - true_m, axis=0).round(1)
        return PlaceErrors(
            offset_error_percent=offset,
            depth_error_percent=depth,
            offset_deviation_m=offset_m,
            depth_deviation_m=depth_m,
        )

    def _pick_errors(self, phase: str, threshold: float) -> PickErrors | None:
        kept = [np.array(pair) for c, p, *pair in self.picks if c >= threshold and p == phase]
        error, stated = np.concatenate([np.empty((2, 0)), *kept], axis=1)
        if not len(error):
            return None
        median, high = np.percentile(np.abs(error), [50, 90]).round(3)
        return PickErrors(
            phase=phase,
            picks=len(error),
            median_ms=median,
            percentile_90_ms=high,
            bias_ms=np.median(error).round(3),
            within_two_sigma=np.mean(np.abs(error) <= 2 * stated).round(4),
        )


def _match(
    truths: tuple[Truth, ...], findings: list[Finding], tolerance: float
) -> dict[Truth, Finding]:
    """One to one, the likeliest findings first, each to the event that starts nearest to it."""
    found: dict[Truth, Finding] = {}
    for finding in sorted(findings, key=lambda each: -each.confidence):
        open_truths = [
            truth
            for truth in truths
            if truth not in found
            and truth.first - tolerance <= finding.last
            and finding.first <= truth.last + tolerance
        ]
        if open_truths:
            found[min(open_truths, key=lambda truth: abs(truth.first - finding.first))] = finding
    return found


def _auc(positive: list[float], negative: list[float]) -> float | None:
    """The chance that an event outscores a second of noise. A tie counts half."""
    ordered = np.sort(negative)
    wins = sum(np.searchsorted(ordered, positive, side).sum() / 2 for side in ("left", "right"))
    return _share(float(wins), len(positive) * len(negative))


def _share(part: float, whole: float) -> float | None:
    return round(part / whole, 4) if whole else None
