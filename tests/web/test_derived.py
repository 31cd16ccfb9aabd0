import io
import json
import zipfile
from datetime import timedelta

import h5py
import numpy as np
import pytest
from django.utils import timezone

from apps.datasets.models import Recording
from apps.derived.models import DerivedFile, RetentionRule
from apps.derived.retention import start_what_is_due
from apps.jobs.models import Job
from microseis.read import build_record, inspect_file, read_samples
from tests.recordings import write_recording
from tests.web.helpers import body_of, client_for, drain, process, upload

WINDOW = {"start": "2024-04-03T12:30:09.8Z", "end": "2024-04-03T12:30:10.8Z"}


@pytest.fixture
def recorded(api, stage, tmp_path):
    """Two files of 10 s, with an event 5 s into each."""
    for number in range(2):
        path = tmp_path / f"{number}.sgy"
        upload(api, stage, write_recording(path, 10 * number, 10, [5], seed=number))
    process(api, stage)
    return stage


def derive(api, stage, kind, **values):
    created = api.create("derivations/", stage=stage.pk, kind=kind, **values)
    drain()
    return api.get(f"derivations/{created['id']}/").json()


def test_a_denoised_recording_can_be_downloaded_with_its_provenance(api, recorded, tmp_path):
    made = derive(api, recorded, "denoised")
    assert made["report"]["snr_events"] == 2
    assert made["report"]["snr"]["stork"]["gain_db"] > 10
    archive = zipfile.ZipFile(io.BytesIO(body_of(api.get(f"derivations/{made['id']}/download/"))))
    (file,) = api.results("derived-files/", derivation=made["id"])
    assert archive.read(file["name"]) == body_of(api.get(f"derived-files/{file['id']}/download/"))
    path = DerivedFile.objects.get().path
    assert (inspect_file(path).channels, inspect_file(path).samples) == (96, 20_000)
    with h5py.File(path) as opened:
        sources = json.loads(opened.attrs["provenance"])["sources"]
    assert sources == list(recorded.recordings.values("name", "sha256"))
    assert api.delete(f"derivations/{made['id']}/").status_code == 204
    assert not path.exists()
    assert all(recording.path.exists() for recording in Recording.objects.all())


def test_the_waterfall_shows_the_denoised_and_the_removed_parts_of_the_raw(api, recorded):
    query = WINDOW | {"fiber": recorded.site.fibers.get().pk, "width": 1000}
    raw, denoised, removed = (
        np.load(
            io.BytesIO(body_of(api.get(f"stages/{recorded.pk}/waterfall/", query | {"part": part})))
        )
        for part in ("raw", "denoised", "removed")
    )
    assert np.allclose(denoised + removed, raw, atol=1e-4)
    assert denoised[:, :150].std() < 0.2 * raw[:, :150].std()
    spectrum = api.get(f"stages/{recorded.pk}/fk-spectrum/", query).json()
    assert np.shape(spectrum["power_db"]) == np.shape(spectrum["mask"]) == (96, 257)
    assert (np.min(spectrum["mask"]), np.max(spectrum["mask"])) == (0, 1)


def test_a_run_can_denoise_first_and_any_event_has_a_coherence(api, recorded):
    run = process(api, recorded, denoiser="spectral")
    assert api.get(f"models/{run['denoising_model']}/").json()["architecture"] == "spectral"
    first, _ = api.results("events/", catalog=run["catalog"])
    (score,) = api.get(f"events/{first['id']}/coherence/").json()
    assert score["semblance"] > 0.6


def test_a_denoiser_and_a_detector_are_not_taken_for_each_other(api, recorded):
    ids = {model["architecture"]: model["id"] for model in api.results("models/")}
    stage, site = {"stage": recorded.pk}, {"site": recorded.site_id}
    for path, values, cause in (
        ("runs/", stage | {"model": ids["spectral"]}, "needs a detector"),
        ("default-models/", site | {"model": ids["spectral"]}, "needs a detector"),
        ("derivations/", stage | {"kind": "denoised", "model": ids["neural"]}, "needs a denoiser"),
    ):
        assert cause in api.post(path, values).json()["detail"]


def test_low_frequency_strain_spans_the_files_and_is_drawn(api, recorded):
    made = derive(api, recorded, "low-frequency")
    info = inspect_file(DerivedFile.objects.get().path)
    assert (info.sample_rate_hz, info.samples) == (2, 24)
    assert "strain rate below 1 Hz" in api.get(f"/derivations/{made['id']}/").text


def test_screening_keeps_the_raw_seconds_around_events(api, recorded):
    made = derive(api, recorded, "screened")
    assert made["report"]["saved_share"] == pytest.approx(0.6, abs=0.03)
    kept = build_record([inspect_file(DerivedFile.objects.get().path)]).segments
    (whole,) = build_record(row.info for row in recorded.recordings.all()).segments
    assert [segment.samples for segment in kept] == [4000, 4000]
    for segment in kept:
        first = whole.sample_at(segment.start_ns)
        assert np.array_equal(segment.read(), whole.read(first, first + 4000))


def test_screening_by_a_catalog_on_another_clock_says_so(api, recorded):
    made = derive(api, recorded, "screened", screening={"clock_offset_s": 3600})
    assert "check its clock" in api.get(f"jobs/{made['job']}/").json()["error"]


def days_pass(days):
    then = timezone.now() - timedelta(days=days)
    RetentionRule.objects.update(created_at=then)
    Job.objects.update(finished_at=then)
    Recording.objects.update(saved_at=then)
    start_what_is_due()
    drain()


def test_originals_go_only_under_a_rule_that_an_admin_turned_on(api, users, recorded):
    derive(api, recorded, "screened")
    originals, rule = [row.path for row in recorded.recordings.all()], {"site": recorded.site_id}
    days_pass(1000)
    assert api.post("retention-rules/", rule).status_code == 403
    client_for(users.admin).create("retention-rules/", keep_days=30, **rule)
    start_what_is_due()  # the days count from the rule
    days_pass(29)
    assert all(path.exists() for path in originals)

    days_pass(31)
    assert not any(path.exists() for path in originals)
    assert read_samples(recorded.recordings.get().info).shape == (96, 8000)
    assert len(api.results("events/", catalog=process(api, recorded)["catalog"])) == 2
    days_pass(99)
    assert recorded.recordings.count() == 1


@pytest.mark.parametrize("doubt", ["damaged", "changed since", "late file"])
def test_retention_spares_what_it_cannot_vouch_for(api, users, recorded, tmp_path, doubt):
    if doubt == "late file":  # it is screened, but was never searched for events
        upload(api, recorded, write_recording(tmp_path / "late.sgy", 20, 4, [1]))
    derive(api, recorded, "screened")
    if doubt == "damaged":
        DerivedFile.objects.get().path.write_bytes(b"lost")
    if doubt == "changed since":
        missed = {"time": "2024-04-03T12:30:16Z"}
        api.create(f"catalogs/{recorded.catalogs.get().pk}/add-event/", **missed)
    client_for(users.admin).create("retention-rules/", site=recorded.site_id)
    days_pass(31)
    left = {row.name for row in recorded.recordings.all() if row.name.endswith(".sgy")}
    assert left == ({"late.sgy"} if doubt == "late file" else {"0.sgy", "1.sgy"})
    assert doubt == "late file" or doubt in Job.objects.get(kind="retain").error
