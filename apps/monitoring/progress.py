"""What a live run has seen and what it has still to do. It changes only under the job's lock."""

from datetime import datetime

from pydantic import BaseModel, Field

from microseis.pipeline.growth import Known
from microseis.spans import Span, within
from microseis.times import NS_PER_S

_LONGEST_NS = 60 * NS_PER_S  # of a piece of work, which new files may have to wait for


class FiberProgress(BaseModel):
    known: list[Known] = []
    to_do: list[Span] = []

    def take_newest(self) -> Span | None:
        """After downtime the present matters most, so a backlog is worked off backwards."""
        if not self.to_do:
            return None
        start, end = self.to_do[-1]
        start = max(start, end - _LONGEST_NS)
        self.to_do = within(self.to_do, self.to_do[0][0], start)
        return start, end


class Progress(BaseModel):
    version: int = Field(1, ge=1, le=1)
    files: str = "0:None"  # the stamp of those last looked at
    fibers: dict[int, FiberProgress] = {}
    detected: list[Span] = []  # in this round, and not yet in the catalog
    looked_at: datetime | None = None  # every file that came before this has been planned
    caught_up_to: datetime | None = None  # and every file before this is in the catalog

    @property
    def is_done(self) -> bool:
        return not (self.detected or any(fiber.to_do for fiber in self.fibers.values()))
