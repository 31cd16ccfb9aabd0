"""The part of a file that is asked for."""

from typing import NamedTuple


class Window(NamedTuple):
    """Never empty, and never beyond the file."""

    first: int
    stop: int
    first_channel: int
    stop_channel: int

    @property
    def times(self) -> slice:
        return slice(self.first, self.stop)

    @property
    def channels(self) -> slice:
        return slice(self.first_channel, self.stop_channel)

    @property
    def shape(self) -> tuple[int, int]:
        return self.stop_channel - self.first_channel, self.stop - self.first

    def within(self, origin: int, samples: int) -> "Window | None":
        """The part that falls in `samples` samples from `origin` on, counted from there."""
        first, stop = max(self.first - origin, 0), min(self.stop - origin, samples)
        return self._replace(first=first, stop=stop) if first < stop else None
