"""Counts that all processes share, in the broker. While it is down, nothing is counted."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from time import monotonic, time
from typing import Any

import redis
from django.conf import settings

_TOTALS = "dasweb:totals"
_REST_S = 5.0  # after a failure, so that a dead broker does not slow every request
_failed_at = -_REST_S


@cache
def broker_client(timeout_s: float = 3) -> redis.Redis:
    url = settings.CELERY_BROKER_URL.replace("redis+socket://", "unix://")
    return redis.Redis.from_url(url, socket_timeout=timeout_s, socket_connect_timeout=timeout_s)


def count(name: str, window_s: int, step: int = 1) -> tuple[int, int]:
    """How often it has now happened in this window, and the seconds until the next window."""
    window, passed_s = divmod(int(time()), window_s)
    key = f"dasweb:count:{name}:{window}"
    batch = broker_client(0.3).pipeline(False)
    batch.incrby(key, step)
    answers = _quickly(batch.expire(key, window_s))
    return answers[0] if answers else 0, window_s - passed_s


def add_to_totals(amounts: Mapping[str, float]) -> None:
    batch = broker_client(0.3).pipeline(False)
    for name, amount in amounts.items():
        batch.hincrbyfloat(_TOTALS, name, amount)
    _quickly(batch)


def totals() -> dict[str, float]:
    answers = _quickly(broker_client(0.3).pipeline(False).hgetall(_TOTALS))
    return {name.decode(): float(value) for name, value in (answers[0] if answers else {}).items()}


def _quickly(batch: Any) -> list[Any] | None:
    global _failed_at
    if monotonic() - _failed_at > _REST_S:
        with suppress(redis.RedisError):
            return batch.execute()
        _failed_at = monotonic()
    return None
