import numpy as np
import pytest

from microseis.errors import InputError
from microseis.geometry.site import WellPath
from microseis.tables import SiteFrame
from tests.science.tables.helpers import asked, ns, position, read, said, value

T = "2023-04-21T10:00:00"
WELL = WellPath(*np.array([[0, 1000, 2000], [0, 0, 1000], [5, 5, 5], [0, 1000, 1000]], float))
LAS = """~Version
VERS. 2.0 :
WRAP. YES :
~Well
NULL. -1.0 :
EKB.M 110.0 :
~Curve
DEPT.M :
DT.US/M :
DTS.US/M :
GAMMA.API :
~A
1000.0
250.0 500.0 80.0
1000.5
-1.0 500.0 85.0
1001.0
200.0 -1.0 90.0
"""


def test_stages_follow_the_kept_rows_and_repeated_ids_are_told_apart():
    table = read(f"id,stage,time\n1,3.0,{T}\n2,3.0,never\n1,4.0,{T}\n1-2,,{T}")
    assert table.stages == ("3", "4", "")
    assert table.value.event_id.tolist() == ["1", "1-3", "1-2"]


@pytest.mark.parametrize(
    "header", ["Mw", "MomMag", "Magnitude (ML)", "mag_final", "Moment Magnitude"]
)
def test_the_magnitude_is_found_among_its_relatives(header):
    assert value(f"time,magError,moment,magNst,{header}\n{T},0.1,4e6,7,-1.5").magnitude == [-1.5]


def test_a_survey_starts_at_its_wellhead():
    text = "Depth (m),Inc,Az\n100,0,\n257.0796327,90,90\n"  # a quarter circle of 100 m radius
    path = value(text, "survey", origin_east_m=10, origin_north_m=20)
    assert position(path, 0) == (10, 20, 0)
    assert position(path, -1) == pytest.approx((110, 20, 200))


def test_one_mistyped_measured_depth_costs_one_row():
    table = read("MD,INC,AZI\n0,0,0\n100,0,0\n2000,0,0\n300,0,0\n400,0,0", "survey")
    assert table.value.md_m.tolist() == [0, 100, 300, 400]
    assert [line for line, _ in table.rejected] == [4]


def test_a_survey_that_contradicts_its_own_coordinates_says_so():
    assert "strays up to 500 m" in said(read("MD,INC,AZI,TVD\n0,0,0,0\n900,0,0,400", "survey"))


def test_a_survey_of_coordinates_alone():
    assert value("X,Y,TVD\n0,0,0\n30,0,40\n30,0,90", "survey").md_m.tolist() == [0, 50, 100]


def test_perforations_are_placed_along_the_well():
    text = "Stage,Top MD (m),Bottom MD (m)\n1,1490,1510\n2,500,\n3,2500,2510"
    table = read(text, "perforations", well=WELL)
    assert (position(table.value, 0), position(table.value, 1)) == ((500, 5, 1000), (0, 5, 500))
    assert table.value.stage.tolist() == ["1", "2"]
    assert "outside the well" in table.rejected[0].reason
    with pytest.raises(InputError, match="name a well"):
        read(text, "perforations")


def test_channels_are_sorted_and_listed_once():
    table = read("Channel,Depth\n7,1200\n5,1100\n7,1300\n6.5,1150", "channels", well=WELL)
    assert table.value.channel.tolist() == [5, 7]
    assert table.value.east_m.tolist() == [100, 200]
    assert [line for line, _ in table.rejected] == [4, 5]


def test_geophones_on_a_map():
    frame = SiteFrame("EPSG:32612", 1700)
    text = "Station,Easting,Northing,Z\nG1,335000,4263000,900\n"
    assert asked(read(text, "geophones", frame)) == ["vertical"]
    points = value(text.replace("Z", "Elev"), "geophones", frame)
    assert (points.name[0], *position(points)) == ("G1", 335_000, 4_263_000, 800)


@pytest.mark.parametrize(
    "text",
    [
        "depth,vp,vs\n0,3048,1524\n304.8,6096,3048",
        "Top Vp Vs\n0 3.048 1.524\n0.3048 6.096 3.048",
        "TVD,P velocity,S velocity\n0,10000,5000\n1000,20000,10000",
        "Depth (ft),DTCO (µs/ft),DTSM (us/ft)\n1000,50,100\n0,100,200",
        "Thickness (m),Vp (km/s),Vp/Vs\n304.8,3.048,2\n,6.096,2",
        "Top (m),Bottom (m),Vp (m/s),Vs (m/s)\n0,304.8,3048,1524\n304.8,900,6096,3048",
        "depth,vp,vs\n0,3048,1524\n304.8,3048,1524\n304.8,6096,3048",
        "TVDSS,vp,vs\n0,3048,1524\n-304.8,6096,3048",
    ],
)
def test_spellings_of_two_layers(text):
    model = value(text, "velocity")
    expected = [[0, 304.8], [3048, 6096], [1524, 3048], [0, 0]]
    np.testing.assert_allclose([model.depth_m, model.vp_m_s, model.vs_m_s, model.delta], expected)


def test_a_layer_that_no_rock_has_is_rejected():
    table = read("depth_m,vp_m_s,vs_m_s\n0,3000,1700\n50,1700,3000\n90,4.1,2.2", "velocity")
    assert [line for line, _ in table.rejected] == [3, 4]


def test_a_wrapped_sonic_log_counts_from_its_kelly_bushing():
    model = value(LAS, "velocity", SiteFrame(datum_elevation_m=100))
    np.testing.assert_equal(
        [model.depth_m, model.vp_m_s, model.vs_m_s, model.gamma],
        [[990, 991], [4000, 5000], [2000, np.nan], [0, 0]],
    )


def test_a_frac_van_export():
    text = (
        "Job Time,Backside Pressure,Treating Pressure,Clean Rate,Slurry Rate,Prop Conc\n"
        "(datetime),(psi),(psi),(bpm),(bpm),(ppa)\n"
        "04/21/2023 10:00:01,50,10000,90,100,1\n04/21/2023 10:00:00,50,,0,0,0\n"
    )
    curve = value(text, "pumping")
    assert curve.time_ns.tolist() == ns(T, "2023-04-21T10:00:01")
    assert np.isnan(curve.pressure_mpa[0])
    last = (curve.rate_m3_min[1], curve.pressure_mpa[1], curve.proppant_kg_m3[1])
    assert last == pytest.approx((15.8987, 68.9476, 119.826), rel=1e-5)


def test_pumping_units_are_never_guessed():
    assert asked(read(f"time,rate,pressure\n{T},9,60", "pumping")) == [
        "units.rate",
        "units.pressure",
    ]


def test_a_z_axis_that_points_up_from_the_surface():
    channels = value("channel,x,y,z\n0,5,5,0\n1,5,5,-10\n2,5,5,-20", "channels")
    assert channels.depth_m.tolist() == [0, 10, 20]


def test_a_stated_wellhead_wins_over_the_surveys_own_map_coordinates():
    text = "MD,INC,AZI,X,Y\n0,0,0,456000,6782000\n900,0,0,456000,6782000"
    path = value(text, "survey", origin_east_m=10, origin_north_m=20)
    assert position(path, -1) == (10, 20, 900)
