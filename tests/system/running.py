"""A whole installation, started by `dasweb up` as a user would start it."""

import os
import re
import signal
import socket
import subprocess
import sys
import time

import psutil
import requests

DASWEB = [sys.executable, "-P", "-m", "dasweb"]


def wait_for(condition, what, timeout_s=120, pause_s=0.1):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause_s)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def dasweb(*arguments, **environment):
    command = [*DASWEB, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, timeout=300, env=os.environ | environment
    )


class Running:
    def __init__(self, folder, *options, **environment):
        self.data_dir, self.output = folder / "data", folder / "up.log"
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self._command = [
            *DASWEB,
            "up",
            f"--port={self.port}",
            f"--data-dir={self.data_dir}",
            *options,
        ]
        self.environment = {"DASWEB_LEASE_S": "5", **environment}
        self.password = self.token = None

    def __enter__(self):
        # It starts beside a folder that bears its name, as it does from above a checkout.
        (self.output.parent / "dasweb").mkdir(exist_ok=True)
        with self.output.open("w") as output:
            self.process = subprocess.Popen(
                self._command,
                stdout=output,
                stderr=output,
                cwd=self.output.parent,
                env=os.environ | self.environment,
            )
        try:
            wait_for(self._has_started, "dasweb up", 400)
            if login := re.search(r"username admin +password (\S+)", self.output.read_text()):
                self.password = login[1]
                self.token = dasweb(
                    "token", "--data-dir", self.data_dir, **self.environment
                ).stdout.strip()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.process.send_signal(signal.SIGTERM)
        self.process.wait(60)

    def _has_started(self):
        said = self.output.read_text()
        assert self.process.poll() is None, said
        return self.url in said and "password" in said

    def request(self, method, path, **options):
        headers = {"Authorization": f"Bearer {self.token}", **options.pop("headers", {})}
        url = f"{self.url}/api/v1/{path}"
        return requests.request(method, url, headers=headers, timeout=120, **options)

    def get(self, path, **query):
        answer = self.request("GET", path, params=query)
        assert answer.ok, answer.text
        return answer.json()

    def create(self, path, /, **values):
        answer = self.request("POST", path, json=values)
        assert answer.ok, answer.text
        return answer.json()

    def signed_in(self):
        """A session for the pages as well as the API."""
        http = requests.Session()
        token = http.get(f"{self.url}/login/").cookies["csrftoken"]
        form = {"username": "admin", "password": self.password, "csrfmiddlewaretoken": token}
        http.post(f"{self.url}/login/", data=form).raise_for_status()
        return http

    def new_stage(self, name):
        project = self.create("projects/", name=name)
        site = self.create("sites/", project=project["id"], name=name)
        return self.create("stages/", site=site["id"], name="Stage 1")

    def is_healthy(self):
        try:
            return requests.get(f"{self.url}/healthz", timeout=10).ok
        except requests.RequestException:
            return False

    def wait_for_jobs(self, stage_id, timeout_s=120):
        def all_ended():
            jobs = self.get("jobs/", stage=stage_id)["results"]
            return all(job["status"] not in ("queued", "running") for job in jobs) and jobs

        return wait_for(all_ended, "the stage's jobs", timeout_s)

    def service(self, word):
        """The child of `dasweb up` whose command line holds the word."""
        children = psutil.Process(self.process.pid).children()
        return next(child for child in children if word in " ".join(child.cmdline()))
