"""What a model can learn from, or be judged on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from microseis.condition import ConditioningSettings
from microseis.detect.detection import Picks
from microseis.geometry.site import Fiber, Site
from microseis.read import Record


@dataclass(frozen=True, eq=False)
class Label:
    """An event, by its origin time or its first arrival."""

    time_ns: int
    # By name, the fibers that saw it and their picks, which may be none. Empty means any fiber.
    fibers: Mapping[str, Sequence[Picks]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Stage:
    """Real records. Time that is far from every event counts as noise."""

    name: str
    records: Sequence[tuple[Fiber, Record]]
    events: Sequence[Label] = ()
    rejected_ns: Sequence[int] = ()  # false detections, which are shown more often than other noise
    travel_s: float = 1.0  # the direct waves of an event without picks pass within this of its time


@dataclass(frozen=True, eq=False)
class Data:
    site: Site | None = None  # simulate in its geometry, and not in random ones
    stage: Stage | None = None
    conditioning: ConditioningSettings = field(default_factory=ConditioningSettings)
