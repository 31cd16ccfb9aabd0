import pytest

from apps.catalogs.models import Catalog
from apps.imports.models import Table
from apps.sites.models import Fiber, Well
from tests.web.helpers import body_of, import_table, send_table

AMBIGUOUS = b"Date;Time;X (ft);Y (ft);Depth (ft)\n03/04/2024;10:00:00;100;200;1000\n"
SURVEY = b"MD (m),Inclination (deg),Azimuth (deg)\n0,0,0\n1000,0,0\n"


def test_a_question_blocks_the_import_until_it_is_answered(api, stage):
    table = send_table(api, stage.site, "events", AMBIGUOUS, stage=stage.pk).json()["id"]
    (question,) = api.get(f"tables/{table}/preview/").json()["questions"]
    assert question["field"] == "date_order"
    assert api.post(f"tables/{table}/import/").status_code == 400
    assert not Catalog.objects.exists()

    api.patch(f"tables/{table}/", {"mapping": {"date_order": "dmy", "timezone": "UTC-6"}})
    assert api.get(f"tables/{table}/preview/").json()["first_values"]["depth_m"] == [304.8]
    assert api.post(f"tables/{table}/import/").status_code == 200
    (event,) = api.results("events/")
    assert (event["time"], event["east_m"]) == ("2024-04-03T16:00:00Z", pytest.approx(30.48))
    assert api.post(f"tables/{table}/import/").status_code == 409
    assert api.patch(f"tables/{table}/", {"mapping": {}}).status_code == 409


def test_a_saved_mapping_serves_the_next_table_but_not_with_the_old_start(api, stage):
    mapping = {"date_order": "mdy", "start_time": "2020-01-01T00:00:00Z"}
    saved = api.create(
        "saved-mappings/", site=stage.site_id, name="V", kind="events", mapping=mapping
    )
    assert saved["mapping"] == {"version": 1, "date_order": "mdy"}
    form = {"stage": stage.pk, "saved_mapping": saved["id"]}
    import_table(api, stage.site, "events", AMBIGUOUS, form)
    assert api.results("events/")[0]["time"].startswith("2024-03-04")


def test_rejected_rows_and_assumptions_are_reported_and_kept(api, stage):
    data = b"time\n2024-01-01 00:00:01\nsoon\n2024-01-01 00:00:03\n2024-01-01 00:00:04\n"
    assert import_table(api, stage.site, "events", data, {"stage": stage.pk})["rejected_count"] == 1
    assert api.get(f"tables/{Table.objects.get().pk}/preview/").json()["rejected"][0]["line"] == 3
    assert "UTC" in Catalog.objects.get().notes


def test_a_site_wide_catalog_is_split_into_its_stages(api, stage):
    rows = "".join(f"2024-01-01T00:00:0{n}Z,{label}\n" for n, label in enumerate(("01", "2", "2")))
    data = f"time,stage\n{rows}".encode()
    import_table(api, stage.site, "events", data, {"stage": stage.pk}, split_by_stage=True)
    assert {c.stage.name: c.event_count for c in Catalog.objects.all()} == {
        "Stage 1": 1,
        "Stage 2": 2,
    }


def test_perforations_and_channels_are_placed_along_an_imported_survey(api, site):
    well = Well.objects.create(site=site, name="W")
    fiber = Fiber.objects.create(site=site, name="F", well=well)
    wellhead = {"origin_east_m": 10, "origin_north_m": 20}
    import_table(api, site, "survey", SURVEY, {"well": well.pk, "mapping": wellhead})
    import_table(api, site, "perforations", b"name,MD (m)\nA,750\n", {"well": well.pk})
    import_table(api, site, "channels", b"channel,MD (m)\n0,5\n1,6\n", {"fiber": fiber.pk})
    points = api.results("point-sets/")[0]["points"]
    assert (points["east_m"], points["north_m"], points["depth_m"]) == ([10], [20], [750])
    assert api.get(f"fibers/{fiber.pk}/").json()["positions"]["depth_m"] == pytest.approx([5, 6])


def test_a_real_pumping_curve_and_sonic_log_import(api, stage, real_data):
    pumping = (real_data / "forge2022" / "pumping_stage3.csv").read_bytes()
    import_table(api, stage.site, "pumping", pumping, {"stage": stage.pk})
    assert len(stage.pumping.to_science()) == len(pumping.splitlines()) - 1
    sonic = (real_data / "tables" / "sonic_78B.las").read_bytes()
    import_table(api, stage.site, "velocity", sonic, {"file_name": "sonic.las"})
    assert 4000 < sorted(stage.site.velocitymodels.get().to_science().vp_m_s)[-1] < 9000


def test_a_table_needs_its_target_and_a_file_that_is_no_table_is_named(api, stage):
    assert "stage" in send_table(api, stage.site, "events", AMBIGUOUS).json()
    table = send_table(
        api, stage.site, "events", bytes(range(256)), "scan.bin", stage=stage.pk
    ).json()
    assert "scan.bin" in api.get(f"tables/{table['id']}/preview/").json()["detail"]
    assert b"scan.bin" in api.get(f"/tables/{table['id']}/").content


def test_deleting_a_stage_deletes_its_tables_files(api, stage):
    send_table(api, stage.site, "events", AMBIGUOUS, stage=stage.pk)
    path = Table.objects.get().path
    assert path.read_bytes() == AMBIGUOUS
    stage.delete()
    assert not path.exists()


@pytest.mark.parametrize("file_format", ["csv", "xlsx", "quakeml", "text"])
def test_an_exported_catalog_imports_again_unlocated_events_included(api, stage, file_format):
    api.patch(f"sites/{stage.site_id}/", {"crs": "EPSG:26912", "datum_elevation_m": 1700})
    data = (
        b"event_id,time,east_m,north_m,depth_m,magnitude\n"
        b"=1+1,2024-01-01T00:00:01.000123Z,335000.5,4263000.5,2100.5,-1.25\n"
        b"2,2024-01-01T00:00:02Z,,,,\n"
    )
    (first,) = import_table(api, stage.site, "events", data, {"stage": stage.pk})["catalogs"]
    exported = body_of(api.get(f"catalogs/{first}/export/{file_format}/"))
    (second,) = import_table(api, stage.site, "events", exported, {"stage": stage.pk})["catalogs"]
    before, after = (api.results("events/", catalog=pk) for pk in (first, second))
    for column in ("time", "east_m", "north_m", "depth_m", "magnitude"):
        assert [e[column] for e in after] == pytest.approx([e[column] for e in before], abs=0.01)
