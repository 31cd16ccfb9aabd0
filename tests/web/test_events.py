from dataclasses import fields

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from apps.catalogs.models import Catalog, Origin
from apps.catalogs.storage import add_events, note_change, read_events
from microseis.catalog.events import EventTable
from microseis.times import NS_PER_S

MIDNIGHT_NS = 1_704_067_200 * NS_PER_S  # 2024-01-01


def new_catalog(stage, table, fibers=None):
    catalog = Catalog.objects.create(stage=stage, name="Test", sensor="other")
    add_events(catalog, table, fibers)
    return catalog


@pytest.fixture
def catalog(stage):
    times = MIDNIGHT_NS + np.array([0, 1, 2, 61, 600]) * NS_PER_S
    depth_m = [100, np.nan, np.nan, np.nan, np.nan]
    table = EventTable.of(times, magnitude=[-1, np.nan, 0.5, 0.5, -2], depth_m=depth_m)
    return new_catalog(stage, table, [["A"], ["A", "B"], ["B"], [], ["A"]])


values = st.none() | st.floats(allow_nan=False, allow_infinity=False)
labels = st.text(st.characters(codec="utf-8", exclude_characters="\0"))
rows = st.lists(st.tuples(st.integers(-(10**15), 4 * 10**15), labels, values, values), max_size=8)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(rows)
def test_a_stored_table_comes_back_the_same(stage, rows):
    time_us, ids, magnitude, east_m = (
        zip(*sorted(rows, key=lambda r: r[0]), strict=True) if rows else [()] * 4
    )
    table = EventTable.of(
        np.array(time_us, np.int64) * 1000, ids, magnitude=magnitude, east_m=east_m
    )
    _, stored = read_events(new_catalog(stage, table).events.all())
    for column in fields(table):
        np.testing.assert_array_equal(getattr(stored, column.name), getattr(table, column.name))


def test_an_unknown_value_is_null_and_only_a_located_event_has_an_origin(api, catalog):
    located, unlocated = api.results("events/")[:2]
    assert (located["depth_m"], located["east_m"]) == (100, None)
    assert (unlocated["depth_m"], unlocated["magnitude"]) == (None, None)
    assert Origin.objects.count() == 1


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({"min_magnitude": 0}, "34"),
        ({"fiber": "B"}, "23"),
        ({"start": "2024-01-01T00:00:01Z", "end": "2024-01-01T00:01:01Z"}, "23"),
        ({"fiber": "B", "start": "2024-01-01T22:00:02+22:00"}, "3"),
        ({"ordering": "-magnitude"}, "34152"),
        ({"page_size": 2, "page": 2}, "34"),
    ],
)
def test_filters_order_and_pages(api, catalog, query, expected):
    assert "".join(event["event_id"] for event in api.results("events/", **query)) == expected


def test_the_rate_counts_every_event_in_round_bins(api, catalog):
    rate = api.get("events/rate/", {"catalog": catalog.pk, "bins": 10}).json()
    assert rate["bin_s"] == 60
    assert [(b["start"][11:16], b["count"]) for b in rate["bins"]] == [
        ("00:00", 3),
        ("00:01", 1),
        ("00:10", 1),
    ]


few = st.none() | st.sampled_from([-1.0, 0.0, 0.5])
tied_rows = st.lists(st.tuples(st.integers(0, 3), few, few), max_size=12)
terms = st.sampled_from(["time", "-time", "magnitude", "-magnitude", "-confidence,time", "-id"])
bounds = st.fixed_dictionaries(
    {},
    optional={
        "start": st.just("2024-01-01T00:00:01Z"),
        "end": st.sampled_from(["2024-01-01T00:00:03Z", "9999-01-01T00:00:00Z"]),
        "min_magnitude": st.just(0),
        "max_magnitude": st.just(0),
        "min_confidence": st.just(0.5),
    },
)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=25)
@given(tied_rows, terms, bounds)
def test_the_cached_columns_answer_as_the_database_does(api, stage, rows, ordering, bounds):
    time_s, magnitude, confidence = zip(*rows, strict=True) if rows else [()] * 3
    time_ns = MIDNIGHT_NS + np.array(time_s, np.int64) * NS_PER_S
    new_catalog(stage, EventTable.of(time_ns, magnitude=magnitude, confidence=confidence))
    query = bounds | {"stage": stage.pk, "ordering": ordering, "page_size": 4, "page": 2}
    for path in ("events/", "events/rate/"):
        quick, plain = (api.get(path, query | more) for more in ({}, {"status": "unreviewed"}))
        assert quick.status_code == plain.status_code
        for key in ("count", "results", "bins"):
            assert quick.json().get(key) == plain.json().get(key)


def test_the_cache_is_used_until_the_catalog_changes_and_may_be_damaged(
    api, catalog, settings, django_capture_on_commit_callbacks
):
    def count():
        with django_capture_on_commit_callbacks(execute=True):
            return api.get("events/map/", {"catalog": catalog.pk}).json()["count"]

    assert count() == 5
    catalog.events.filter(label="1").update(status="rejected")
    assert count() == 5
    note_change(catalog, -1)
    assert count() == 4
    (cached,) = (settings.STORAGE_DIR / "columns").iterdir()
    cached.write_bytes(cached.read_bytes()[:150])
    assert count() == 4
    catalog.delete()
    assert not cached.exists()


def test_a_thinned_map_keeps_the_largest_event_and_leaves_out_the_unplaced(api, stage):
    east_m, magnitude = np.arange(100.0), np.where(np.arange(100) == 37, 2.0, -1.0)
    east_m[:10] = np.nan
    times = MIDNIGHT_NS + np.arange(100) * NS_PER_S
    new_catalog(stage, EventTable.of(times, magnitude=magnitude, east_m=east_m, north_m=-east_m))
    shown = api.get("events/map/", {"points": 4}).json()
    assert (shown["count"], shown["placed"]) == (100, 90)
    assert (shown["east_m"], shown["north_m"][1]) == ([10, 37, 55, 99], -37)
