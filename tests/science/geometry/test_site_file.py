import pytest

from microseis.errors import InputError
from microseis.geometry.site_file import parse_site, read_site, referenced_tables

SITE = """
name = "Pad"
crs = "EPSG:32612"
simulated = true
velocity = "layers.csv"

[[wells]]
name = "1H"
survey = "survey.csv"
east_m = 335000
north_m = 4263000

[[fibers]]
name = "Casing"
well = "1H"
channels = "depths.csv"
channels_mapping = { length_unit = "ft" }
ignore_channels = [3, "10-12"]
sample_rate_hz = 2000
"""
TABLES = {
    "layers.csv": b"depth_m,vp_m_s,epsilon\n0,3000,0.1\n500,fast,0\n",
    "survey.csv": b"MD (m),Inc,Azi\n0,0,0\n1000,0,0\n",
    "depths.csv": b"channel,md\n0,100\n1,1000\n",
}


def test_a_site_from_uploaded_tables():
    notes = []
    site = parse_site(SITE, "site.toml", TABLES.__getitem__, notes.append)
    (fiber,) = site.fibers
    assert fiber.positions.depth_m.tolist() == pytest.approx([30.48, 304.8])
    assert fiber.positions.east_m.tolist() == [335_000, 335_000]
    assert (fiber.ignored_channels, fiber.hints.sample_rate_hz) == ((3, 10, 11, 12), 2000)
    assert (site.simulated, site.wells[0].name, site.velocity.epsilon[0]) == (True, "1H", 0.1)
    assert "layers.csv: Rejected line 3: vp_m_s 'fast' is not a number." in notes
    assert referenced_tables(SITE) == list(TABLES)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"Pad"', "Pad", "not valid TOML"),
        ('name = "Pad"', "", "name: required"),
        ("sample_rate_hz", "rate", "fibers #1 rate: unknown key"),
        ("2000", "-1", "sample_rate_hz: .*greater than 0"),
        ("10-12", "12-10", "must ascend"),
        ("EPSG:32612", "EPSG:4326", "needs a projection"),
        ('well = "1H"', 'well = "2H"', "in well '2H'"),
        ("[[fibers]]", '[[fibers]]\nname = "Casing"\n[[fibers]]', "two fibers are named"),
        ("east_m = 335000", "", "both east_m and north_m"),
        ("layers.csv", "lost.csv", "cannot open the table lost.csv"),
        ("layers.csv", "survey.csv", "survey.csv: .* Set columns.vp in velocity_mapping"),
    ],
)
def test_faults_name_the_file_and_the_cause(old, new, cause):
    with pytest.raises(InputError, match=f"^site.toml: .*{cause}"):
        parse_site(SITE.replace(old, new), "site.toml", TABLES.__getitem__)


def test_a_missing_site_file(tmp_path):
    with pytest.raises(InputError, match=r"site\.toml: No such file"):
        read_site(tmp_path / "site.toml")


def test_the_forge_site_needs_no_assumptions(real_data):
    notes = []
    site = read_site(real_data / "forge2019/site.toml", notes.append)
    positions = site.fibers[0].positions
    assert (len(positions.channel), positions.depth_m[-1]) == (960, 975.59)
    assert (site.velocity.vp_m_s[0], site.datum_elevation_m, notes) == (1568, 1701.9, [])
