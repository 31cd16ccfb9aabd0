import csv
import json

import pytest
from click.testing import CliRunner

from dasweb.cli import main


def run(*arguments):
    return CliRunner().invoke(main, ["compare", *map(str, arguments)], catch_exceptions=False)


@pytest.fixture
def tables(tmp_path):
    a, b = tmp_path / "a.csv", tmp_path / "b.csv"
    a.write_text("event_id,time\n=1+1,2024-04-03T18:00:00.1Z\nlate,2024-04-03T19:00:00Z\n")
    b.write_text("event_id,time\nfirst,2024-04-03 12:00:00\nsecond,2024-04-03 12:10:00\n")
    return a, b


def test_forge_2019_is_six_hours_apart(real_data):
    folder = real_data / "forge2019"
    result = run(folder / "das_catalog.csv", folder / "geophone_catalog.dat", "--json")
    found = json.loads(result.stdout)
    assert (found["matched"], found["only_a"], found["offset_source"]) == (107, 3, "estimated")
    assert found["clock_offset_s"] == pytest.approx(6 * 3600 + 0.225, abs=0.01)
    assert "UTC" in result.stderr


def test_forge_2022_owes_much_to_chance(real_data):
    folder = real_data / "forge2022"
    files = folder / "das_catalog_hector.csv", folder / "geophone_catalog.csv"
    found = json.loads(run(*files, "--tolerance", 1, "--json").stdout)
    assert found["clock_offset_s"] == pytest.approx(0.21, abs=0.01)
    assert (found["matched"], found["expected_by_chance"]) == pytest.approx((1700, 700), rel=0.03)


def test_the_pairs_file_lists_every_event(tables, tmp_path):
    result = run(*tables, "--timezone-b", "America/Denver", "--out", tmp_path / "pairs.csv")
    assert "1 within 0.5 s" in result.stdout
    assert "No clock offset beats chance" in result.stderr
    rows = csv.DictReader((tmp_path / "pairs.csv").read_text().splitlines())
    assert [(r["status"], r["event_id_a"], r["event_id_b"], r["residual_s"]) for r in rows] == [
        ("matched", "'=1+1", "first", "0.1"),
        ("outside_a", "late", "", ""),
        ("only_b", "", "second", ""),
    ]


def test_an_offset_or_a_mapping_can_be_given(tables, tmp_path):
    (tmp_path / "b.json").write_text('{"timezone": "UTC-6"}')
    for options in (["--offset", 21_600], ["--mapping-b", tmp_path / "b.json"]):
        assert json.loads(run(*tables, *options, "--json").stdout)["matched"] == 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--tolerance", "0"], "--tolerance"),
        (["--offset", "nan"], "--offset"),
        (["--timezone-a", "Mars/Olympus"], "Mars/Olympus"),
        (["--site", "absent.toml"], "absent.toml"),
    ],
)
def test_bad_input_is_named(tables, options, cause):
    result = run(*tables, *options)
    assert (result.exit_code != 0, result.stdout) == (True, "")
    assert cause in result.stderr
