import numpy as np
import pytest

from apps.datasets.models import Recording
from apps.jobs.models import Job
from tests.recordings import samples, write_recording
from tests.web.helpers import client_for, drain, upload


def by_name(api):
    return {row["name"]: row for row in api.results("recordings/")}


def test_a_bad_file_is_named_and_the_rest_goes_on(api, stage, tmp_path):
    (tmp_path / "notes.sgy").write_text("not a recording " * 400)
    (tmp_path / "empty.sgy").touch()
    for path in (
        tmp_path / "notes.sgy",
        tmp_path / "empty.sgy",
        write_recording(tmp_path / "a.sgy"),
    ):
        upload(api, stage, path)
    drain()

    files = by_name(api)
    assert files["a.sgy"]["status"] == "ready"
    assert files["a.sgy"]["header"]["channels"] == 96
    assert (files["notes.sgy"]["status"], files["empty.sgy"]["status"]) == ("unreadable",) * 2
    assert "empty" in files["empty.sgy"]["error"]
    assert Job.objects.get().status == "succeeded"
    assert any("notes.sgy" in entry["message"] for entry in api.results("job-log/", level="error"))


def test_coverage_orders_files_and_keeps_their_gap(api, stage, tmp_path):
    for start_s in (10, 0, 4):
        upload(api, stage, write_recording(tmp_path / f"{start_s}.sgy", start_s, seed=start_s))
    drain()
    (fiber,) = api.get(f"stages/{stage.pk}/coverage/").json()
    assert len(fiber["segments"]) == 2
    assert fiber["gaps"] == [
        {"start": "2024-04-03T12:30:13.250000Z", "end": "2024-04-03T12:30:15.250000Z"}
    ]


def test_a_bare_array_becomes_usable_once_its_sampling_is_given(api, stage, tmp_path):
    np.save(tmp_path / "shot.npy", samples(1))
    upload(api, stage, tmp_path / "shot.npy")
    drain()
    array = by_name(api)["shot.npy"]
    assert "sample rate" in array["error"]

    hints = {"sample_rate_hz": 500, "start_time": "2024-01-01T00:00:00Z"}
    assert api.patch(f"recordings/{array['id']}/", {"hints": hints}).json()["status"] == "waiting"
    drain()
    assert by_name(api)["shot.npy"]["end_time"] == "2024-01-01T00:00:02Z"


def test_a_fibers_sampling_serves_all_its_files(api, stage, tmp_path):
    np.save(tmp_path / "20240101_000000.npy", samples(1))
    upload(api, stage, tmp_path / "20240101_000000.npy")
    drain()
    api.patch(f"fibers/{stage.site.fibers.get().pk}/", {"hints": {"sample_rate_hz": 250}})
    drain()
    assert Recording.objects.get().duration_s == 4


def test_files_follow_the_fibers_patterns(api, stage, tmp_path):
    east = api.create("fibers/", site=stage.site_id, name="East", files="e_*")
    for seed, name in enumerate(("e_1.sgy", "w_1.sgy")):
        upload(api, stage, write_recording(tmp_path / name, seed=seed))
    upload(api, stage, write_recording(tmp_path / "odd.sgy", 10), fiber=east["id"])
    drain()
    files = by_name(api)
    assert files["e_1.sgy"]["fiber"] == files["odd.sgy"]["fiber"] == east["id"]
    assert "matches no fiber" in files["w_1.sgy"]["error"]

    west = api.create("fibers/", site=stage.site_id, name="West", files="w_*")
    drain()
    assert by_name(api)["w_1.sgy"]["fiber"] == west["id"]

    api.delete(f"fibers/{west['id']}/")
    drain()
    assert by_name(api)["w_1.sgy"]["status"] == "unreadable"


@pytest.fixture
def import_dir(settings, tmp_path):
    settings.IMPORT_DIR = tmp_path / "import"
    write_recording(settings.IMPORT_DIR / "stage1" / "a.sgy")
    (settings.IMPORT_DIR / "stage1" / "readme.txt").write_text("notes")
    return settings.IMPORT_DIR


def test_files_registered_in_place_are_neither_copied_nor_deleted(
    users, stage, import_dir, settings
):
    root, form = client_for(users.root), {"stage": stage.pk, "path": "stage1"}
    assert root.post("recordings/register/", form).json()["registered"] == 1
    assert root.post("recordings/register/", form).json() == {"registered": 0, "job": None}
    drain()
    recording = Recording.objects.get()
    assert (recording.status, recording.path) == ("ready", import_dir / "stage1" / "a.sgy")
    assert not settings.STORAGE_DIR.exists()
    stage.delete()
    assert recording.path.exists()


def test_only_the_installations_administrator_reads_the_import_folder(users, stage, import_dir):
    assert (
        client_for(users.admin).post("recordings/register/", {"stage": stage.pk}).status_code == 403
    )


@pytest.mark.parametrize("path", ["../outside", "{tmp}/outside", "link", "holds-link"])
def test_nothing_outside_the_import_folder_is_registered(users, stage, import_dir, tmp_path, path):
    outside = write_recording(tmp_path / "outside" / "b.sgy")
    (import_dir / "link").symlink_to(outside.parent)
    (import_dir / "holds-link").mkdir()
    (import_dir / "holds-link" / "b.sgy").symlink_to(outside)
    form = {"stage": stage.pk, "path": path.format(tmp=tmp_path)}
    refusal = client_for(users.root).post("recordings/register/", form)
    assert "outside the import folder" in refusal.json()["detail"]
    assert not Recording.objects.exists()
