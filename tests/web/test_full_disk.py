"""A full disk ends in a clear failure, loses nothing, and is forgotten once there is room."""

import errno
import os
from contextlib import contextmanager

import pytest

from apps.datasets.models import Upload
from apps.operations.audit import audit
from tests.recordings import write_recording
from tests.web.helpers import begin_upload, drain, process, send_piece, upload


@contextmanager
def full_disk():
    """A file system that delays allocation reports it when the data is flushed."""

    def no_room(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", no_room)
        yield


def test_an_upload_is_refused_and_then_resumed(api, stage, tmp_path):
    data = write_recording(tmp_path / "a.sgy").read_bytes()
    url = begin_upload(api, stage, "a.sgy", str(len(data)))["Location"]
    with full_disk():
        refused = send_piece(api, url, 0, data[:5000])
    assert refused.status_code == 507
    assert "No space left" in refused.json()["detail"]
    offset = Upload.objects.get().received_bytes
    assert send_piece(api, url, offset, data[offset:]).status_code == 204
    drain()
    assert stage.recordings.get().path.read_bytes() == data


JOBS = {"runs/": {"settings": {"detector": "sta-lta"}}, "derivations/": {"kind": "screened"}}


@pytest.mark.parametrize("path", JOBS)
def test_a_job_fails_with_the_cause_and_finishes_when_retried(api, stage, tmp_path, path, settings):
    upload(api, stage, write_recording(tmp_path / "a.sgy", arrivals_s=[2]))
    earlier = process(api, stage)["catalog"]
    with full_disk():
        job = api.create(path, stage=stage.pk, **JOBS[path])["job"]
        drain()
    assert "No space left on device" in api.get(f"jobs/{job}/").json()["error"]
    assert len(api.results("events/", catalog=earlier)) == 1
    assert not list(settings.STORAGE_DIR.rglob("*.draft"))
    api.post(f"jobs/{job}/retry/")
    drain()
    assert api.get(f"jobs/{job}/").json()["status"] == "succeeded"
    assert list(audit(read_all=True)) == []
