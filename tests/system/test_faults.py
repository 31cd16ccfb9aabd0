"""Each part is killed outright, in turn, during an upload, a run and a training.

The work must still end unaided, with the result of an undisturbed one.
"""

import contextlib
import shutil
import subprocess

import psutil
import pytest

from tests.recordings import write_recording
from tests.system.running import DASWEB, wait_for

PARTS = ["worker child", "worker", "broker", "database", "web"]
WORDS = {"worker": "celery", "broker": "valkey", "database": "postgres", "web": "gunicorn"}


def kill(platform, part):
    parent = platform.service(WORDS.get(part, "celery"))
    doomed = [*([parent] if part in WORDS else []), *parent.children(recursive=True)]
    if part == "broker":
        shutil.rmtree(platform.data_dir / "broker" / "appendonlydir")
    for process in doomed:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()
    psutil.wait_procs(doomed, timeout=0.5)


def patiently(platform, path, **query):
    """A server may still be on its way back."""

    def answer():
        with contextlib.suppress(OSError, AssertionError):
            return platform.get(path, **query)

    return wait_for(answer, path)


def kill_each_during(platform, progress, has_ended):
    """Each part dies once the work has moved on from the last death, and before it ends."""
    reached = 0
    for part in PARTS:
        reached = wait_for(lambda: (now := progress()) > reached and now, "progress", pause_s=0.02)  # noqa: B023
        assert not has_ended(), f"the work ended before the {part} could be killed"
        kill(platform, part)


def disturbed(platform, job_id):
    def job():
        return patiently(platform, f"jobs/{job_id}/")

    kill_each_during(platform, lambda: job()["chunks_done"], lambda: job()["finished_at"])
    wait_for(lambda: job()["finished_at"], "the job", 300)
    assert job()["status"] == "succeeded", job()["error"]
    wait_for(platform.is_healthy, "the platform to recover")


def results_of(platform, run_id):
    catalog = platform.get(f"runs/{run_id}/")["catalog"]
    routes = (f"catalogs/{catalog}/export/csv/", f"runs/{run_id}/picks/")
    return [platform.request("GET", route).text for route in routes]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Many short recordings, each a chunk of its own."""
    folder = tmp_path_factory.mktemp("faults")
    for number in range(120):
        write_recording(folder / "in" / f"{number}.sgy", number * 5, 2, [1], seed=number)
    (folder / "site.toml").write_text('name = "Faults"\n[[fibers]]\nname = "A"\n')
    return folder


def start_upload(platform, folder, stage):
    options = {"url": platform.url, "token": platform.token, "site": folder / "site.toml"}
    options |= {"stage": stage, "out": folder / stage}
    arguments = (f"--{name}={value}" for name, value in options.items())
    return subprocess.Popen([*DASWEB, "upload", folder / "in", *arguments])


def saved(folder):
    return [(folder / name).read_text() for name in ("events.csv", "picks.csv")]


@pytest.fixture(scope="module")
def calm(platform, folder):
    assert start_upload(platform, folder, "calm").wait(300) == 0
    assert len(saved(folder / "calm")[0].splitlines()) > 100
    return platform.get("stages/", name="calm")["results"][0]


def test_an_upload(platform, folder, calm):
    stage = platform.create("stages/", site=calm["site"], name="disturbed")["id"]
    client = start_upload(platform, folder, "disturbed")

    def files():
        return patiently(platform, "recordings/", stage=stage, page_size=1)["count"]

    kill_each_during(platform, files, lambda: files() == 120)
    assert client.wait(300) == 0
    assert files() == 120
    assert saved(folder / "disturbed") == saved(folder / "calm")


def test_a_run(platform, folder, calm):
    run = platform.create("runs/", stage=calm["id"])
    disturbed(platform, run["job"])
    assert results_of(platform, run["id"]) == saved(folder / "calm")


def test_a_training(platform, calm):
    sizes = {"scenes_per_epoch": 2, "batch_size": 2, "validation_scenes": 1, "threshold_scenes": 2}
    settings = {"epochs": 25, "patience": 25, "repeats": 1, **sizes}
    values = {"site": calm["site"], "name": "twice", "settings": settings, "config": {"width": 2}}
    first = platform.create("trainings/", **values)
    wait_for(lambda: platform.get(f"trainings/{first['id']}/")["model"], "the calm training")
    second = platform.create("trainings/", **values)
    disturbed(platform, second["job"])
    # The registry gives a model with the same bytes the same row.
    calm_result, result = (platform.get(f"trainings/{each['id']}/") for each in (first, second))
    assert (result["history"], result["model"]) == (calm_result["history"], calm_result["model"])
