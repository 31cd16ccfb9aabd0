"""The life of a job, with a kind whose chunks do as each test says."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.db.models.functions import Now

from apps.jobs import kinds, log
from apps.jobs.leases import claim_chunk
from apps.jobs.lifecycle import cancel_job, start_job
from apps.jobs.models import Chunk
from apps.jobs.runner import run_next_chunk
from microseis.errors import InputError
from tests.web.helpers import drain

ALL_DONE = ["part 0", "part 1", "part 2", "end"]


@pytest.fixture
def start(stage, monkeypatch):
    """Starts a job of three parts and an end. Each part logs, then calls `then(job, number)`."""

    def start(then=lambda job, number: None, parts=3):
        def part(job, payload):
            log.info(job, f"part {payload['n']}")
            then(job, payload["n"])

        end = kinds.Step("end", lambda job, _: log.info(job, "end"))
        kind = kinds.JobKind("test", (kinds.Step("part", part), end))
        monkeypatch.setitem(kinds.KINDS, "test", kind)
        work = [kinds.Work(f"Part {n}", {"n": n}) for n in range(parts)]
        return start_job(kind, stage, "Test", None, work)

    return start


def done(job):
    job.refresh_from_db()
    messages = job.log.values_list("message", flat=True)
    return sorted(
        (m for m in messages if m.startswith(("part", "end"))), key=lambda m: (m == "end", m)
    )


def in_another_connection(function):
    def call():
        try:
            return function()
        finally:
            connection.close()

    with ThreadPoolExecutor(1) as pool:
        return pool.submit(call).result()


def expire_leases():
    Chunk.objects.update(free_at=Now())


def test_progress_rises_and_is_full_only_at_the_end(api, start):
    job, progress = start(), []
    while run_next_chunk("cpu"):
        progress.append(api.get(f"jobs/{job.pk}/").json()["progress"])
    assert progress == sorted(progress)
    assert 0 < progress[0] < progress[-2] < progress[-1] == 1
    assert done(job) == ALL_DONE


def test_a_passing_fault_is_retried_and_leaves_no_duplicate(start):
    faults = [OSError("hiccup"), ValueError("hiccup")]

    def then(job, number):
        if number == 1 and faults:
            raise faults.pop()

    job = start(then)
    drain()
    assert (done(job), job.status) == (ALL_DONE, "succeeded")


def test_a_failed_job_names_the_cause_and_a_retry_repeats_only_what_failed(api, start):
    calls, broken = [], {1}

    def then(job, number):
        calls.append(number)
        if number in broken:
            raise InputError("the file is gone")

    job = start(then)
    drain()
    assert done(job) == ["part 0", "part 2"]
    assert (job.status, job.error) == ("failed", "Part 1: the file is gone")

    broken.clear()
    assert api.post(f"jobs/{job.pk}/retry/").json()["status"] == "queued"
    drain()
    assert (done(job), job.status, calls) == (ALL_DONE, "succeeded", [0, 1, 2, 1])
    assert api.post(f"jobs/{job.pk}/retry/").status_code == 409
    assert api.post(f"jobs/{job.pk}/cancel/").status_code == 409


def test_cancelling_drops_the_chunk_in_progress_and_a_retry_resumes(api, users, start):
    to_cancel = {1}

    def then(job, number):
        if number in to_cancel:
            to_cancel.clear()
            in_another_connection(lambda: cancel_job(job, users.analyst))

    job = start(then)
    drain()
    assert (done(job), job.status) == (["part 0"], "cancelled")
    api.post(f"jobs/{job.pk}/retry/")
    drain()
    assert (done(job), job.status) == (ALL_DONE, "succeeded")


def test_a_dead_workers_chunk_comes_back_only_when_its_lease_ends(start):
    job = start()
    claim_chunk("cpu")
    drain()
    assert (done(job), job.status) == (["part 1", "part 2"], "running")
    expire_leases()
    drain()
    assert done(job) == ALL_DONE


def test_a_worker_thought_dead_cannot_add_its_result_again(start):
    overtaken = {0}

    def then(job, number):
        if number in overtaken:
            overtaken.clear()
            in_another_connection(lambda: (expire_leases(), run_next_chunk("cpu")))

    job = start(then)
    drain()
    assert (done(job), job.chunks_done) == (ALL_DONE, 4)


def test_a_slow_chunk_keeps_its_lease(start, settings):
    settings.JOB_LEASE_S = 2
    taken = []

    def then(job, number):
        time.sleep(2.5)
        taken.append(in_another_connection(lambda: claim_chunk("cpu")))

    start(then, parts=1)
    run_next_chunk("cpu")
    assert taken == [None]


def test_a_chunk_that_always_kills_its_worker_ends_the_job(start):
    job = start(parts=1)
    for _ in range(3):
        claim_chunk("cpu")
        expire_leases()
    drain()
    assert (done(job), job.status) == ([], "failed")
    assert "worker died 3 times" in job.error


def test_waiting_uses_up_no_attempts(start):
    waits = [kinds.NotYet] * 10

    def then(job, number):
        if waits:
            raise waits.pop()

    job = start(then, parts=1)
    drain()
    assert done(job) == ["part 0", "end"]


def test_workers_share_a_job_and_do_each_chunk_once(start):
    job = start(lambda *_: time.sleep(0.01), parts=40)

    def worker(_):
        return in_another_connection(lambda: sum(iter(lambda: run_next_chunk("cpu"), False)))

    with ThreadPoolExecutor(4) as pool:
        shares = list(pool.map(worker, range(4)))
    assert sum(shares) == 41
    assert sum(share > 0 for share in shares) > 1
    assert len(done(job)) == len(set(done(job))) == 41


def test_a_short_job_does_not_wait_behind_a_long_one(start):
    long, short = start(parts=30), start(parts=1)
    for _ in range(3):
        run_next_chunk("cpu")
    assert (done(short), done(long)) == (["part 0", "end"], ["part 0"])
