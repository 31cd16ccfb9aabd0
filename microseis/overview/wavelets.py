"""A window of the working copy through Huot's 2-D wavelets, which bring out faint events."""

from microseis.condition import ConditioningSettings, condition, working_grid
from microseis.errors import InputError
from microseis.geometry.site import Fiber
from microseis.overview.view import View, ViewRequest
from microseis.read import Record
from microseis.times import NS_PER_S
from microseis.waveform import wavelet_view

_LONGEST_S = 4
_MOST_ROWS = 400


def render_wavelets(record: Record, fiber: Fiber, request: ViewRequest) -> View:
    if request.end_ns - request.start_ns > _LONGEST_S * NS_PER_S:
        raise InputError(f"the wavelet view shows {_LONGEST_S} s at most; zoom in")
    segment = max(
        record.segments,
        key=lambda s: min(s.end_ns, request.end_ns) - max(s.start_ns, request.start_ns),
    )
    settings = ConditioningSettings()
    grid = working_grid(segment, fiber, settings)
    if not grid.spacing_m:
        raise InputError("the wavelet view needs the channel spacing; give it to the fiber")
    first, stop = (
        min(max(segment.sample_at(time_ns), 0), segment.samples) // grid.decimation
        for time_ns in (request.start_ns, request.end_ns)
    )
    if stop <= first:
        raise InputError("nothing was recorded in this window")
    copy = condition(segment, fiber, settings, first, stop)
    rows = range(
        request.first_channel // grid.group,
        -(-(request.stop_channel or grid.channels) // grid.group),
    )
    stride = len(rows) // _MOST_ROWS + 1
    values = copy.values[rows.start : rows.stop : stride, first - copy.first : stop - copy.first]
    return View(
        values=wavelet_view(values, grid.rate_hz, grid.spacing_m * stride).strength,
        start_ns=copy.time_ns(first - copy.first),
        step_s=1 / grid.rate_hz,
        first_channel=rows.start * grid.group + (grid.group - 1) / 2,
        channel_step=float(grid.group * stride),
        kind="envelope",
        units="× median",
        source="originals",
        note="The strongest answer of any plane-wave wavelet.",
    )
