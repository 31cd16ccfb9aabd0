import io

import numpy as np
import pandas as pd
import pytest

from apps.catalogs.models import Catalog
from apps.catalogs.storage import add_events
from apps.jobs.runner import run_next_chunk
from apps.training.data import data_of
from apps.training.models import Training
from microseis.times import NS_PER_S, format_time
from tests.web.helpers import body_of, client_for, import_table, process
from tests.web.pad import simulated_pad

PLACE = ("east_m", "north_m", "depth_m")


@pytest.fixture
def catalog(api, pad):
    return process(api, pad, detector="neural")["catalog"]


@pytest.fixture
def event(api, catalog):
    return api.results("events/", catalog=catalog, ordering="-magnitude")[0]


def truth_of(event):
    sources = simulated_pad().sources
    row = np.abs(sources.time_ns - pd.Timestamp(event["time"]).value).argmin()
    return sources.take(np.array([row]))


def miss_m(event):
    return np.linalg.norm([event[axis] - getattr(truth_of(event), axis)[0] for axis in PLACE])


def act(api, event, action, **body):
    answer = api.post(f"events/{event['id']}/{action}/", {"version": event["version"], **body})
    assert answer.status_code == 200, answer.content
    return answer.json()


def evidence(api, event):
    return api.get(f"events/{event['id']}/evidence/").json()


def exported(api, catalog):
    return pd.read_csv(io.BytesIO(body_of(api.get(f"catalogs/{catalog}/export/csv/"))))


def predicted_points(api, event, fiber, phase):
    curve = evidence(api, event)["predicted"][fiber]["PS".index(phase)]
    origin_ns = pd.Timestamp(event["time"]).value
    pairs = list(zip(curve["channels"], curve["delays_us"], strict=True))[::18]
    return [
        {"channel": channel, "time": format_time(origin_ns + 1000 * us)} for channel, us in pairs
    ]


def test_the_default_run_locates_and_sizes(api, catalog, event):
    located = [e for e in api.results("events/", catalog=catalog) if e["shape"] == "point"]
    assert len(located) >= 6
    assert np.median([miss_m(each) for each in located]) <= 10
    assert set(exported(api, catalog)["magnitude_type"].dropna()) == {"ML, uncalibrated"}
    residuals = [
        r
        for curves in evidence(api, event)["picks"].values()
        for c in curves
        for r in c["residuals_ms"]
    ]
    assert np.median(np.abs(residuals)) < 2


def test_a_rejected_event_leaves_the_results_until_that_is_undone(api, catalog, event):
    count = len(exported(api, catalog))
    rejected = act(api, event, "decide", status="rejected")
    assert len(exported(api, catalog)) == Catalog.objects.get().event_count == count - 1
    assert len(api.results("events/")) == count - 1
    assert [each["id"] for each in api.results("events/", status="rejected")] == [event["id"]]

    restored = act(api, rejected, "undo")
    assert (restored["status"], Catalog.objects.get().event_count) == ("unreviewed", count)
    changes = [(c["user"], c["summary"], c["undone"]) for c in api.results("changes/")]
    assert changes == [
        ("analyst", "Undid: Marked it rejected", False),
        ("analyst", "Marked it rejected", True),
    ]
    assert (
        api.post(f"events/{event['id']}/undo/", {"version": restored["version"]}).status_code == 409
    )


def test_a_second_analyst_is_told_and_overwrites_nothing(api, users, event):
    act(api, event, "decide", status="accepted")
    late = client_for(users.admin).post(
        f"events/{event['id']}/decide/", {"version": 0, "status": "rejected"}
    )
    assert late.status_code == 409
    assert "analyst changed it" in late.json()["detail"]
    assert api.get(f"events/{event['id']}/").json()["status"] == "accepted"


def test_one_fiber_gives_a_ring_and_undo_brings_everything_back(api, event):
    before, changed = evidence(api, event), event
    outlined = api.get("events/map/").json()["outlined"]
    for fiber, phase in [(fiber, phase) for fiber in ("H1", "H2") for phase in "PS"]:
        changed = act(api, changed, "picks", fiber=fiber, phase=phase, points=[])
    changed = act(api, changed, "relocate")
    assert (changed["shape"], changed["east_m"], changed["north_m"]) == ("ring", None, None)
    assert (
        b"ring or mirror pair"
        in api.get(f"/stages/{Catalog.objects.get().stage_id}/compare/").content
    )

    drawn = api.get("events/map/").json()
    assert drawn["outlined"] == outlined + 1
    assert len(drawn["outline_east_m"]) == len(drawn["outline_north_m"]) > 36

    for _ in range(5):
        changed = act(api, changed, "undo")
    assert changed == event | {"version": 10}
    assert evidence(api, event)["picks"] == before["picks"]
    assert [o["created_by"] for o in api.results("origins/", event=event["id"])] == [
        None,
        "analyst",
    ]


def test_a_missed_event_is_added_drawn_located_and_taken_back(api, catalog, event):
    added = api.create(f"catalogs/{catalog}/add-event/", time=event["time"])
    for fiber in ("H1", "H2", "V1"):
        for phase in "PS":
            points = predicted_points(api, event, fiber, phase)
            added = act(api, added, "picks", fiber=fiber, phase=phase, points=points)
    added = act(api, added, "relocate")
    assert (added["fibers"], added["status"]) == (["H1", "H2", "V1"], "accepted")
    assert [added[axis] for axis in PLACE] == pytest.approx([event[axis] for axis in PLACE], abs=5)
    assert added["magnitude"] == pytest.approx(event["magnitude"], abs=0.1)

    for _ in range(8):
        added = act(api, added, "undo")
    assert added["id"] not in [each["id"] for each in api.results("events/")]
    refusal = api.post(f"catalogs/{catalog}/add-event/", {"time": "2001-01-01T00:00:00Z"})
    assert "Nothing was recorded" in refusal.json()["detail"]


def test_geophone_picks_join_the_location(api, pad, event):
    source, model = truth_of(event), pad.site.newest_velocity.to_science()
    place = f"{source.east_m[0] + 200},{source.north_m[0]},{source.depth_m[0]}"
    import_table(api, pad.site, "geophones", f"name,east_m,north_m,depth_m\nG1,{place}\n".encode())
    time = format_time(source.time_ns[0] + round(200 / model.vp_m_s[0] * NS_PER_S))
    pick = {"name": "G1", "phase": "P", "time": time}
    unknown = api.post(
        f"events/{event['id']}/geophone-picks/", {"version": 0, "picks": [pick | {"name": "G9"}]}
    )
    assert "G9" in unknown.json()["detail"]
    act(api, act(api, event, "geophone-picks", picks=[pick]), "relocate")
    assert "G1" in evidence(api, event)["location"]["sensors"]


def test_a_rerun_spares_reviewed_work_and_review_labels_a_training(api, pad, catalog, event):
    other = next(e for e in api.results("events/") if e["id"] != event["id"])
    act(api, other, "decide", status="rejected")
    act(api, event, "picks", fiber="V1", phase="S", points=predicted_points(api, event, "V1", "S"))
    before = evidence(api, event)
    process(api, pad)
    assert evidence(api, event) == before
    assert api.delete(f"catalogs/{catalog}/").status_code == 403

    api.create(
        "trainings/", site=pad.site_id, name="Ours", catalog=catalog, settings={"source": "stage"}
    )
    run_next_chunk("cpu")
    labelled = data_of(Training.objects.get()).stage
    assert len(labelled.rejected_ns) == 1
    label = min(
        labelled.events, key=lambda each: abs(each.time_ns - pd.Timestamp(event["time"]).value)
    )
    assert label.fibers["V1"][-1].channel.tolist() == before["picks"]["V1"][-1]["channels"]


def test_shots_mend_a_wrong_velocity_model(api, pad, catalog):
    true = pad.site.newest_velocity.layers
    wrong = true | {name: [1.06 * v for v in true[name]] for name in ("vp_m_s", "vs_m_s")}
    api.create("velocity-models/", site=pad.site_id, name="Wrong", layers=wrong)
    for shot in api.results("events/", ordering="-magnitude")[:3]:
        api.create(
            "shots/", event=shot["id"], **{axis: getattr(truth_of(shot), axis)[0] for axis in PLACE}
        )
    fitted = api.create(
        f"sites/{pad.site_id}/calibrate-velocities/", name="Fitted", anisotropy=False
    )
    assert fitted["layers"]["vs_m_s"][-1] == pytest.approx(true["vs_m_s"][-1], rel=0.015)
    assert pad.site.newest_velocity.name == "Fitted"


def test_magnitudes_are_calibrated_against_geophones_and_back(api, pad, catalog):
    geophones = Catalog.objects.create(stage=pad, name="Geophones", sensor="geophone")
    add_events(geophones, simulated_pad().sources)
    before = exported(api, catalog)
    answer = api.post(f"catalogs/{catalog}/calibration/", {"reference": geophones.pk})
    assert answer.json()["calibration"]["user"] == "analyst"
    sized = [e for e in api.results("events/", catalog=catalog) if e["magnitude"] is not None]
    assert {each["magnitude_type"] for each in sized} == {"ML, calibrated"}
    assert abs(np.median([each["magnitude"] - truth_of(each).magnitude[0] for each in sized])) < 0.1
    api.delete(f"catalogs/{catalog}/calibration/")
    pd.testing.assert_frame_equal(exported(api, catalog), before)
