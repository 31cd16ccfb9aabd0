import csv
import io

import numpy as np
import pytest

from apps.catalogs.models import Catalog
from apps.catalogs.storage import add_events
from apps.sites.models import Site, Stage
from microseis.catalog.events import EventTable
from microseis.times import NS_PER_S
from tests.web.helpers import body_of, import_table

START_NS = 1_700_000_000 * NS_PER_S


def add_pair(stage, hour=0):
    """Geophones see 80 events, 2 h behind. Fibers A and B see the 40 largest, and A one more."""
    random = np.random.default_rng(hour)
    time_ns = START_NS + (np.sort(random.uniform(0, 3000, 80) + 3600 * hour) * NS_PER_S).astype(int)
    magnitude = np.tile([-2.0, -1.0], 40)
    place = {"east_m": random.normal(0, 5, 80), "north_m": random.normal(0, 90, 80)}
    geophones = Catalog.objects.create(stage=stage, name="Geophones", sensor="geophone")
    table = EventTable.of(
        time_ns - 7200 * NS_PER_S, magnitude=magnitude, depth_m=2000 + magnitude, **place
    )
    add_events(geophones, table)
    das = Catalog.objects.create(
        stage=stage,
        name="Run",
        sensor="das",
        detector="sta-lta",
        coverage_ns=[[int(time_ns[0]) - NS_PER_S, int(time_ns[-1]) + NS_PER_S]],
    )
    extra_ns = time_ns[np.diff(time_ns).argmax()] + 9 * NS_PER_S
    add_events(das, EventTable.of([*time_ns[1::2], extra_ns]), [["A", "B"]] * 40 + [["A"]])
    return das, geophones


def summary(api, a, b=None, **query):
    answer = api.get("comparison/summary/", {"a": a, **({"b": b} if b else {}), **query})
    assert answer.status_code == 200, answer.content
    return answer.json()


@pytest.fixture
def pair(stage):
    return [catalog.pk for catalog in add_pair(stage)]


def test_the_table_counts_fibers_detectors_and_outcomes(api, pair):
    found = summary(api, *pair)
    assert found["clock_offset_s"] == pytest.approx(7200, abs=0.01)
    (row,) = found["stages"]
    assert (row["fibers"], row["common_to_fibers"]) == ({"A": 41, "B": 40}, 40)
    assert row["catalogs"] == {"DAS, sta-lta": 41, "Geophone": 80}
    assert (row["matched"], row["only_a"], row["only_b"]) == (40, 1, 40)
    assert found["statistics"]["share_by_magnitude"]["share"] == [0, 1]
    assert (found["statistics"]["sides"][1]["cloud"]["azimuth_deg"] + 10) % 180 < 20


def test_a_given_offset_wins(api, pair):
    found = summary(api, *pair, clock_offset_s=7100)
    assert (found["offset_source"], found["clock_offset_s"]) == ("given", 7100)
    assert found["matched"] < 5


@pytest.mark.parametrize(
    ("filters", "shown"),
    [
        ({"min_magnitude": -1.5}, [40, 40]),  # the fibers' events go by their partners' magnitudes
        ({"max_depth_m": 1998.5}, [0, 40]),
        ({"show": "only_a"}, [1, 0]),
        ({"end": "2023-11-14T22:13:20Z"}, [0, 0]),  # on the recordings' clock
    ],
)
def test_filters_select_without_changing_the_pairs(api, pair, stage, filters, shown):
    found = summary(api, *pair, **filters)
    assert ([side["shown"] for side in found["statistics"]["sides"]], found["matched"]) == (
        shown,
        40,
    )
    for color_by in ("catalog", "time", "stage", "magnitude"):
        assert (
            api.get(f"/stages/{stage.pk}/compare/", filters | {"color_by": color_by}).status_code
            == 200
        )


def test_the_recordings_clock_rules_whichever_side_they_are_on(api, pair):
    forward, backward = (summary(api, *order)["statistics"] for order in (pair, pair[::-1]))
    assert forward["rate"]["edges_ns"] == backward["rate"]["edges_ns"]
    assert (forward["reference"], backward["reference"]) == ("b", "a")


def test_a_whole_site_adds_up_its_stages(api, pair, site):
    later = add_pair(Stage.objects.create(site=site, name="Stage 2"), hour=5)
    a, b = (f"{pk},{catalog.pk}" for pk, catalog in zip(pair, later, strict=True))
    assert [row["matched"] for row in summary(api, a, b)["stages"]] == [40, 40]
    assert api.get(f"/sites/{site.pk}/compare/").context["summary"]["matched"] == 80


def test_a_change_to_a_catalog_is_seen_at_once(api, pair):
    assert summary(api, *pair)["statistics"]["sides"][0]["events"] == 41
    add_events(Catalog.objects.get(pk=pair[0]), EventTable.of([START_NS + 1500 * NS_PER_S]))
    assert summary(api, *pair)["statistics"]["sides"][0]["events"] == 42


def test_one_catalog_can_be_described_alone_and_an_empty_one_compared(api, pair, stage):
    assert [side["events"] for side in summary(api, pair[1])["statistics"]["sides"]] == [80]
    assert b"Frequency and magnitude" in body_of(api.get("comparison/report/", {"a": pair[1]}))
    empty = Catalog.objects.create(stage=stage, name="Empty", sensor="other")
    assert summary(api, empty.pk, pair[1])["matched"] == 0


def test_pairs_download_with_every_event_once(api, pair):
    text = body_of(api.get("comparison/pairs/", dict(zip("ab", pair, strict=True)))).decode()
    statuses = [row["status"] for row in csv.DictReader(io.StringIO(text))]
    assert [statuses.count(status) for status in ("matched", "only_a", "only_b")] == [40, 1, 40]


def test_catalogs_of_two_sites_and_bad_settings_are_refused(api, pair, project, stage):
    other = Stage.objects.create(site=Site.objects.create(project=project, name="Far"), name="1")
    query = {"a": pair[0], "b": add_pair(other)[1].pk}
    assert "one site" in str(api.get("comparison/summary/", query).json())
    assert "tolerance_s" in api.get("comparison/summary/", {"a": pair[0], "tolerance_s": 0}).json()
    page = api.get(f"/stages/{stage.pk}/compare/", {"tolerance_s": "-1"})
    assert "Time tolerance" in page.context["problems"][0]


def test_the_2022_pair_is_reported_with_its_chance_level(api, stage, real_data):
    a, b = (
        import_table(
            api,
            stage.site,
            "events",
            (real_data / "forge2022" / name).read_bytes(),
            {"stage": stage.pk},
        )["catalogs"][0]
        for name in ("das_catalog_hector.csv", "geophone_catalog.csv")
    )
    found = summary(api, a, b, tolerance_s=1)
    assert found["matched"] == pytest.approx(1700, rel=0.05)
    assert found["expected_by_chance"] == pytest.approx(700, rel=0.15)
    assert found["clock_offset_s"] == pytest.approx(0.21, abs=0.05)
