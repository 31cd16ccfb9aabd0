"""From the network's three maps to events with picks."""

from collections.abc import Callable
from functools import partial

from microseis.condition.fir import Floats
from microseis.networks.linker import link
from microseis.networks.panels import Finding, Panel
from microseis.networks.unet.view import View, cell_columns
from microseis.pick.curves import PhasePicks, Track
from microseis.pick.events import Arrivals
from microseis.pick.refine import pick_rows
from microseis.pick.tracks import Maps, find_tracks

Pick = Callable[[Track], PhasePicks | None]

_PULSE_COLUMNS = 25
_PICKED_SCORE = 0.6  # below it, a second phase is more guessed from the first than seen


def decode(probability: Floats, view: View, panel: Panel) -> list[Finding]:
    tracks = tracks_of(probability, view, panel)
    return findings_of(tracks, panel, partial(pick_rows, panel.values, others=tracks))


def tracks_of(probability: Floats, view: View, panel: Panel) -> list[Track]:
    rows, columns = view.cell_rows(len(panel.values)), cell_columns(probability.shape[2])
    columns = columns[: max((columns < panel.values.shape[1]).sum(), 2)]
    event, p, s = probability[:, : len(rows), : len(columns)]
    return find_tracks(Maps(event, {"P": p, "S": s}, rows, columns, panel.rate_hz, panel.spacing_m))


def findings_of(
    tracks: list[Track], panel: Panel, pick: Pick, picked_score: float = _PICKED_SCORE
) -> list[Finding]:
    found = (_finding(arrivals, pick, picked_score) for arrivals in link(tracks, panel))
    return [finding for finding in found if finding]


def _finding(arrivals: Arrivals, pick: Pick, picked_score: float) -> Finding | None:
    least = min(picked_score, max(track.score for track in arrivals.tracks))
    picks = tuple(each for t in arrivals.tracks if t.score >= least and (each := pick(t)))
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
