"""From the network's three maps to events with picks."""

from collections.abc import Callable
from functools import partial

from microseis.condition.fir import Floats
from microseis.networks.panels import Finding, Panel
from microseis.networks.unet.view import View, cell_columns
from microseis.pick.curves import PhasePicks, Track
from microseis.pick.pairs import Arrivals, pair_tracks
from microseis.pick.refine import pick_rows
from microseis.pick.tracks import Maps, find_tracks
from microseis.pick.wakes import independent

Pick = Callable[[Track], PhasePicks | None]

_PULSE_COLUMNS = 25
_PICKED_SCORE = 0.6  # on simulation, a fainter ridge beside a clear one is mostly a guess


def decode(probability: Floats, view: View, panel: Panel) -> list[Finding]:
    rows, columns = view.cell_rows(len(panel.values)), cell_columns(probability.shape[2])
    columns = columns[: max((columns < panel.values.shape[1]).sum(), 2)]
    event, p, s = probability[:, : len(rows), : len(columns)]
    tracks = find_tracks(
        Maps(event, {"P": p, "S": s}, rows, columns, panel.rate_hz, panel.spacing_m)
    )
    return findings_of(
        tracks, panel, partial(pick_rows, panel.values, others=tracks), _PICKED_SCORE
    )


def findings_of(
    tracks: list[Track], panel: Panel, pick: Pick, least_score: float = 0
) -> list[Finding]:
    """An event's weaker phase gets picks only if it reaches `least_score`."""
    paired = pair_tracks(tracks, panel.values, panel.rate_hz, panel.spacing_m)
    events = independent(paired, panel.values, panel.rate_hz)
    return [finding for arrivals in events if (finding := _finding(arrivals, pick, least_score))]


def _finding(arrivals: Arrivals, pick: Pick, least_score: float) -> Finding | None:
    least = min(least_score, max(track.score for track in arrivals.tracks))
    seen = (track for track in arrivals.tracks if track.score >= least)
    picks = tuple(each for track in seen if (each := pick(track)))
    if not picks:
        return None
    earliest = min(picks, key=lambda each: each.column.min())
    return Finding(
        first=float(earliest.column.min()),
        last=max(float(each.column.max()) for each in picks) + _PULSE_COLUMNS,
        confidence=arrivals.confidence,
        row=int(earliest.row[earliest.column.argmin()]),
        picks=picks,
    )
