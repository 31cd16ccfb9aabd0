"""The expected values are the files' own cells, converted here by plain arithmetic."""

import numpy as np
import pytest

from microseis.tables import SiteFrame, TableMapping, parse_mapping, read_table
from tests.science.tables.helpers import asked, assert_same, ns, position

FT, US_FT = 0.3048, 1200 / 3937
FORGE = SiteFrame("EPSG:26912", 1701.9)
FORGE_2024 = {"date_order": "dmy", "length_unit": "ft", "timezone": "America/Denver"}


@pytest.fixture
def load(real_data):
    def load(name, kind="events", frame=None, **answers):
        data = (real_data / name).read_bytes()
        table = read_table(data, name, kind, TableMapping(**answers), frame)
        if not table.questions:  # the resolved mapping, once stored, must give the same again
            stored = parse_mapping(table.mapping.model_dump_json())
            assert_same(read_table(data, name, kind, stored, frame).require(), table.value)
        return table

    return load


@pytest.mark.parametrize(
    ("name", "answers", "count", "time", "first"),
    [
        ("forge2019/das_catalog.csv", {}, 110, "2019-04-27T17:19:30.083014", [np.nan] * 4),
        (
            "forge2019/published_events.csv",
            {},
            14,
            "2019-04-23T15:06:06.0845",
            [*[np.nan] * 3, -0.58],
        ),
        (
            "forge2019/geophone_catalog.dat",
            {},
            424,
            "2019-04-21T13:58:55.4445",
            [335454.7, 4263089.4, 588.5, -1.545],
        ),
        ("forge2022/das_catalog_hector.csv", {}, 2270, "2022-04-21T13:35:37.723", [np.nan] * 4),
        (
            "forge2022/geophone_catalog.csv",
            {},
            7431,
            "2022-04-16T17:52:19.723",
            [1178.1, -297.2, 2579.2, -1.25],
        ),
        (
            "forge2022/geophone_catalog.xlsx",
            {},
            2801,
            "2022-04-16T17:52:19.72",
            [1174.0896, -302.3616, 951.5858, -1.48],
        ),
        (
            "tables/catalog_2024_stage8.csv",
            FORGE_2024,
            584,
            "2024-04-05T19:47:43.93298",
            [3220 * FT, 500 * FT, 8620 * FT, 0.47],
        ),
        (
            "tables/catalog_2024_stage8b.csv",
            FORGE_2024,
            85,
            "2024-04-06T04:11:52.204098",
            [3250 * FT, 500 * FT, 8580 * FT, 0.43],
        ),
        (
            "tables/catalog_toc2me_split_date.csv",
            {},
            4083,
            "2016-10-26T03:15:35.882",
            [484535, 6023072, 3613, -0.21],
        ),
        (
            "tables/catalog_toc2me_no_year.csv",
            {"year": 2016},
            18040,
            "2016-10-25T22:11:04",
            [5154.9, 6477.4, 2204.8, -0.12],
        ),
    ],
)
def test_catalogs(load, name, answers, count, time, first):
    table = load(name, **answers)
    events = table.require()
    assert (len(events), table.rejected) == (count, ())
    assert [events.time_ns[0]] == ns(time)
    np.testing.assert_allclose([*position(events), events.magnitude[0]], first)


def test_only_what_the_files_leave_open_is_asked(load):
    assert asked(load("tables/catalog_2024_stage8.csv")) == ["date_order", "length_unit"]
    assert asked(load("tables/catalog_toc2me_no_year.csv")) == ["year"]
    assert asked(load("tables/pumping_circulation.csv", "pumping")) == ["start_time"]
    assert asked(load("tables/catalog_2024_legend.csv")) == ["columns.time"]


def test_the_2019_geophone_depths_move_to_the_sites_datum(load):
    events = load("forge2019/geophone_catalog.dat", frame=FORGE).require()
    assert events.depth_m[0] == pytest.approx(588.5 + 1701.9)


def test_a_survey_report_ends_where_its_contractor_says(load):
    table = load("tables/survey_16A_report.csv", "survey")
    assert (len(table.value.md_m), table.rejected) == (422, ())
    end = np.array([3901.17, -1039.83, 8558.83]) * FT
    assert position(table.value, -1) == pytest.approx(end, abs=0.02)


def test_damaged_survey_rows_are_reported(load):
    table = load("tables/survey_16B_damaged_rows.csv", "survey", FORGE)
    assert [line for line, _ in table.rejected] == list(range(404, 430))
    end = (1101251.46 * US_FT, 13986814.14 * US_FT, 1701.9 + 2531.09 * FT)
    assert position(table.value, -1) == pytest.approx(end, abs=0.1)


def test_channels_in_feet_under_five_header_lines(load):
    channels = load("tables/channels_16B.rec", "channels").require()
    assert channels.channel.tolist() == list(range(2053, 3549))
    assert position(channels) == pytest.approx(np.array([42.9471, 68.9101, 5065.081]) * FT)


@pytest.mark.parametrize(
    ("name", "last"),
    [
        ("forge2019/velocity.csv", (950, 5700, 3200)),
        ("tables/velocity_78-32.txt", (950, 5700, 3200)),
        ("tables/velocity_layers_subsea.csv", (610 + 1701.9, 5521, 3334)),
    ],
)
def test_velocity_tables(load, name, last):
    model = load(name, "velocity", FORGE).require()
    assert (model.depth_m[-1], model.vp_m_s[-1], model.vs_m_s[-1]) == pytest.approx(last)


def test_the_sonic_log_agrees_with_lasio(load, real_data):
    import lasio

    log = lasio.read(real_data / "tables/sonic_78B.las")
    logged = np.isfinite(log["DTCO_FINAL"])
    model = load("tables/sonic_78B.las", "velocity").require()
    np.testing.assert_allclose(model.depth_m, log["TDEP"][logged] * FT)
    np.testing.assert_allclose(model.vp_m_s, 1e6 * FT / log["DTCO_FINAL"][logged])
    np.testing.assert_allclose(model.vs_m_s, 1e6 * FT / log["DTSH_FINAL"][logged])


def test_pumping_curves(load):
    stage = load("forge2022/pumping_stage3.csv", "pumping").require()
    assert (len(stage), stage.pressure_mpa[0]) == (9391, 0.1)
    test = load(
        "tables/pumping_circulation.csv", "pumping", start_time="2023-07-19T00:00Z"
    ).require()
    assert (len(test), [test.time_ns[-1]]) == (14402, ns("2023-07-24T00:00:30"))
    assert test.rate_m3_min[0] == pytest.approx(10.026 * 0.158987295)
