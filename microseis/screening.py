"""Screening: keeping only the seconds around events (Ma 2024)."""

from collections.abc import Iterable

from pydantic import Field

from microseis.condition.settings import Settings
from microseis.read import Segment
from microseis.spans import Span, united, within
from microseis.times import NS_PER_S


class ScreeningSettings(Settings):
    before_s: float = Field(1.0, ge=0, le=600, title="Before each event (s)")
    after_s: float = Field(3.0, ge=0.1, le=600, title="After each event (s)")
    clock_offset_s: float = Field(
        0.0,
        ge=-2e9,
        le=2e9,
        title="Clock offset (s)",
        description="For an imported catalog: the recordings' clock minus its own.",
    )


def spans_to_keep(
    segment: Segment, times_ns: Iterable[int], settings: ScreeningSettings
) -> list[Span]:
    """In samples of the segment, with no sample twice."""
    before_ns, after_ns = (
        round((settings.clock_offset_s + seconds) * NS_PER_S)
        for seconds in (-settings.before_s, settings.after_s)
    )
    around = united((time_ns + before_ns, time_ns + after_ns) for time_ns in times_ns)
    inside = within(around, segment.start_ns, segment.end_ns)
    samples = ((segment.sample_at(start), segment.sample_at(end)) for start, end in inside)
    return [span for span in within(samples, 0, segment.samples) if span[1] - span[0] > 1]
