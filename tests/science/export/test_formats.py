import csv
import io
import json
from dataclasses import replace
from importlib.resources import files

import numpy as np
import obspy
import openpyxl
import pytest
from lxml import etree

from microseis.catalog.events import EventTable
from microseis.errors import InputError
from microseis.export import FORMATS, CatalogInfo, rows, xlsx

# On the equator, a UTM zone's false easting lies on its central meridian: 111 W for zone 12.
INFO = CatalogInfo("Stage 3", "EPSG:32612", 1700.0, id_prefix="smi:dasweb/catalog/7")
TIMES = ["2022-04-21T13:35:37.723001Z", "2022-04-21T13:35:46.000000Z"]
EVENTS = EventTable.of(
    [np.datetime64(time[:-1], "ns").astype(np.int64) for time in TIMES],
    ["007", "unlocated"],
    east_m=[500_000, np.nan],
    north_m=[0, np.nan],
    depth_m=[2500, 2400],
    depth_error_m=[12.5, np.nan],
    magnitude=[-1.25, np.nan],
)
AWKWARD = ["=1+1", "#N/A", "<a>&]]>", 'x|"y\nz', "nul\x00\ud800", "é 日本", "same", "same", "@A1"]
AWKWARD_AS_WRITTEN = [text.replace("\x00\ud800", "\ufffd\ufffd") for text in AWKWARD]
AWKWARD_EVENTS = EventTable.of(np.arange(len(AWKWARD)), AWKWARD)
AWKWARD_INFO = replace(INFO, name="=<b>|\x07", simulated=True)


def written(name, table=EVENTS, info=INFO):
    stream = io.BytesIO()
    FORMATS[name].write(table, info, stream)
    stream.seek(0)
    return stream


def read_quakeml(table=EVENTS, info=INFO):
    stream, schemas = written("quakeml", table, info), files("obspy.io.quakeml") / "data"
    document = etree.fromstring(stream.getvalue())
    etree.RelaxNG(file=str(schemas / "QuakeML-1.2.rng")).assertValid(document)
    return obspy.read_events(stream, "QUAKEML")


def test_obspy_reads_the_quakeml():
    located, unlocated = read_quakeml()
    origin = located.preferred_origin()
    assert (origin.longitude, origin.latitude, origin.depth) == (-111, 0, 800)
    assert (str(origin.time), origin.depth_errors.uncertainty) == (TIMES[0], 12.5)
    assert located.preferred_magnitude().mag == -1.25
    assert str(located.resource_id) == "smi:dasweb/catalog/7/event/007"
    assert (unlocated.origins, unlocated.magnitudes) == ([], [])
    assert (str(unlocated.picks[0].time), unlocated.comments[0].text) == (
        TIMES[1],
        "depth_m=2400.0",
    )


def test_text_stays_text_in_quakeml():
    catalog = read_quakeml(AWKWARD_EVENTS, AWKWARD_INFO)
    assert catalog.description == "=<b>|\ufffd (simulated)"
    assert [event.event_descriptions[0].text for event in catalog] == AWKWARD_AS_WRITTEN
    assert len({str(event.resource_id) for event in catalog}) == len(AWKWARD)
    with pytest.raises(InputError, match="not a QuakeML identifier"):
        written("quakeml", info=replace(INFO, id_prefix='smi:dasweb/"'))


def test_geojson_has_points_with_elevations_and_null_for_the_unlocated():
    located, unlocated = json.load(written("geojson"))["features"]
    assert located["geometry"] == {"type": "Point", "coordinates": [-111, 0, -800]}
    assert (located["properties"]["time"], located["properties"]["depth_m"]) == (TIMES[0], 2500)
    assert (unlocated["geometry"], unlocated["properties"]["magnitude"]) == (None, None)


def test_text_stays_text_in_geojson(monkeypatch):
    monkeypatch.setattr(rows, "_ROWS_AT_ONCE", 4)
    features = json.load(written("geojson", AWKWARD_EVENTS, AWKWARD_INFO))["features"]
    assert [feature["properties"]["event_id"] for feature in features] == AWKWARD_AS_WRITTEN


def test_without_a_datum_no_depth_is_invented():
    info = replace(INFO, datum_elevation_m=None)
    assert read_quakeml(info=info)[0].origins[0].depth is None
    feature = json.load(written("geojson", info=info))["features"][0]
    assert feature["geometry"]["coordinates"] == [-111, 0]


def test_obspy_reads_the_fdsn_text():
    text = io.TextIOWrapper(written("text", EVENTS.take(np.array([0]))), "utf-8")
    (event,) = obspy.read_events(text, "EVENTTXT")
    origin = event.origins[0]
    assert (origin.longitude, origin.latitude, origin.depth) == (-111, 0, 800)
    assert (str(origin.time), event.magnitudes[0].mag) == (TIMES[0], -1.25)


def test_text_cannot_break_the_fdsn_columns():
    lines = written("text", AWKWARD_EVENTS, AWKWARD_INFO).read().decode().splitlines()
    assert [line.count("|") for line in lines] == [12] * (len(AWKWARD) + 1)
    assert lines[1] == "'=1+1|1970-01-01T00:00:00.000000|||||'=<b>_\ufffd (simulated)||||||"


def test_a_workbook_holds_numbers_and_leaves_unknowns_empty():
    header, located, unlocated = openpyxl.load_workbook(written("xlsx"))["Events"].values
    assert located[:6] == ("007", TIMES[0], None, 500_000, 0, 2500)
    assert (located[header.index("magnitude")], unlocated[header.index("east_m")]) == (-1.25, None)


def test_text_stays_text_on_every_sheet(monkeypatch):
    monkeypatch.setattr(xlsx, "EVENTS_PER_SHEET", 4)
    book = openpyxl.load_workbook(written("xlsx", AWKWARD_EVENTS, AWKWARD_INFO))
    assert book.sheetnames == ["Events", "Events 2", "Events 3", "About"]
    ids = [cell for sheet in book.worksheets[:3] for cell in sheet["A"][1:]]
    assert [cell.value for cell in ids] == AWKWARD_AS_WRITTEN
    assert {cell.data_type for cell in [*ids, book["About"]["B1"]]} == {"s"}


def test_csv_disarms_formulas():
    table = csv.DictReader(io.TextIOWrapper(written("csv", AWKWARD_EVENTS), "utf-8", newline=""))
    ids = [row["event_id"] for row in table]
    assert (ids[0], ids[5], ids[-1]) == ("'=1+1", "é 日本", "'@A1")


def test_an_empty_catalog_is_a_valid_file():
    empty = EventTable.of([])
    assert len(read_quakeml(empty)) == 0
    assert json.load(written("geojson", empty))["features"] == []
    assert openpyxl.load_workbook(written("xlsx", empty))["Events"].max_row == 1


@pytest.mark.parametrize("name", ["quakeml", "geojson", "text"])
def test_positions_that_have_no_longitude_are_refused_before_any_byte(name):
    far = replace(EVENTS, east_m=np.array([1e12, np.nan]))
    for table, crs, cause in [(EVENTS, None, "no coordinate system"), (far, INFO.crs, "event 007")]:
        stream = io.BytesIO()
        with pytest.raises(InputError, match=cause):
            FORMATS[name].write(table, replace(INFO, crs=crs), stream)
        assert stream.getvalue() == b""
    assert b"unlocated" in written(name, EVENTS.take(np.array([1])), CatalogInfo("local")).read()
