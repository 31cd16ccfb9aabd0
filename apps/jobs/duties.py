"""Small things that are done again and again, by the scheduler and not by the workers.

They must go on when every worker is busy: that is just when a traffic light has to say so.
"""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass

from django.db import connection

logger = logging.getLogger(__name__)

_PAUSE_AFTER_FAULT_S = 2.0
_IDLE_PAUSE_S = 1.0


@dataclass(frozen=True)
class Duty:
    run: Callable[[], None]
    pause_s: float
    is_urgent: Callable[[], bool]

    @property
    def name(self) -> str:
        return f"{self.run.__module__}.{self.run.__name__}"


DUTIES: list[Duty] = []


def every(
    pause_s: float, run: Callable[[], None], is_urgent: Callable[[], bool] = lambda: False
) -> None:
    """Call from an app's `jobs` module. A pause under a second holds only while `is_urgent`."""
    DUTIES.append(Duty(run, pause_s, is_urgent))


def run_duties(until: threading.Event) -> None:
    """Each in a thread of its own, so that a slow one holds up no other."""
    threads = [threading.Thread(target=_repeat, args=(d, until), daemon=True) for d in DUTIES]
    for thread in threads:
        thread.start()
    until.wait()
    for thread in threads:
        thread.join(1)


def _repeat(duty: Duty, until: threading.Event) -> None:
    while not until.is_set():
        try:
            if _is_ours(duty):
                duty.run()
            if not duty.is_urgent():
                until.wait(max(_IDLE_PAUSE_S - duty.pause_s, 0))
        except Exception:
            logger.exception("%s failed.", duty.name)
            connection.close()  # the database may have restarted
            until.wait(_PAUSE_AFTER_FAULT_S)
        until.wait(duty.pause_s)


def _is_ours(duty: Duty) -> bool:
    """The lock lasts as long as the connection, so a second scheduler stands by to take over."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(hashtextextended(%s, 1))", [duty.name])
        return cursor.fetchone()[0]
