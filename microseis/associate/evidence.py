"""What each detection says about its source, and how well two detections agree."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from microseis.detect.detection import Detection, Picks
from microseis.geometry.site import Fiber, Site, VelocityModel
from microseis.times import NS_PER_S
from microseis.traveltime import velocity_at, with_shear
from microseis.traveltime.media import USUAL_VP_VS

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_ORIGIN_ERROR = 0.1  # of the travel time: how far an origin from S minus P can be trusted
_LAG_SCALE_S = 0.1  # a usual delay between fibers, against which bare arrival times are judged


@dataclass(frozen=True, eq=False)
class Evidence:
    """A row for each detection. Times are seconds after the first; NaN is unknown."""

    fiber: Ints
    arrival_s: Floats
    origin_s: Floats
    crossing_s: Floats  # for each two fibers: the longest that a wave takes between them

    @classmethod
    def of(cls, detections: Sequence[Detection], site: Site | None) -> "Evidence":
        names = sorted({detection.fiber for detection in detections})
        number = {name: index for index, name in enumerate(names)}
        model = with_shear(site.velocity) if site and site.velocity else None
        known = {fiber.name: fiber for fiber in (site.fibers if site else ())}
        places = [_place(known.get(name), model) for name in names]
        start_ns = detections[0].time_ns
        return cls(
            np.array([number[d.fiber] for d in detections]),
            np.array([(d.time_ns - start_ns) / NS_PER_S for d in detections]),
            np.array([_origin_s(d, places[number[d.fiber]].vp_vs, start_ns) for d in detections]),
            np.array([[a.crossing_s(b) for a in places] for b in places]),
        )

    def compare(self, a: Ints, b: Ints, tolerance_s: float) -> tuple[Floats, NDArray[np.bool_]]:
        """For pairs of rows: a cost that is least for the likeliest, and whether they can agree."""
        lag_s = np.abs(self.arrival_s[a] - self.arrival_s[b])
        travel_s = np.abs(self.arrival_s - self.origin_s)
        slack_s = tolerance_s + _ORIGIN_ERROR * (travel_s[a] + travel_s[b])
        mismatch = np.abs(self.origin_s[a] - self.origin_s[b]) / slack_s
        # One fiber's first arrival may be P, and the other's S.
        limit_s = self.crossing_s[self.fiber[a], self.fiber[b]] + tolerance_s
        limit_s += np.nan_to_num(np.fmax(travel_s[a], travel_s[b]))
        is_before_origin = np.fmax(self.origin_s[a], self.origin_s[b]) > tolerance_s + np.minimum(
            self.arrival_s[a], self.arrival_s[b]
        )
        is_bare = np.isnan(mismatch)
        cost = np.where(is_bare, 1 + lag_s / _LAG_SCALE_S, mismatch)
        return cost, np.where(is_bare, (lag_s <= limit_s) & ~is_before_origin, mismatch <= 1)


@dataclass(frozen=True, eq=False)
class _Place:
    """A fiber as a few of its channels, and the rock around its deeper half."""

    channels_m: Floats | None = None
    vp_vs: float = USUAL_VP_VS
    vs_m_s: float = np.nan

    def crossing_s(self, other: "_Place") -> float:
        if self.channels_m is None or other.channels_m is None:
            return np.inf
        apart_m = np.linalg.norm(self.channels_m[:, None] - other.channels_m, axis=2)
        # A first arrival is at the nearest channel, so only the gap to the other fiber counts.
        gap_m = max(apart_m.min(axis=0).max(), apart_m.min(axis=1).max())
        return gap_m / min(self.vs_m_s, other.vs_m_s)


def _place(fiber: Fiber | None, model: VelocityModel | None) -> _Place:
    if fiber is None or fiber.positions is None or model is None:
        return _Place()
    at = fiber.positions
    channels_m = np.column_stack([at.east_m, at.north_m, at.depth_m])
    vp_m_s, vs_m_s = velocity_at(model, np.quantile(at.depth_m, 0.75))
    return _Place(channels_m[:: len(channels_m) // 100 + 1], max(vp_m_s / vs_m_s, 1.2), vs_m_s)


def _origin_s(detection: Detection, vp_vs: float, start_ns: int) -> float:
    """Wadati's origin time: S minus P grows with the travel time, whatever the path."""
    curves: dict[str, Picks] = {p.phase: p for p in detection.picks if len(p.channel)}
    if len(curves) < 2:
        return np.nan
    p, s = curves["P"], curves["S"]
    _, in_p, in_s = np.intersect1d(p.channel, s.channel, return_indices=True)
    p_ns, s_ns = p.time_ns[in_p] - start_ns, s.time_ns[in_s] - start_ns
    origins_ns = np.sort((p_ns - (s_ns - p_ns) / (vp_vs - 1))[s_ns > p_ns])
    return origins_ns[len(origins_ns) // 2] / NS_PER_S if len(origins_ns) else np.nan
