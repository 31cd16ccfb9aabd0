import io
import zipfile
from contextlib import suppress
from datetime import date, datetime, time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from microseis.errors import InputError
from microseis.tables import ROLES, body
from tests.science.tables.helpers import asked, ns, position, read, said, value, workbook

T = "2023-04-21T13:05:09"
PLAIN = f"time,east (m),north (m),depth (m)\n{T},1250.5,-20,2500\n{T},1,2,2400\n"


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", " | "),
        PLAIN.replace(",", " "),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", ";").replace("1250.5", "1.250,5").replace("2500", "2.500"),
        PLAIN.replace(",", ";").replace("1250.5", "1 250,5"),
        PLAIN.replace("1250.5", '"1,250.5"'),
        PLAIN.replace("1250.5", "1.2505D+03").replace("-20", "−20"),
        PLAIN.replace("-20", "(20)"),
        PLAIN.replace("\n", ",,\r\n\r\n,,,\r"),
        "# " + PLAIN.replace(",", "   "),
        "sep=,\nReport, by the night shift\nEvents,2\nDatum depth,0\n\n" + PLAIN,
        f"time,east_m,north_m,depth_m\nUTC,m,m,m\n{T},1250.5,-20,2500\n{T},1,2,2400",
        f"time,X,Y,TVD\nwhen,to the right,upwards,down\n,km,km,km\n{T},1.2505,-0.02,2.5\n{T},1,2,2",
        f"Origin,Local,Local,Vertical\ntime,east,north,depth\n{T},1250.5,-20,2500\n{T},1,2,2400",
        f"time,x,y,depth\n{T},1.2505 km,-20 m,2500m\n{T},1 km,2 m,2400m",
        f'time,note,x,y,z\n{T},"two\nlines, ""quoted""",1250.5,-20,2500\n{T},5" pipe,1,2,2400',
        f"time,x,y,z,note\n{T},1250.5,-20,2500\n{T},1,2,2400,checked",
        "time x y z\n2023-04-21 13:05:09 1250.5 -20 2500\n2023-04-21 13:05:09 1 2 2400",
        "date time x y z\n2023-04-21 13:05:09 1250.5 -20 2500\n2023-04-21 13:05:09 1 2 2400",
        f"time x y z note\n{T} 1250.5 -20 2500 a good one\n{T} 1 2 2400 weak",
        f"Origin time  Local east  Local north  Event depth\n{T} 1250.5 -20 2500\n{T} 1 2 2400",
        f"| time | x | y | z |\n|---|---|---|---|\n| {T} | 1250.5 | -20 | 2500 |\n|{T}|1|2|2400|",
    ],
)
def test_layouts_of_one_table(text):
    events = value(text)
    assert events.time_ns.tolist() == ns(T, T)
    assert position(events) == pytest.approx((1250.5, -20, 2500))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding):
    assert value(f"id,time\nSéisme,{T}\n".encode(encoding)).event_id.tolist() == ["Séisme"]


def test_a_stated_code_page_is_used_but_never_against_unicode():
    for encoding in ("cp1251", "utf-8"):
        data = f"id,time\nТолчок,{T}\n".encode(encoding)  # noqa: RUF001
        assert value(data, encoding="cp1251").event_id.tolist() == ["Толчок"]


@pytest.mark.parametrize(
    "row",
    [
        f"{T},1,2",
        f"{T},1,5,2,2400",
        f"{T},1,2,24 00",
        f"{T},1_0,2,2400",
        f"{T},inf,2,2400",
        f"{T},#REF!,2,2400",
        f"{T},1,2,24\0",
        f'{T},"1,2,2400',
        "Total,3,4,4900",
        PLAIN.split("\n")[0],
    ],
)
def test_a_damaged_row_is_listed_and_spares_its_neighbours(row):
    table = read(f"{PLAIN}{row}\n{T},7,8,2300\n")
    assert [line for line, _ in table.rejected] == [4]
    assert table.value.depth_m.tolist() == [2500, 2400, 2300]


@pytest.mark.parametrize("cell", ["2,500", "2.500"])
def test_a_mark_that_reads_both_ways_is_asked(cell):
    text = f"time;depth (m)\n{T};{cell}"
    assert asked(read(text)) == ["decimal_mark"]
    assert value(text, decimal_mark=cell[1]).depth_m.tolist() == [2.5]


def test_a_table_without_a_header_is_mapped_by_position():
    text = "0 3000 1700\n500 4000 2300\n"
    assert asked(read(text, "velocity")) == ["columns.depth", "columns.vp"]
    model = value(text, "velocity", columns={"depth": "Column 1", "vp": "Column 2"})
    assert model.vp_m_s.tolist() == [3000, 4000]


def test_unknown_headers_are_offered_for_mapping():
    table = read("Survey 7\nA,B,C\n0,0,0\n100,1,45\n", "survey")
    assert (table.headers, table.header_row) == (("A", "B", "C"), 2)
    assert table.sample_rows == (("0", "0", "0"), ("100", "1", "45"))
    assert table.questions[0].choices == table.headers


def test_the_header_row_can_be_stated():
    assert read(PLAIN + f"when,e,n\n{T},1,2\n", header_row=4).headers == ("when", "e", "n")


def test_a_table_whose_every_row_fails_is_not_an_empty_catalog():
    assert len(value("time,depth_m\n")) == 0
    assert asked(read("time,depth_m\n2023-13-45 10:00,5\n")) == ["columns"]


def test_a_workbook_with_typed_cells_and_a_cover_sheet():
    rows = [["Stage 3"], [], ["Date", "Time", "Mw"], [date(2023, 4, 21), time(13, 5, 9), -1.25]]
    table = read(workbook(Cover=[["Made by", "us"]], Events=rows))
    assert table.value.time_ns.tolist() == ns(T)
    assert table.value.magnitude.tolist() == [-1.25]
    assert "only 'Events'" in said(table)


def test_sheets_that_fit_equally_are_asked():
    sheets = {f"S{n}": [["time", "mag"], [datetime.fromisoformat(T), n]] for n in (1, 2)}
    assert read(workbook(**sheets)).questions[0].choices == ("S1", "S2")
    assert value(workbook(**sheets), sheet="S2").magnitude.tolist() == [2]


def archive(name, content):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr(name, content)
    return stream.getvalue()


QUAKEML = """<?xml version="1.0"?>
<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" xmlns="http://quakeml.org/xmlns/bed/1.2">
<eventParameters publicID="smi:x/all">
<event publicID="smi:x/1"><preferredOriginID>smi:x/b</preferredOriginID>
<origin publicID="smi:x/a"><time><value>2020-01-01T00:00:00Z</value></time></origin>
<origin publicID="smi:x/b"><time><value>2023-04-21T13:05:09Z</value></time>
<latitude><value>0.0</value></latitude><longitude><value>-111.0</value></longitude>
<depth><value>800</value><uncertainty>30</uncertainty></depth></origin>
<magnitude publicID="smi:x/m"><mag><value>-0.5</value></mag></magnitude></event>
<event publicID="smi:x/2"></event>
<event publicID="smi:x/3"><type>not existing</type></event>
</eventParameters></q:quakeml>"""


def test_quakeml_gives_the_preferred_origin():
    table = read(QUAKEML)
    events = table.value
    assert (events.event_id.tolist(), events.time_ns.tolist()) == (["smi:x/1"], ns(T))
    assert position(events) == pytest.approx((500_000, 0, 800))  # on UTM 12's own meridian
    assert (events.magnitude[0], events.depth_error_m[0]) == (-0.5, 30)
    assert [line for line, _ in table.rejected] == [10]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: b"", "empty"),
        (lambda: bytes(range(256)) * 4, "binary"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(50), "old"),
        (lambda: b'[{"time": 1}]', "JSON"),
        (lambda: archive("a.csv", "time"), "not an xlsx"),
        (lambda: archive("xl/sharedStrings.xml", bytes(25_000_000)), "unpacks to 25 MB"),
        (lambda: workbook(A=[["time"]])[:-200], "damaged"),
        (lambda: QUAKEML[:-40], "damaged"),
        (lambda: QUAKEML.replace("?>", '?><!DOCTYPE q [<!ENTITY a "b">]>'), "DOCTYPE"),
        (lambda: "<html><body/></html>", "not QuakeML"),
        (lambda: "~Version\nVERS. 2.0 :\n", "no ~A"),
    ],
)
def test_what_is_no_table_is_refused_by_name(content, cause):
    with pytest.raises(InputError, match=f"^table.csv: .*{cause}"):
        read(content())


def test_the_row_limit_is_stated(monkeypatch):
    monkeypatch.setattr(body, "MAX_ROWS", 1)
    with pytest.raises(InputError, match="more than 1 rows"):
        read(PLAIN)


HEADERS = (
    "time date year month day hour sec ms id x y z lat lon depth_km TVDSS mag md inc azi dls"
    " channel stage vp vs thickness rate_bpm pressure tz"
)
CELLS = f'{T} 5/4/24 10:00 0 1 2 12 -999 1e308 -1e19 1.5 "1,500" 4500000 1682082309 nan x " ² 0°'


@settings(max_examples=150)
@given(st.sampled_from(list(ROLES)), st.sampled_from(",; "), st.data())
def test_any_jumble_gives_a_value_a_question_or_an_input_error(kind, separator, data):
    headers = data.draw(st.permutations(HEADERS.split()))[data.draw(st.integers(0, 25)) :]
    cell = st.sampled_from([*CELLS.split(), ""])
    rows = data.draw(st.lists(st.tuples(*[cell] * len(headers)), max_size=3))
    with suppress(InputError):
        table = read("\n".join(separator.join(row) for row in [headers, *rows]), kind)
        assert (table.value is None) == bool(table.questions)
