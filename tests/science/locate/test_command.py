import csv
import json

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from dasweb.cli import main
from microseis.errors import InputError
from microseis.locate.picks_file import read_picks
from microseis.times import format_time

HEADER = "event_id,fiber,channel,phase,time\n"
ROW = "e1,V,3,P,2024-04-03T17:19:29.781669Z\n"
SITE = 'name = "s"\nvelocity = "v.csv"\n[[fibers]]\nname = "V"\nchannels = "c.csv"\n'
CHANNELS = {("V", n): (0, 0, 1500 + 20 * n) for n in range(40)}
GEOPHONES = {("G1", 0): (400, 0, 1900), ("G2", 0): (0, 500, 1800)}


@pytest.fixture
def locate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    picks = [
        f"big,{name},{n},{phase},{format_time(10**18 + round(1e9 * distance_m / speed))}\n"
        for (name, n), at in (CHANNELS | GEOPHONES).items()
        for distance_m in [np.linalg.norm(np.subtract(at, (120, 160, 2050)))]
        for phase, speed in (("P", 4000), ("S", 2300))
    ]
    place = "east_m,north_m,depth_m\n"
    files = {
        "site.toml": SITE,
        "v.csv": "depth_m,vp_m_s,vs_m_s\n0,4000,2300\n",
        "c.csv": f"channel,{place}"
        + "".join(f"{n},0,0,{m[2]}\n" for (_, n), m in CHANNELS.items()),
        "g.csv": f"name,{place}G1,400,0,1900\nG2,0,500,1800\n",
        "picks.csv": HEADER + "".join(picks) + ROW,
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    arguments = ["locate", "picks.csv", "--site", "site.toml", "--out", "out"]
    return lambda *more: CliRunner().invoke(main, [*arguments, *more])


def events(folder):
    return list(csv.DictReader((folder / "out/events.csv").read_text().splitlines()))


def test_every_event_is_written_located_or_not(locate, tmp_path):
    assert "no fiber or geophone G1, G2" in locate().stderr
    big, small = events(tmp_path)
    assert (big["shape"], big["east_m"], big["north_m"]) == ("ring", "", "")
    assert float(big["radial_m"]) == pytest.approx(200, abs=2)
    assert (small["time"], small["range_m"]) == ("2024-04-03T17:19:29.781669Z", "")
    assert "too few picks" in small["unlocated_reason"]
    assert list(json.loads((tmp_path / "out/locations.json").read_text())) == ["big"]


def test_geophones_give_the_azimuth(locate, tmp_path):
    locate("--geophones", "g.csv", "--set", "velocity_error=0.01")
    big = events(tmp_path)[0]
    assert (float(big["east_m"]), float(big["north_m"])) == pytest.approx((120, 160), abs=3)


@pytest.mark.parametrize(
    ("change", "cause"), [("speed=1", "none of"), ("min_picks=1", "min_picks")]
)
def test_a_bad_setting_is_named(locate, change, cause):
    result = locate("--set", change)
    assert result.exit_code == 2
    assert cause in result.stderr


@pytest.mark.parametrize(
    "data",
    [
        (HEADER + ROW).encode("utf-16"),
        ("Stage 3\n\n" + HEADER.upper() + ROW + ",,,,\n").replace(",", ";").encode(),
        (HEADER + "e1, V ,3.0,p,2024-04-03 11:19:29.781669-06:00\n" + HEADER).encode(),
    ],
)
def test_spellings_give_the_same_pick(data):
    (event,) = read_picks(data, "picks.csv")
    (picks,) = event.picks["V"]
    assert (event.event_id, picks.phase, picks.channel.tolist()) == ("e1", "P", [3])
    assert format_time(event.first_arrival_ns) == "2024-04-03T17:19:29.781669Z"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("phase", "wave", "no column phase"),
        (",P,", ",Q,", "line 2: phase 'Q'"),
        (",3,", ",-3,", "line 2: channel '-3'"),
        ("2024-04-03T", "03/04/2024 ", "line 2: time"),
        ("29.78", "29,78", "line 2: it has more cells"),
        ("e1", "", "line 2: its event_id is empty"),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, cause):
    with pytest.raises(InputError, match=f"picks.csv: .*{cause}"):
        read_picks((HEADER + ROW).replace(old, new).encode(), "picks.csv")


@given(st.integers(0, len(ROW)), st.text(max_size=4))
def test_a_damaged_row_is_read_or_refused(at, text):
    try:
        found = read_picks((HEADER + ROW[:at] + text + ROW[at + 1 :]).encode(), "picks.csv")
    except InputError as error:
        assert str(error).startswith("picks.csv: ")
    else:
        assert len(found) <= 1
