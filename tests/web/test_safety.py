"""Limits, headers, metrics and logs."""

import json
import logging
import os
import subprocess
import sys

import pytest
from prometheus_client.parser import text_string_to_metric_families

from apps.common import counters
from dasweb.logs import Json
from tests.conftest import REPO
from tests.recordings import write_recording
from tests.web.helpers import Api, client_for, process, upload


@pytest.fixture(autouse=True)
def _one_window(monkeypatch):
    """Or a count could start afresh in the middle of a test."""
    monkeypatch.setattr(counters, "time", lambda: 1_000_000_010)
    yield
    counters.broker_client().flushdb()


def test_wrong_passwords_are_limited_for_each_name_and_address(users):
    users.viewer.set_password("the right one")
    users.viewer.save()

    def sign_in(password, address="10.0.0.1"):
        form = {"username": "viewer", "password": password}
        return Api().post("/login/", form, "multipart", REMOTE_ADDR=address)

    assert {sign_in("the right one").status_code for _ in range(12)} == {302}
    assert {sign_in("wrong").status_code for _ in range(10)} == {200}
    refused = sign_in("the right one")
    assert (refused.status_code, refused["Retry-After"]) == (429, "190")
    assert "Too many wrong passwords" in refused.text
    assert sign_in("the right one", "10.0.0.2").status_code == 302


def test_requests_are_limited_for_each_user(api, users, settings):
    settings.REQUESTS_PER_MINUTE = 3
    statuses = [api.get(path).status_code for path in ("events/", "/", "events/", "events/", "/")]
    assert statuses == [200, 200, 200, 429, 429]
    assert client_for(users.viewer).get("events/").status_code == 200


@pytest.mark.parametrize(
    ("path", "kind", "length"),
    [
        ("projects/", "application/json", 51 * 10**6),
        ("tables/", "multipart/form-data; boundary=x", 2 * 10**9),
        ("/login/", "multipart/form-data; boundary=x", 3 * 10**6),
    ],
)
def test_a_request_that_is_too_large_is_refused_unread(api, path, kind, length):
    answer = api.generic("POST", path, "{}", kind, CONTENT_LENGTH=str(length))
    assert answer.status_code == 413
    assert "MB" in answer.json()["detail"]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"width": 10**6}, "4096"),
        ({"end": "2100-01-01T00:00:00Z", "part": "denoised"}, None),
        ({"end": "9999-01-01T00:00:00Z"}, "1900-2200"),
    ],
)
def test_a_view_is_bounded(api, stage, tmp_path, query, cause):
    upload(api, stage, write_recording(tmp_path / "a.sgy"))
    process(api, stage)
    window = {"start": "2024-04-03T12:30:00Z", "end": "2024-04-03T12:31:00Z"}
    answer = api.get(
        f"stages/{stage.pk}/waterfall/", window | query | {"fiber": stage.site.fibers.get().pk}
    )
    assert cause in answer.text if cause else len(answer.content) < 10**6


def test_pages_forbid_inline_and_foreign_scripts(api, stage):
    for path, scripts in (
        ("/", "'self'"),
        (f"/stages/{stage.pk}/compare/", "'self' 'unsafe-eval'"),
    ):
        assert f"script-src {scripts};" in api.get(path)["Content-Security-Policy"]


def test_djangos_deployment_check_is_clean():
    production = {"DASWEB_HTTPS": "1", "DJANGO_SETTINGS_MODULE": "dasweb.settings"}
    command = [sys.executable, "manage.py", "check", "--deploy", "--fail-level=WARNING"]
    done = subprocess.run(command, cwd=REPO, env=os.environ | production, capture_output=True)
    assert done.returncode == 0, done.stderr


def test_metrics_and_logs_tell_what_was_done(api, users, stage, tmp_path, caplog):
    upload(api, stage, write_recording(tmp_path / "a.sgy", arrivals_s=[2]))
    run = process(api, stage)
    families = text_string_to_metric_families(client_for(users.root).get("metrics/").text)
    values = {(s.name, *s.labels.values()): s.value for f in families for s in f.samples}
    assert values["dasweb_events",] == values["dasweb_jobs", "process", "succeeded"] == 1
    assert values["dasweb_chunks_total", "cpu"] >= 7
    assert values["dasweb_http_seconds_count",] >= values["dasweb_http_responses_total", "2xx"] > 0
    lines = [json.loads(Json().format(r)) for r in caplog.records if r.levelno == logging.INFO]
    assert {"job": run["job"], "step": "detect"}.items() <= next(
        line for line in lines if line.get("step") == "detect"
    ).items()
    assert any(line.get("path") == "/api/v1/runs/" and line["user"] == "analyst" for line in lines)
