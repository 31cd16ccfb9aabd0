"""Each part is killed outright during a run, which must still end with the undisturbed catalog."""

import contextlib
import shutil

import psutil
import pytest

from tests.system.running import wait_for

# Long enough to be caught in the act.
SLOW = {"detector": "sta-lta", "sta_lta": {"stack": "phase-weighted"}}


@pytest.fixture(scope="module")
def demo_stage(platform):
    return platform.get("stages/", ordering="id")["results"][0]["id"]


def results_of(platform, run):
    def catalog():
        with contextlib.suppress(OSError, AssertionError):  # a server may still be on its way back
            now = platform.get(f"runs/{run['id']}/")
            return now["status"] == "succeeded" and now["catalog"]

    catalog_id = wait_for(catalog, "the run")
    routes = (f"catalogs/{catalog_id}/export/csv/", f"runs/{run['id']}/picks/")
    files = [platform.request("GET", route).text for route in routes]
    assert platform.request("DELETE", f"catalogs/{catalog_id}/").ok
    return files


@pytest.fixture(scope="module")
def undisturbed(platform, demo_stage):
    events, picks = results_of(platform, platform.create("runs/", stage=demo_stage, settings=SLOW))
    assert len(events.splitlines()) > 10
    return [events, picks]


def victims(platform, part):
    if part == "worker child":
        return platform.service("celery").children()
    word = {"worker": "celery", "broker": "valkey", "database": "postgres", "web": "gunicorn"}[part]
    parent = platform.service(word)
    return [parent, *parent.children(recursive=True)]


@pytest.mark.parametrize("part", ["worker child", "worker", "broker", "database", "web"])
def test_a_run_outlives_the_death_of(part, platform, demo_stage, undisturbed):
    doomed = victims(platform, part)
    run = platform.create("runs/", stage=demo_stage, settings=SLOW)
    job = f"jobs/{run['job']}/"
    wait_for(lambda: platform.get(job)["chunks_done"], "the run to begin", pause_s=0.01)
    assert platform.get(job)["status"] == "running"
    if part == "broker":
        shutil.rmtree(platform.data_dir / "broker" / "appendonlydir")
    for process in doomed:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()
    psutil.wait_procs(doomed, timeout=2)
    wait_for(platform.is_healthy, "the platform to recover")
    assert results_of(platform, run) == undisturbed
