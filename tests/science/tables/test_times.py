from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.science.tables.helpers import asked, ns, read, said, value


def times(text, **mapping):
    return value(text, **mapping).time_ns.tolist()


def column(*cells, header="time"):
    return "\n".join([f"{header}\tmag", *(f"{cell}\t0.5" for cell in cells)])


@pytest.mark.parametrize(
    "cell",
    [
        "2023-04-21T13:05:09.25Z",
        "2023-04-21 13:05:09,250",
        "2023/4/21 13:05:09.250000000",
        "2023-04-21T07:05:09.25-06:00",
        "2023-04-21 18:35:09.25 +0530",
        "2023-04-21 15:05:09.25+02",
        "2023-04-21 07:05:09.25 MDT",
        "2023-04-21 07:05:09.25 UTC-6",
        "2023-04-21 13:05:09:250",
        "2023-04-21_13.05.09.25",
        "2023-04-21-13-05-09.25",
        "2023-04-21T130509.25",
        "20230421T130509.25Z",
        "20230421_130509.250",
        "20230421130509.25",
        "20230421 13:05:09.25",
        "2023-111T13:05:09.25",
        "2023:111:13:05:09.25",
        "21.04.2023 13:05:09,25",
        "4/21/2023 1:05:09.25 PM",
        "04/21/23 01:05:09.25 p.m.",
        "21:04:2023:13:05:09.25",
        "21-Apr-2023 13:05:09.25",
        "21-APR-23 13:05:09.25",
        "21APR2023:13:05:09.25",
        "April 21st, 2023 at 1:05:09.25 pm",
        "Fri Apr 21 13:05:09.25 UTC 2023",
        "Fri, 21 Apr 2023 13:05:09.25 GMT",
        "21 avril 2023 13h05m09.25s",
        "13:05:09.25 21-04-2023",
        "2023年4月21日 13:05:09.25",
        "1682082309.25",
        "1682082309250",
        "1682082309250000000",
    ],
)
def test_spellings_of_one_instant(cell):
    assert times(column(cell)) == ns("2023-04-21T13:05:09.25")


@pytest.mark.parametrize(
    "text",
    [
        "Date,Time\n2023-04-21,13:05:09.25",
        "Date,Time\n20230421,130509.25",
        "YYMMDD,Time (UTC-6)\n20230421,070509.25",
        "Date,Time\n45037,13:05:09.25",
        "Date,Time (s)\n2023-04-21,47109.25",
        "Date,Time (hh:mm:ss)\n2023-04-21 00:00:00,13:05:09.25",
        "Date,Time,ms\n2023-04-21,13:05:09,250",
        "Date,Time,Sec\n2023-04-21,13:05,9.25",
        "Date,Hour,Min,Sec\n2023-04-21,13,5,9.25",
        "YR,MO,DY,HR,MI,SC\n23,4,21,13,5,9.25",
        "yyyy mm dd hh mm ss\n2023 04 21 13 05 09.25",
        "Year,Month,Day,Time\n2023,Apr,21,13:05:09.25",
        "year,jday,hour,minute,second,msec\n2023,111,13,5,9,250",
        "time,t0\n2023-04-21 13:05:08,1.25",
        "time,timezone\n2023-04-21 07:05:09.25,America/Denver",
        "updated,time\n2024-01-01T00:00:01Z,2023-04-21T13:05:09.25Z",
        "Trigger time,Origin time\n2023-04-21 13:05:10,2023-04-21 13:05:09.25",
        "Time (local),Time (UTC)\n2023-04-21 07:05:09.25,2023-04-21 13:05:09.25",
        "Time (UTC-6)\n2023-04-21 07:05:09.25",
        "Time zone: MDT\ntime,mag\n2023-04-21 07:05:09.25,1",
        "# All times are UTC+2\ntime,mag\n2023-04-21 15:05:09.25,1",
        "Date\n45037.54524594907",
        "datenum\n738997.545245949",
        "2023-04-21T13:05:09.25Z",
    ],
)
def test_ways_to_lay_out_one_instant(text):
    assert times(text) == ns("2023-04-21T13:05:09.25")


@given(
    st.lists(
        st.datetimes(datetime.fromisoformat("1971-01-01"), datetime.fromisoformat("2060-01-01")),
        min_size=1,
        max_size=6,
    ),
    st.sampled_from(
        [
            ("%Y-%m-%dT%H:%M:%S.%f", None),
            ("%d %b %Y %I:%M:%S.%f %p", None),
            ("%Y-%jT%H:%M:%S.%f", None),
            ("%d/%m/%y %H:%M:%S.%f", "dmy"),
            ("%m-%d-%Y %H:%M:%S,%f", "mdy"),
            ("%y.%m.%d %H:%M:%S.%f", "ymd"),
        ]
    ),
)
def test_any_time_survives_any_format(moments, style):
    cells = [moment.strftime(style[0]) for moment in moments]
    assert times(column(*cells), date_order=style[1]) == ns(*moments)


@pytest.mark.parametrize(
    "cell",
    [
        "2023-02-30 10:00:00",
        "2023-04-21 25:00:00",
        "2023-04-21",
        "47:43.9",
        "",
        "soon",
        "1e400",
        "2023-04-21 13:05:09 XYZ",
        "0001-01-01 00:00:00",
        "2023-04-21 13:05:09+25:00",
        "13:05:09",
    ],
)
def test_a_bad_time_costs_only_its_row(cell):
    table = read(column("2023-04-21 13:05:09", cell, "2023-04-21 13:05:10"))
    assert [line for line, _ in table.rejected] == [3]
    assert table.value.time_ns.tolist() == ns("2023-04-21T13:05:09", "2023-04-21T13:05:10")


@pytest.mark.parametrize(
    "dates",
    [["5/4/2024"], ["01/02/2024", "03/02/2024"], ["21/04/19"], ["13/4/2024", "4/14/2024"]],
)
def test_an_open_date_order_is_asked(dates):
    assert asked(read(column(*(f"{date} 10:00" for date in dates)))) == ["date_order"]


def test_days_that_lie_together_show_the_order():
    table = read(column(*(f"{day}/4/2024 1{n}:00" for day in (5, 6) for n in range(4))))
    assert table.mapping.date_order == "dmy"
    assert "day, month, year" in said(table)


def test_another_column_shows_the_order():
    assert times("time,file\n5/4/2024 10:00,rec_20240504.sgy") == ns("2024-05-04T10:00")


def test_a_missing_year_is_asked_and_turns_with_the_calendar():
    text = "month,day,hour,minute,second\n12,31,23,59,60\n1,1,0,0,5"
    assert asked(read(text)) == ["year"]
    assert times(text, year=2016) == ns("2017-01-01T00:00:00", "2017-01-01T00:00:05")


def test_clock_times_run_on_past_midnight():
    text = column("23:59:00", "00:01:00")
    assert asked(read(text)) == ["start_time"]
    assert times(text, start_time="2023-04-21") == ns("2023-04-21T23:59", "2023-04-22T00:01")


def test_elapsed_time_needs_its_unit_and_its_start():
    text = column("45000", "45001")  # seconds, or Excel's days
    assert asked(read(text)) == ["units.time"]
    assert asked(read(text, units={"time": "s"})) == ["start_time"]
    answers = {"units": {"time": "s"}, "start_time": "2023-04-21T00:00", "timezone": "UTC-6"}
    assert times(text, **answers) == ns("2023-04-21T18:30:00", "2023-04-21T18:30:01")


def test_utc_is_assumed_aloud_and_local_time_is_asked():
    assert "UTC" in said(read(column("2023-04-21 10:00")))
    assert asked(read(column("2023-04-21 10:00", header="Local time"))) == ["timezone"]


def test_a_stated_offset_wins_over_the_mapping():
    assert times(column("2023-04-21T10:00Z"), timezone="Asia/Tokyo") == ns("2023-04-21T10:00")


def test_the_repeated_hour_is_told_apart_by_the_order_of_rows():
    text = column(*(f"2023-11-05 {clock}" for clock in ("00:50", "01:40", "01:10", "02:10")))
    first = datetime.fromisoformat("2023-11-05 06:50")
    expected = [first + timedelta(minutes=minutes) for minutes in (0, 50, 80, 140)]
    assert times(text, timezone="America/Denver") == ns(*expected)


@pytest.mark.parametrize("cell", ["2023-11-05 01:30", "2023-03-12 02:30"])
def test_a_time_that_the_clock_change_leaves_open_is_rejected(cell):
    table = read(column("2023-01-01 12:00", cell), timezone="America/Denver")
    assert table.value.time_ns.tolist() == ns("2023-01-01T19:00")
    assert "clocks change" in table.rejected[0].reason
