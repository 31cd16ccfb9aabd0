import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from microseis.catalog.csv_file import as_text, from_text, write_events_csv
from microseis.catalog.events import EventTable
from tests.science.tables.helpers import assert_same, value


def written(table):
    write_events_csv(table, stream := io.StringIO())
    return stream.getvalue()


def test_the_columns_and_their_spelling():
    table = EventTable.of([1_500_000_600], ["=1+1"], depth_m=[2500.12345], magnitude=[-1.5])
    assert written(table) == (
        "event_id,time,confidence,east_m,north_m,depth_m,radial_m,range_m,range_error_m,"
        "depth_error_m,magnitude\n'=1+1,1970-01-01T00:00:01.500001Z,,,,2500.123,,,,,-1.5\n"
    )


@pytest.mark.parametrize("cell", ["=A1", "+1", "-1", "@x", "\t=1", " =1"])
def test_formulas_become_text(cell):
    assert as_text(cell) == f"'{cell}"


@given(st.text("'=+a \t"))
def test_escaping_can_be_undone(cell):
    assert from_text(as_text(cell)) == cell


def maybe(low, high):
    return st.just(np.nan) | st.integers(low, high).map(lambda n: n / 8)


@given(
    st.lists(
        st.tuples(
            st.text("ab=-,;\"'é1", min_size=1, max_size=5),
            st.integers(0, 4 * 10**15),
            maybe(0, 8),
            maybe(-7000, 7000),
            maybe(-7000, 70_000),
            maybe(-30, 30),
        ),
        min_size=1,
        max_size=5,
        unique_by=lambda row: row[0],
    )
)
def test_what_is_written_is_read_back(rows):
    ids, time_us, confidence, offset_m, depth_m, magnitude = zip(*rows, strict=True)
    table = EventTable.of(
        np.array(time_us) * 1000,
        ids,
        confidence=confidence,
        east_m=offset_m,
        north_m=offset_m,
        depth_m=depth_m,
        range_m=np.abs(offset_m),
        magnitude=magnitude,
    )
    assert_same(value(written(table)), table)
