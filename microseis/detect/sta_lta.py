"""The classical detector: STA/LTA on every channel, then a stack or a coincidence count."""

from microseis.condition import Grid, WorkingCopy
from microseis.condition.fir import Floats
from microseis.condition.grid import BLOCK, HOP
from microseis.denoise.filters import fk_filter, fk_reach, median_filter
from microseis.detect.coincidence import coincidence_score
from microseis.detect.detection import Detection
from microseis.detect.onsets import pick_phases
from microseis.detect.ratio import Windows, sta_lta
from microseis.detect.settings import StaLtaSettings
from microseis.detect.stack_trigger import stack_reach, stack_score
from microseis.detect.triggers import Trigger, find_triggers, trigger_reach


def detect(copy: WorkingCopy, settings: StaLtaSettings, owned: range) -> list[Detection]:
    """The events whose onset lies in `owned`, in working samples of the segment."""
    windows = Windows.of(copy.grid, settings)
    triggers = find_triggers(score(copy, settings), windows)
    own = (trigger for trigger in triggers if copy.first + trigger.onset * HOP in owned)
    return [describe_trigger(copy, trigger, windows) for trigger in own]


def context_samples(grid: Grid, settings: StaLtaSettings) -> int:
    """How much of the working copy `detect` needs on each side of what it owns."""
    windows = Windows.of(grid, settings)
    hold = round(settings.coincidence_s / windows.hop_s)
    hops = windows.lta_radius + windows.sta + hold + stack_reach(windows) + trigger_reach(windows)
    return hops * HOP + 2 * BLOCK + (fk_reach(grid) if settings.fk_filter else 0)


def score(copy: WorkingCopy, settings: StaLtaSettings) -> Floats:
    """One value every HOP samples, scaled so that 1 is the threshold."""
    windows = Windows.of(copy.grid, settings)
    ratio = sta_lta(_prefiltered(copy, settings), windows)
    if settings.trigger == "coincidence":
        return coincidence_score(ratio, windows, settings)
    return stack_score(ratio, copy.grid.spacing_m, windows, settings)


def _prefiltered(copy: WorkingCopy, settings: StaLtaSettings) -> Floats:
    values = median_filter(copy.values) if settings.median_filter else copy.values
    if settings.fk_filter:
        return fk_filter(values, copy.grid, settings.fk_min_velocity_m_s)
    return values


def describe_trigger(copy: WorkingCopy, trigger: Trigger, windows: Windows) -> Detection:
    first, stop = trigger.onset * HOP, trigger.stop * HOP
    picks = pick_phases(copy, first, stop)
    if picks and picks[0].time_ns.min() > copy.time_ns(first + 4 * windows.sta * HOP):
        picks = ()  # they belong to a later event that came too soon to be told apart
    time_ns, channel = copy.time_ns(first), None
    # The stack rises only once a tenth of the channels have, so a pick can be earlier.
    if picks and picks[0].time_ns.min() <= copy.time_ns(first + 2 * HOP):
        earliest = picks[0].time_ns.argmin()
        time_ns, channel = int(picks[0].time_ns[earliest]), int(picks[0].channel[earliest])
    return Detection(
        fiber=copy.fiber.name,
        time_ns=time_ns,
        duration_s=(copy.time_ns(stop) - time_ns) / 1e9,
        confidence=round(trigger.peak / (1 + trigger.peak), 3),
        channel=channel,
        picks=picks,
    )
