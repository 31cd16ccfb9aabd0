"""A live catalog, whatever order its files come in."""

import csv
import io
import shutil

import pytest

from apps.monitoring import jobs, watching
from apps.monitoring.models import Monitor
from apps.sites.loading import load_site
from microseis.geometry.site_file import read_site
from microseis.simulate.demo import write_demo_stage
from tests.recordings import write_recording
from tests.web.helpers import body_of, client_for, drain, process, tick, upload

CLASSICAL = {"settings": {"detector": "sta-lta"}}


def follow(api, stage, run=CLASSICAL, **values):
    return api.create("monitors/", stage=stage.pk, run=run, trust_clock=False, **values)


def exported(api, catalog):
    """Without the labels, which count in the order that events were found."""
    text = body_of(api.get(f"catalogs/{catalog}/export/csv/")).decode()
    return [row | {"event_id": ""} for row in csv.DictReader(io.StringIO(text))]


def test_the_live_catalog_equals_the_batch_one_though_a_file_is_late(api, project, tmp_path):
    demo = write_demo_stage(tmp_path, 5, duration_s=28, file_s=7, channels=96, events=7)
    site, _ = load_site(project, read_site(demo.site_file), overwrite=True)
    stage = site.stages.create(name="Live")
    catalog = follow(api, stage, run={})["run"]["catalog"]
    files = sorted(demo.files, key=lambda path: path.name[-16:])
    files.append(files.pop(3))
    for some in (files[:1], files[1:5], files[5:8], files[8:11], files[11:]):
        for path in some:
            upload(api, stage, path)
        tick()
    batch = exported(api, process(api, stage, detector="neural")["catalog"])
    assert sum(bool(row["magnitude"]) for row in batch) >= 5
    assert exported(api, catalog) == batch
    assert api.get(f"catalogs/{catalog}/").json()["event_count"] == len(batch)


def test_an_event_keeps_its_id_and_an_analysts_work_as_files_come(api, stage, tmp_path):
    catalog = follow(api, stage)["run"]["catalog"]
    upload(api, stage, write_recording(tmp_path / "0.sgy", 0, 6, [2, 4.5]))
    tick()
    first, second = api.results("events/", catalog=catalog)
    assert api.post(f"events/{first['id']}/decide/", {"version": 0, "status": "rejected"})
    upload(api, stage, write_recording(tmp_path / "1.sgy", 6, 6, [3], seed=1))
    tick()
    kept = api.results("events/", catalog=catalog)
    assert [event["event_id"] for event in kept] == ["2", "3"]
    assert kept[0]["id"] == second["id"]
    assert len(api.results("detections/", catalog=catalog)) == 3


def test_the_events_of_a_deleted_file_are_withdrawn(api, stage, tmp_path):
    catalog = follow(api, stage)["run"]["catalog"]
    upload(api, stage, write_recording(tmp_path / "0.sgy", arrivals_s=[2]))
    tick()
    api.delete(f"recordings/{stage.recordings.get().pk}/")
    tick()
    assert api.results("events/", catalog=catalog) == []
    assert len(api.results("events/", catalog=catalog, status="withdrawn")) == 1
    assert api.get(f"catalogs/{catalog}/").json()["event_count"] == 0


def test_after_a_stop_it_catches_up_newest_first(api, stage, tmp_path):
    monitor = follow(api, stage)
    api.post(f"monitors/{monitor['id']}/stop/")
    for number in range(3):
        upload(
            api, stage, write_recording(tmp_path / f"{number}.sgy", 100 * number, 4, [2], number)
        )
    tick()
    assert api.results("events/") == []
    api.post(f"monitors/{monitor['id']}/start/")
    tick()
    assert [event["event_id"] for event in api.results("events/")] == ["3", "2", "1"]
    assert api.get(f"monitors/{monitor['id']}/health/").json()["lag_s"] == 0


def test_a_watched_file_is_taken_once_it_has_stopped_changing(
    users, stage, tmp_path, settings, monkeypatch
):
    settings.IMPORT_DIR, clock = tmp_path / "imports", [0.0]
    monkeypatch.setattr(watching, "_now", lambda: clock[0])
    whole, target = (
        write_recording(tmp_path / "a.sgy", 0, 6, [1, 5]),
        settings.IMPORT_DIR / "rig" / "a.sgy",
    )
    target.parent.mkdir(parents=True)
    (target.parent / "link.sgy").symlink_to(whole)
    shutil.copy(whole, target.with_suffix(".part"))
    api = client_for(users.root)
    follow(api, stage, folder="rig", settle_s=5)

    def files_after(seconds):
        clock[0] += seconds
        tick()
        return [recording.size_bytes for recording in stage.recordings.all()]

    target.write_bytes(whole.read_bytes()[:50_000])
    assert files_after(0) == files_after(4) == []
    target.write_bytes(whole.read_bytes()[:900_000])
    assert files_after(4) == files_after(4) == []
    assert files_after(2) == [900_000]
    shutil.copy(whole, target)  # the writer had only paused
    assert files_after(1) == [900_000]
    assert files_after(6) == [whole.stat().st_size]
    assert len(api.results("events/")) == 2

    shutil.rmtree(target.parent)
    tick()
    assert "cannot be read" in Monitor.objects.get().folder_error


def test_only_an_administrator_may_watch_and_only_inside_the_import_folder(
    api, users, stage, tmp_path, settings
):
    settings.IMPORT_DIR = tmp_path
    assert api.post("monitors/", {"stage": stage.pk, "folder": "."}).status_code == 403
    outside = client_for(users.root).post("monitors/", {"stage": stage.pk, "folder": ".."})
    assert "outside the import folder" in outside.json()["detail"]
    monitor = follow(api, stage)
    assert api.patch(f"monitors/{monitor['id']}/", {"folder": "."}).status_code == 403
    assert api.post("monitors/", {"stage": stage.pk}).status_code == 409
    assert api.delete(f"catalogs/{monitor['run']['catalog']}/").status_code == 409


def test_a_span_that_keeps_failing_is_given_up_and_the_rest_goes_on(api, stage, tmp_path):
    monitor = follow(api, stage, rules={"red_count": 9})
    upload(api, stage, write_recording(tmp_path / "0.sgy", arrivals_s=[2]))
    drain()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jobs, "replace_detections", lambda *_: 1 / 0)
        tick()
    upload(api, stage, write_recording(tmp_path / "1.sgy", 60, arrivals_s=[2], seed=1))
    tick()
    assert len(api.results("events/")) == 1
    assert "could not be processed" in api.get(f"monitors/{monitor['id']}/").json()["reason"]
