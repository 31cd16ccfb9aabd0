import io
import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from apps.catalogs.models import Event
from apps.jobs.runner import run_next_chunk
from apps.processing.models import Detection, PickSet, Run
from dasweb.cli import main
from microseis.times import NS_PER_S, format_time
from tests.recordings import samples, write_recording
from tests.science.read.writers import START_NS, write_segy
from tests.web.helpers import body_of, drain, process, upload

# With no site, the command has its own name for the fiber and its own reason not to locate.
PLATFORMS_OWN = ["fiber", "fibers", "unlocated_reason", "status"]
ARRIVALS_S = [2.0, 3.97, 12.5]  # the second crosses from one file into the next


def at(seconds):
    return format_time(START_NS + round(seconds * NS_PER_S))


@pytest.fixture
def folder(api, stage, tmp_path):
    """Eight seconds in two files, a gap of two, and four more; uploaded, but not yet read."""
    folder, joined = tmp_path / "stage", samples(8, ARRIVALS_S[:2])
    write_recording(folder / "c.sgy", 10, arrivals_s=[2.5], seed=1)
    for name, first in (("a.sgy", 0), ("b.sgy", 4000)):
        data, start_ns = joined[:, first : first + 4000], START_NS + first * 1_000_000
        write_segy(folder / name, data, start_ns, 1000, text=["Channel spacing: 4.0 m"])
    for path in sorted(folder.iterdir(), reverse=True):
        upload(api, stage, path)
    return folder


def test_a_run_finds_the_events_and_records_how(api, stage, folder):
    run = process(api, stage)
    events = api.results("events/", catalog=run["catalog"])
    found_s = [(pd.Timestamp(event["time"]).value - START_NS) / NS_PER_S for event in events]
    assert found_s == pytest.approx(ARRIVALS_S, abs=0.03)
    assert [event["fibers"] for event in events] == [["Fiber 1"]] * 3
    assert sorted(file["name"] for file in run["files"]) == ["a.sgy", "b.sgy", "c.sgy"]
    assert run["settings"]["conditioning"]
    assert [d["event"] for d in api.results("detections/")] == [event["id"] for event in events]


def test_the_platform_and_the_command_give_the_same_files(api, stage, folder, tmp_path):
    run = process(api, stage)
    arguments = ["process", str(folder), "--detector", "sta-lta", "--out", str(tmp_path)]
    assert CliRunner().invoke(main, arguments).exit_code == 0
    routes = {
        "events": f"catalogs/{run['catalog']}/export/csv/",
        "picks": f"runs/{run['id']}/picks/",
    }
    for name, route in routes.items():
        served, local = (
            pd.read_csv(io.BytesIO(body_of(api.get(route)))),
            pd.read_csv(tmp_path / f"{name}.csv"),
        )
        assert len(local) > 0
        pd.testing.assert_frame_equal(
            *(t.drop(columns=PLATFORMS_OWN, errors="ignore") for t in (served, local))
        )


def test_a_run_is_not_disturbed_by_later_edits(api, stage, folder):
    drain()
    run = api.create("runs/", stage=stage.pk, settings={"detector": "sta-lta"})
    run_next_chunk("cpu")
    api.patch(f"fibers/{stage.site.fibers.get().pk}/", {"name": "New", "ignore_channels": "0-95"})
    drain()
    assert Run.objects.get(pk=run["id"]).catalog.event_count == 3


def test_a_file_lost_from_storage_is_named_and_the_rest_goes_on(api, stage, folder):
    drain()
    stage.recordings.get(name="c.sgy").path.unlink()
    run = process(api, stage)
    assert len(api.results("events/", catalog=run["catalog"])) == 2
    assert any("c.sgy" in entry["message"] for entry in api.results("job-log/", level="warning"))


def test_a_run_with_nothing_to_read_says_so(api, stage, tmp_path):
    assert "no recordings" in api.post("runs/", {"stage": stage.pk}).json()["detail"]
    (tmp_path / "bad.sgy").write_bytes(b"?" * 50)
    upload(api, stage, tmp_path / "bad.sgy")
    assert "is usable" in api.get(f"jobs/{process(api, stage)['job']}/").json()["error"]


def test_a_faulty_setting_is_refused_by_its_path(api, stage, folder):
    refusal = api.post("runs/", {"stage": stage.pk, "settings": {"conditioning": {"low_hz": -3}}})
    assert list(refusal.json()["settings"]) == ["conditioning.low_hz"]


def test_deleting_a_catalog_takes_its_run_and_spares_the_rest(api, stage, folder):
    gone, kept = (Run.objects.get(pk=process(api, stage)["id"]) for _ in range(2))
    assert gone.folder.exists()
    assert api.delete(f"catalogs/{gone.catalog_id}/").status_code == 204
    assert not gone.folder.exists()
    assert {*Event.objects.values_list("catalog", flat=True)} == {kept.catalog_id}
    for model in (Detection, PickSet):
        assert {*model.objects.values_list("run", flat=True)} == {kept.pk}
    stage.site.project.delete()
    assert not Event.objects.exists()


def waterfall(api, stage, start_s, end_s, **query):
    span = {"fiber": stage.site.fibers.get().pk, "start": at(start_s), "end": at(end_s)}
    response = api.get(f"stages/{stage.pk}/waterfall/", span | query)
    return np.load(io.BytesIO(body_of(response))), json.loads(response["X-Waterfall"])


def test_a_close_zoom_gives_the_very_samples(api, stage, folder):
    drain()
    values, axes = waterfall(api, stage, 3.99, 4.01, first_channel=5, stop_channel=9)
    first = round((pd.Timestamp(axes["start"]).value - START_NS) / 1e6)
    assert (axes["step_s"], axes["first_channel"], axes["source"]) == (0.001, 5, "originals")
    assert first <= 3990 < 4009 <= first + values.shape[1]
    expected = samples(8, ARRIVALS_S[:2])[5:9, first : first + values.shape[1]]
    np.testing.assert_allclose(values, expected, rtol=1e-6)


def test_a_wide_view_comes_from_the_overview_with_its_gap_open(api, stage, folder):
    process(api, stage)
    values, axes = waterfall(api, stage, -100, 200, width=600, height=50)
    assert axes["source"] == "overview"
    assert values.shape[0] <= 50
    assert values.shape[1] <= 600
    first_s = (pd.Timestamp(axes["start"]).value - START_NS) / NS_PER_S
    column = lambda seconds: values[:, round((seconds - first_s) / axes["step_s"])]  # noqa: E731
    assert np.isnan(column(9)).all()
    assert column(2.05).mean() > 1.5 * column(6).mean() > 0


@pytest.mark.parametrize("query", [{"width": 10**6}, {"end": at(-5)}, {"low_hz": 90, "high_hz": 9}])
def test_an_impossible_view_is_refused(api, stage, folder, query):
    drain()
    span = {"fiber": stage.site.fibers.get().pk, "start": at(0), "end": at(1)}
    assert api.get(f"stages/{stage.pk}/waterfall/", span | query).status_code == 400


@pytest.mark.parametrize(
    ("method", "route", "status", "cause"),
    [
        ("post", "runs/", 400, "no field 'detector'"),
        ("post", "runs", 404, "ends with a slash"),
        ("get", "events/?catalogue=4", 400, "no filter 'catalogue'"),
        ("get", "events/?ordering=-magnitud", 400, "no ordering 'magnitud'"),
        ("get", "catalogs/1/export/xls/", 404, "no such route"),
    ],
)
def test_a_misspelt_name_is_not_passed_over(api, stage, method, route, status, cause):
    body = [{"stage": stage.pk, "detector": "sta-lta"}] if method == "post" else []
    answer = getattr(api, method)(route, *body)
    assert (answer.status_code, stage.runs.count()) == (status, 0)
    assert cause in answer.json()["detail"]
