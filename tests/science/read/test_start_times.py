from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from microseis.read import inspect_file
from microseis.read.stamps import time_in_name
from microseis.times import NS_PER_S, format_time, to_ns
from tests.science.read import writers as w

SECOND_NS = w.START_NS - w.START_NS % NS_PER_S


@pytest.mark.parametrize(
    ("name", "fraction"),
    [
        ("well_78-32_iDASv3-P11_UTC240403123005.sgy", ""),
        ("well 3_UTC_20240403_123005.426.tdms", "426"),
        ("sensor_2024-04-03T123005Z.h5", ""),
        ("sensor_2024-04-03T053005-0700.h5", ""),
        ("2024-04-03T13:30:05.5+01:00.npy", "5"),
        ("SR_2024-04-03_12-30-05_UTC.h5", ""),
        ("decimator_2024-04-03_12.30.05_UTC_000123.h5", ""),
        ("0000000009_2024-04-03_12.30.05.73961.hdf5", "73961"),
        ("shot00_20240403123005426.das", "426"),
        ("stage_20240403_123005_426514.npy", "426514"),
        ("2024_04_03_12_30_05_004.mat", "004"),
        ("2024_04_03_12h30m05s.mat", ""),
        ("20240403_123005_001.sgy", ""),
        ("20240403_123005-0100.sgy", ""),
        ("20240403_123005-123020.sgy", ""),
        ("20240403_123005_123020.sgy", ""),
        ("20240403T123005_20240403T123020.sgy", ""),
        ("XX.2024.094.12.30.05.mseed", ""),
        ("03Apr2024_123005.sgy", ""),
        ("das_1712147405.25.npy", "25"),
        ("das_1712147405426.npy", "426"),
        ("20200101_000000/UTC240403123005.sgy", ""),
    ],
)
def test_spellings(name, fraction):
    assert format_time(time_in_name(name)) == f"2024-04-03T12:30:05.{fraction:0<6}Z"


@pytest.mark.parametrize(
    "name",
    ["stage_8.sgy", "20240403.sgy", "20241340_123005.sgy", "20240403_256005.h5", "1000000009.h5"],
)
def test_names_without_a_time(name):
    assert time_in_name(name) is None


@given(
    st.datetimes(datetime(2000, 1, 1), datetime(2099, 1, 1), timezones=st.just(UTC)),  # noqa: DTZ001
    st.sampled_from(
        ["%Y%m%d_%H%M%S.%f", "%y%m%d%H%M%S.%f", "%Y-%m-%dT%H-%M-%S-%f", "%Y%j_%H%M%S%f"]
    ),
)
def test_any_time_survives_its_spelling(moment, spelling):
    assert time_in_name(f"well_16B_{moment:{spelling}}.sgy") == to_ns(moment)


@given(st.text("0123456789-_:.TZ+ ", max_size=40))
def test_no_name_is_an_error(name):
    assert isinstance(time_in_name(name), int | None)


@pytest.mark.parametrize(
    ("header_ns", "expected_ns", "warning"),
    [
        (None, w.START_NS, "comes from the file name"),
        (0, w.START_NS, "comes from the file name"),
        (SECOND_NS, w.START_NS, None),
        (SECOND_NS - SECOND_NS % (86_400 * NS_PER_S), w.START_NS, None),
        (w.START_NS + 514_000, w.START_NS + 514_000, None),
        (w.START_NS + 3600 * NS_PER_S, w.START_NS + 3600 * NS_PER_S, "header's time is used"),
    ],
    ids=["no header time", "unset clock", "whole second", "date only", "finer", "disagreeing"],
)
def test_the_name_fills_in_what_the_header_lacks(tmp_path, header_ns, expected_ns, warning):
    path = w.write_segy(tmp_path / "9f2c", w.noise(), header_ns, text=["Channel spacing 1 m"])
    info = inspect_file(path, name="UTC_20240403_123005.250.sgy")
    assert info.start_ns == expected_ns
    assert [warning in text for text in info.warnings] == ([True] if warning else [])
