import pytest
from click.testing import CliRunner

from dasweb.cli import main

ROW = "1,2024-04-05T16:00:00.000000Z,,,,2438.4,,,,,1.5"


@pytest.fixture
def catalog(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text("Time,Size,Depth\n5/4/2024 10:00,1.5,8000\nlater,1,8000\n")
    return lambda line: CliRunner().invoke(main, ["catalog", *line.split()], catch_exceptions=False)


def test_open_questions_name_their_options_and_nothing_is_written(catalog, tmp_path):
    result = catalog("in.csv --out events.csv")
    assert result.exit_code == 1
    assert "--date-order (dmy | mdy)" in result.stderr
    assert "--length-unit" in result.stderr
    assert not (tmp_path / "events.csv").exists()


def test_answers_are_saved_for_the_next_table(catalog, tmp_path):
    answers = "--date-order dmy --unit depth=ft --timezone America/Denver --column magnitude=Size"
    result = catalog(f"in.csv {answers} --save-mapping saved.json --out events.csv")
    assert (tmp_path / "events.csv").read_text().splitlines()[1:] == [ROW]
    assert "Rejected line 3: Time 'later'" in result.stderr
    assert catalog("in.csv --mapping saved.json").stdout.splitlines()[1:] == [ROW]
    assert "2024-05-04" in catalog("in.csv --mapping saved.json --date-order mdy").stdout


def test_a_site_gives_the_datum(catalog, tmp_path):
    (tmp_path / "site.toml").write_text('name = "Pad"\ndatum_elevation_m = 1000')
    answers = "--date-order dmy --length-unit m --vertical depth_below_sea_level"
    assert ",9000.0," in catalog(f"in.csv {answers} --site site.toml").stdout


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("lost.csv", "lost.csv: No such file"),
        ("in.csv --timezone Nowhere", "not a time zone"),
        ("in.csv --mapping in.csv", "in.csv: Invalid JSON"),
        ("in.csv --column depth", "ROLE=HEADER"),
    ],
)
def test_bad_input_is_explained(catalog, line, cause):
    result = catalog(line)
    assert result.exit_code != 0
    assert cause in result.stderr
