import json

import pytest
from click.testing import CliRunner

from dasweb.cli import main
from tests.science.read import writers as w


def inspect(*arguments):
    return CliRunner().invoke(main, ["inspect", *map(str, arguments)])


def test_json_has_null_where_the_file_does_not_say(tmp_path):
    result = inspect(w.write_segy(tmp_path / "a.sgy", w.noise()), "--json")
    assert json.loads(result.stdout) == {
        "format": "SEG-Y",
        "start_time": "2024-04-03T12:30:05.250000Z",
        "end_time": "2024-04-03T12:30:05.450000Z",
        "sample_rate_hz": 1000,
        "channels": 6,
        "samples": 200,
        "channel_spacing_m": None,
        "first_channel_m": None,
        "gauge_length_m": None,
        "units": None,
        "warnings": ["It gives no channel spacing. Supply the channel spacing."],
    }


def test_text_goes_to_standard_output_and_warnings_to_standard_error(tmp_path):
    result = inspect(w.write_segy(tmp_path / "a.sgy", w.noise()))
    assert "Sample rate      1000 Hz\n" in result.stdout
    assert "Channel spacing  unknown\n" in result.stdout
    assert result.stderr == "Warning: It gives no channel spacing. Supply the channel spacing.\n"


def test_options_supply_the_sampling(tmp_path):
    options = "--start-time 2024-04-03T12:00:00Z --sample-rate-hz 500 --channel-spacing-m 2"
    path = w.write_npy(tmp_path / "a.npy", w.noise())
    summary = json.loads(inspect(path, "--json", "--time-axis", "rows", *options.split()).stdout)
    assert (summary["channels"], summary["warnings"]) == (200, [])
    assert summary["end_time"] == "2024-04-03T12:00:00.012000Z"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "a.sgy: it is empty"),
        (["--sample-rate-hz", "0"], "--sample-rate-hz"),
        (["--start-time", "noon"], "--start-time"),
    ],
)
def test_bad_input_is_a_message(tmp_path, options, message):
    (tmp_path / "a.sgy").touch()
    result = inspect(tmp_path / "a.sgy", *options)
    assert isinstance(result.exception, SystemExit)
    assert (result.exit_code != 0, result.stdout) == (True, "")
    assert message in result.stderr
