"""Parts started one by one, which share a database, a broker and the storage folder alone."""

import json
import os
import subprocess
from contextlib import ExitStack

from dasweb.embedded.stack import embedded_servers
from dasweb.installation import Installation
from tests.recordings import write_recording
from tests.system.running import DASWEB, Running, dasweb, wait_for

# Python runs this as it starts. A stored file of 666 bytes then kills whoever opens it.
POISON = """
import os, signal, sys

def die_on_poison(event, arguments):
    path = str(arguments[0]) if event == "open" else ""
    if "/uploads/" in path and "celery" in sys.argv[0] and os.path.getsize(path) == 666:
        os.kill(os.getpid(), signal.SIGKILL)

sys.addaudithook(die_on_poison)
"""


def test_two_worker_sets_give_the_commands_catalog_despite_a_file_that_kills_them(tmp_path):
    for number in range(6):
        write_recording(tmp_path / "in" / f"{number}.sgy", number * 5, arrivals_s=[2], seed=number)
    (tmp_path / "site.toml").write_text('name = "Apart"\n[[fibers]]\nname = "A"\n')
    site = f"--site={tmp_path / 'site.toml'}"
    assert dasweb("process", tmp_path / "in", site, "--out", tmp_path / "bare").returncode == 0
    (tmp_path / "in" / "poison.sgy").write_bytes(bytes(666))
    (tmp_path / "sitecustomize.py").write_text(POISON)

    servers, platform = Installation(tmp_path / "servers"), Running(tmp_path)
    shared = {"DATABASE_URL": servers.database_url, "REDIS_URL": servers.broker_url}
    shared |= {"DASWEB_STORAGE_DIR": str(tmp_path / "storage"), "DASWEB_LOG_FORMAT": "json"}
    shared |= {"DASWEB_LEASE_S": "2", "PYTHONPATH": str(tmp_path)}
    parts = {
        "web": ["web", f"--bind=127.0.0.1:{platform.port}", "--processes=1"],
        "cpu": ["worker", "--queues=cpu", "--processes=1"],
        "gpu": ["worker", "--queues=gpu", "--processes=1"],
    }
    with embedded_servers(servers), ExitStack() as stack:
        assert dasweb("setup", "--data-dir", tmp_path / "web", **shared).returncode == 0
        for name, arguments in parts.items():
            log = stack.enter_context((tmp_path / f"{name}.log").open("w"))
            command = [*DASWEB, *arguments, f"--data-dir={tmp_path / name}"]
            part = stack.enter_context(
                subprocess.Popen(command, env=os.environ | shared, stderr=log)
            )
            stack.callback(part.terminate)
        platform.token = dasweb("token", "--data-dir", tmp_path / "web", **shared).stdout.strip()
        wait_for(platform.is_healthy, "the parts")
        where = f"--url={platform.url}", f"--token={platform.token}", "--stage=1"
        done = dasweb("upload", tmp_path / "in", site, *where, "--out", tmp_path / "apart")
        assert done.returncode == 0, done.stderr

    assert "Left out in/poison.sgy: its worker died 3 times" in done.stderr
    bare, apart = ((tmp_path / name / "picks.csv").read_text() for name in ("bare", "apart"))
    assert len(apart.splitlines()) == len(bare.splitlines()) > 100
    assert times_in(tmp_path / "apart") == times_in(tmp_path / "bare")
    assert steps_in(tmp_path / "gpu.log") == {"detect"}
    assert "detect" not in steps_in(tmp_path / "cpu.log") >= {"read", "locate"}
    assert not list(tmp_path.glob("[wcg]*/postgres"))


def times_in(folder):
    return [line.split(",")[:3] for line in (folder / "events.csv").read_text().splitlines()]


def steps_in(log):
    lines = (json.loads(line) for line in log.read_text().splitlines() if line.startswith("{"))
    return {line["step"] for line in lines if "step" in line}
