"""The one Celery task. It carries no work of its own: it takes the next chunk from Postgres."""

from typing import Any

from celery import current_app, shared_task
from celery.signals import heartbeat_sent, worker_process_init

from apps.jobs.broker import WORK_TASK, report_alive, wake_workers
from apps.jobs.runner import run_next_chunk
from microseis.threads import keep_freed_memory


@shared_task(name=WORK_TASK)
def work(queue: str) -> None:
    # One chunk a task, so that a worker can stop, or serve its other queue, between chunks.
    if run_next_chunk(queue):
        wake_workers({queue: 1})


@heartbeat_sent.connect
def _on_heartbeat(**_: Any) -> None:
    report_alive(current_app.amqp.queues.consume_from)


@worker_process_init.connect
def _on_start(**_: Any) -> None:
    keep_freed_memory()
