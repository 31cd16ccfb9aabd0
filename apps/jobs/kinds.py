"""What an app declares in order to run work as a job."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from apps.jobs.models import Job

CPU_QUEUE = "cpu"
GPU_QUEUE = "gpu"
QUEUES = (CPU_QUEUE, GPU_QUEUE)

Payload = dict[str, Any]


@dataclass(frozen=True)
class Work:
    """One chunk to be done. The label names it in the log if it fails."""

    label: str
    payload: Payload = field(default_factory=dict)
    queue: str = CPU_QUEUE


@dataclass(frozen=True)
class Step:
    """One phase of a job, begun when every chunk of the one before has succeeded.

    `run` is called in the transaction that marks its chunk done, so its rows are stored exactly
    once. Files that it writes must be safe to write again.
    """

    name: str
    run: Callable[[Job, Payload], None]
    split: Callable[[Job], list[Work]] | None = None  # None: the step is a single chunk
    repeats: bool = False  # `split` is asked again after each round, until it gives nothing
    queue: str = CPU_QUEUE  # of the single chunk
    # Called for a chunk that has failed for good, with the cause. The job then goes on.
    give_up: Callable[[Job, Payload, str], None] | None = None


class NotYet(Exception):
    """Raised by a step that must wait for something else. It is called again shortly."""


@dataclass(frozen=True)
class JobKind:
    name: str
    steps: tuple[Step, ...]

    def step(self, name: str) -> Step:
        return next(step for step in self.steps if step.name == name)

    def steps_after(self, name: str) -> tuple[Step, ...]:
        step = self.step(name)
        return self.steps[self.steps.index(step) + (not step.repeats) :]


KINDS: dict[str, JobKind] = {}


def register(name: str, *steps: Step) -> JobKind:
    """Call from an app's `jobs` module, which every process imports at start."""
    KINDS[name] = JobKind(name, steps)
    return KINDS[name]
