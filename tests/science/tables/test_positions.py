import numpy as np
import pytest

from microseis.tables import SiteFrame
from tests.science.tables.helpers import asked, position, read, said, value

SITE = SiteFrame("EPSG:32612", datum_elevation_m=1700)
DATUM = SiteFrame(datum_elevation_m=1700)
MERIDIAN = (500_000, 4_427_757.219)  # 111°W, 40°N in UTM zone 12


def catalog(header, *rows):
    return "\n".join([f"time,{header}", *(f"2023-04-21T10:00:00Z,{row}" for row in rows)])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Y,X,Z", "200,100,3000"),
        ("Easting_m,Northing_m,TVD_m", "100,200,3000"),
        ("EventEast[m],EventNorth[m],EventDepth[m]", "100,200,3000"),
        ("X/km,Y/km,DEPTHKM", "0.1,0.2,3"),
        ("E/W (usft),N/S (usft),TVD (ft)", "328.08333,656.16667,9842.5197"),
        ("x,y,Depth (ft)", "328.08399,656.16798,9842.5197"),
        ("x_err,y_err,depth_err,x_nll,y_nll,depth_nll", "1,2,3,100,200,3000"),
        ("Measured depth,E,N,Depth", "4000,100,200,3000"),
        ("x,y,z", "100,200,-3000"),
        ("WELL_X,QC_LOC_X,QC_LOC_Y,QC_LOC_Z", "7,100,200,3000"),
        ("Latitude,Departure,TVD", "200,100,3000"),
    ],
)
def test_spellings_of_a_local_position(header, row):
    assert position(value(catalog(header, row))) == pytest.approx((100, 200, 3000))


@pytest.mark.parametrize(
    ("header", "row", "mapping"),
    [
        ("latitude,longitude", "40,-111", {}),
        ("Lat (°N),Long (deg)", "40.0 N,111.0 W", {}),
        ("lat,lon", "40°0'0\"N,111°0'0\"W", {}),
        ("lat,lon,x,y", "40,249,5,6", {}),
        ("lat,lon", "40,111", {"units": {"longitude": "deg west"}}),
        ("X,Y", "-111,40", {"crs": "EPSG:4326"}),
        ("UTM_E,UTM_N", "500000,4427757.219", {}),
        ("x,y,depth (km)", "500000,4427757.219,2", {}),
        ("lat,lon,x,y", "40,-111,#REF!,6", {}),
        ("X (ft),Y (ft)", "1640416.667,14526733.476", {}),
        ("x,y", "-12356463.478,4865942.280", {"crs": "EPSG:3857"}),
        ("x,y", "10,-20", {"origin_east_m": 499_990, "origin_north_m": 4_427_777.219}),
    ],
)
def test_ways_onto_the_sites_map(header, row, mapping):
    events = value(catalog(header, row), frame=SITE, **mapping)
    assert position(events)[:2] == pytest.approx(MERIDIAN, abs=0.01)


def test_a_system_in_feet_gives_its_unit_to_bare_coordinates():
    # NAD83 Utah Central has its false origin, 500 km east and 2,000 km north, at 111.5°W 38°20'N.
    in_feet = value(catalog("x,y", "1640416.6667,6561666.6667"), frame=SITE, crs="EPSG:3566")
    in_degrees = value(catalog("lon,lat", "-111.5,38.333333333"), frame=SITE)
    assert position(in_feet)[:2] == pytest.approx(position(in_degrees)[:2], abs=2)


@pytest.mark.parametrize(
    ("header", "row", "depth_m"),
    [
        ("Depth", "2500", 2500),
        ("TVDSS", "800", 2500),
        ("Depth (mbsl)", "800", 2500),
        ("TVDSS (m)", "-2100", 3800),  # as a depth, this would be in the air
        ("Elevation (masl)", "200", 1500),
        ("lat,lon,depth", "40,-111,0.8", 2500),
        ("lat,lon,depth", "40,-111,-0.2", 1500),
    ],
)
def test_vertical_conventions(header, row, depth_m):
    assert value(catalog(header, row), frame=DATUM).depth_m.tolist() == [depth_m]


def test_a_table_may_count_from_its_own_datum():
    events = value(catalog("TVD", "2500"), frame=DATUM, datum_elevation_m=1710)
    assert events.depth_m.tolist() == [2490]


def test_without_a_site_the_frame_is_stated():
    table = read(catalog("lat,lon,elevation (m)", "40,-111,-800"))
    assert position(table.value) == pytest.approx((*MERIDIAN, 800), abs=0.01)
    assert "EPSG:32612" in said(table)
    assert "below sea level" in said(table)


@pytest.mark.parametrize(
    ("header", "row", "frame", "fields"),
    [
        ("x,y,depth", "500,300,8600", None, ["length_unit"]),
        ("x,y,depth", "0.5,0.3,2.6", None, ["length_unit"]),
        ("x,y,depth (ft)", "335000,4263000,8600", None, ["length_unit"]),
        ("x,y", "1097907,13987765", None, ["length_unit"]),
        ("x,y,depth (km)", "500,300,2", None, ["length_unit"]),
        ("depth (fathoms)", "1200", None, ["units.depth"]),
        ("X,Y", "-111.01,40.01\n2023-04-21T10:00:00Z,-111.02,40.03", None, ["crs"]),
        ("easting,depth", "500,2000", None, ["columns.north"]),
        ("depth", "-950", DATUM, ["vertical"]),
        ("x,y", "500,300", SITE, ["origin_east_m", "origin_north_m"]),
        ("x,y", "2400000,6900000", SITE, ["crs"]),
        ("lat,lon", "40,111", SITE, ["units.longitude"]),
    ],
)
def test_what_could_be_misread_is_asked(header, row, frame, fields):
    assert asked(read(catalog(header, row), frame=frame)) == fields


def test_marks_for_unknown_become_unknown():
    rows = ["335000,4263000,2500,-1.5", "-999,-999,1000000,-9.99", "0,0,NaN,n/a"]
    table = read(catalog("x,y,depth,mag", *rows, "335100,4263100,2600,0"))
    for column in (*position(table.value, slice(None)), table.value.magnitude):
        assert np.isnan(column).tolist() == [False, True, True, False]
    assert "-999 is taken as unknown" in said(table)


def test_a_real_offset_of_minus_999_is_kept():
    events = value(catalog("x,y", "-1200,0", "-999,0", "-800,0"))
    assert events.east_m.tolist() == [-1200, -999, -800]


def test_stated_marks_replace_the_usual_ones():
    events = value(catalog("x,y", "-999,0", "7,0", "lost,0"), missing_values=[7, "lost"])
    np.testing.assert_equal(events.east_m, [-999, np.nan, np.nan])
