"""All that goes through the broker: wake-up calls, and signs that a worker is alive."""

import logging
from collections.abc import Iterable, Mapping

import redis
from celery import current_app
from kombu.exceptions import OperationalError

from apps.common.counters import broker_client

logger = logging.getLogger(__name__)

WORK_TASK = "dasweb.work"
_ALIVE_S = 10  # a worker reports every two seconds
# A woken worker keeps going while there is work, so more calls than workers are wasted.
_MOST_CALLS = 64


def wake_workers(chunks_by_queue: Mapping[str, int]) -> None:
    try:
        for queue, chunks in chunks_by_queue.items():
            for _ in range(min(chunks, _MOST_CALLS)):
                current_app.send_task(WORK_TASK, [queue], queue=queue, ignore_result=True)
    except (OperationalError, redis.RedisError) as error:
        logger.warning("The broker is down (%s). Workers will find the work when it is up.", error)


def report_alive(queues: Iterable[str]) -> None:
    """Also wakes an idle queue. That is how lost calls and expired leases are picked up."""
    for queue in queues:
        broker_client().set(f"dasweb:worker:{queue}", 1, ex=_ALIVE_S)
        if not broker_client().llen(queue):
            wake_workers({queue: 1})


def has_worker(queue: str) -> bool:
    """Raises RedisError if the broker is down."""
    return bool(broker_client().exists(f"dasweb:worker:{queue}"))
