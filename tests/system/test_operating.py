"""Starting, stopping and scripting the platform."""

import hashlib
import os
import re
import socket
import subprocess
from pathlib import Path

import psutil
import pytest
import requests
from tusclient.client import TusClient

from tests.conftest import REPO
from tests.recordings import write_recording
from tests.system.running import DASWEB, Running, dasweb, free_port, wait_for


@pytest.fixture
def stage_files(tmp_path):
    for number in range(12):
        write_recording(
            tmp_path / "in" / f"{number}.sgy", number * 5, arrivals_s=[2.5], seed=number
        )
    (tmp_path / "site.toml").write_text(f'name = "{tmp_path.name}"\n[[fibers]]\nname = "A"\n')
    return tmp_path


def upload_arguments(platform, folder, stage):
    options = {"url": platform.url, "token": platform.token, "site": folder / "site.toml"}
    options |= {"stage": stage, "out": folder / stage, "detector": "sta-lta"}
    return ["upload", str(folder / "in"), "--wait", *(f"--{k}={v}" for k, v in options.items())]


def test_the_demo_was_processed_by_the_real_pipeline(platform):
    assert platform.is_healthy()
    assert requests.get(f"{platform.url}/api/v1/events/").status_code == 401
    run = platform.get("runs/", ordering="id")["results"][0]
    events = platform.get("events/", catalog=run["catalog"])["results"]
    assert sum(len(event["fibers"]) == 3 for event in events) > 10
    assert platform.get(f"catalogs/{run['catalog']}/")["simulated"]


def test_the_client_uploads_processes_and_resumes_without_duplicates(platform, stage_files):
    for _ in range(2):
        done = dasweb(*upload_arguments(platform, stage_files, "twice"))
        assert done.returncode == 0, done.stderr
    assert len((stage_files / "twice" / "events.csv").read_text().splitlines()) == 1 + 12
    assert (stage_files / "twice" / "picks.csv").read_text().startswith("event_id,fiber,channel")
    (stage,) = platform.get("stages/", name="twice")["results"]
    assert platform.get("uploads/", stage=stage["id"])["count"] == 12


@pytest.mark.parametrize(
    ("option", "cause"),
    [("--token=wrong", "token is unknown"), ("--url=nowhere", "must begin with http")],
)
def test_the_client_names_what_is_wrong(platform, stage_files, option, cause):
    done = dasweb(*upload_arguments(platform, stage_files, "refused"), option)
    assert done.returncode == 1
    assert cause in done.stderr
    assert "Traceback" not in done.stderr


def test_a_standard_client_uploads_in_one_piece_with_flat_memory(platform, tmp_path):
    big = tmp_path / "big.bin"
    big.write_bytes(os.urandom(2**20) * 300)
    stage = platform.new_stage("Standard client")["id"]
    web = platform.service("gunicorn").children()
    before = sum(_peak_mb(process, reset=True) for process in web)
    client = TusClient(
        f"{platform.url}/api/v1/uploads/", {"Authorization": f"Bearer {platform.token}"}
    )
    client.uploader(str(big), metadata={"stage": str(stage), "filename": "big.bin"}).upload()
    assert sum(map(_peak_mb, web)) - before < 50
    platform.wait_for_jobs(stage)
    (recording,) = platform.get("recordings/", stage=stage)["results"]
    assert recording["sha256"] == hashlib.sha256(big.read_bytes()).hexdigest()


def _peak_mb(process, reset=False):
    if reset:
        Path(f"/proc/{process.pid}/clear_refs").write_text("5")
    with Path(f"/proc/{process.pid}/status").open() as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024


def test_what_arrived_before_a_connection_dropped_is_kept(platform):
    stage = platform.new_stage("Dropped")["id"]
    client = TusClient(
        f"{platform.url}/api/v1/uploads/", {"Authorization": f"Bearer {platform.token}"}
    )
    sender = client.uploader(__file__, metadata={"stage": str(stage), "filename": "half.sgy"})
    sender.set_url(sender.create_url())
    with socket.create_connection(("127.0.0.1", platform.port)) as line:
        line.sendall(
            f"PATCH {sender.url.removeprefix(platform.url)} HTTP/1.1\r\nHost: localhost\r\n"
            f"Authorization: Bearer {platform.token}\r\nTus-Resumable: 1.0.0\r\n"
            "Upload-Offset: 0\r\n"
            "Content-Type: application/offset+octet-stream\r\nContent-Length: 2000\r\n\r\n".encode()
            + b"x" * 700
        )
    assert wait_for(sender.get_offset, "the half piece") == 700


def test_a_second_start_is_refused_with_the_cause(platform, tmp_path):
    assert (
        "already running"
        in dasweb("up", "--port", free_port(), "--data-dir", platform.data_dir).stderr
    )
    assert "--port" in dasweb("up", "--port", platform.port, "--data-dir", tmp_path).stderr
    assert "no installation" in dasweb("token", "--data-dir", tmp_path).stderr


def test_a_stop_leaves_nothing_running_and_a_restart_loses_nothing(tmp_path, stage_files):
    platform = Running(tmp_path)
    with platform:
        assert dasweb(*upload_arguments(platform, stage_files, "calm")).returncode == 0
        client = subprocess.Popen([*DASWEB, *upload_arguments(platform, stage_files, "restarted")])
        wait_for(lambda: platform.get("runs/")["count"] == 2, "the second run")
        processes = psutil.Process(platform.process.pid).children(recursive=True)
    assert platform.process.returncode == 0
    assert [p for p in processes if p.is_running() and p.status() != "zombie"] == []

    assert dasweb("token", "--data-dir", platform.data_dir).stdout.startswith("das_")
    with platform:
        assert client.wait(120) == 0
    calm, restarted = (
        (stage_files / name / "events.csv").read_text() for name in ("calm", "restarted")
    )
    assert restarted == calm


def test_a_backup_of_a_running_installation_is_restored_into_an_empty_one(platform, stage_files):
    assert dasweb(*upload_arguments(platform, stage_files, "kept")).returncode == 0
    backup, new = stage_files / "backup", Running(stage_files)
    for _ in range(2):
        done = dasweb("backup", backup, "--data-dir", platform.data_dir)
        assert done.returncode == 0, done.stderr
    (dump,) = backup.glob("*.sql.gz")
    whole = dump.read_bytes()
    dump.write_bytes(whole[:-100])
    assert "damaged" in dasweb("restore", backup, "--data-dir", new.data_dir).stderr
    dump.write_bytes(whole)
    done = dasweb("restore", backup, "--data-dir", new.data_dir)
    assert done.returncode == 0, done.stderr
    assert "has projects already" in dasweb("restore", backup, "--data-dir", new.data_dir).stderr

    new.token = platform.token
    with new:
        assert dasweb("audit", "--checksums", "--data-dir", new.data_dir).returncode == 0
        recording = new.get("recordings/", ordering="-id")["results"][0]["id"]
        for route in ("events/?page_size=1000", "runs/", f"recordings/{recording}/download/"):
            before, after = (each.request("GET", route) for each in (platform, new))
            assert after.content.replace(new.url.encode(), platform.url.encode()) == before.content
        assert dasweb(*upload_arguments(new, stage_files, "after")).returncode == 0


def test_the_example_in_the_api_manual_runs(platform, stage_files):
    (example,) = re.findall(
        r"```python\n(.*?)```", (REPO / "docs" / "api.md").read_text(), re.DOTALL
    )
    names = {"URL": platform.url, "TOKEN": platform.token, "RECORDINGS": stage_files / "in"}
    exec(example, names)
    assert len(names["events"]) == 12
