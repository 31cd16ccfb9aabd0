import csv

import numpy as np
import pytest
from click.testing import CliRunner

from dasweb.cli import main
from microseis.simulate import write_demo_stage
from tests.science.pipeline.recordings import add_event, white


def process(*arguments):
    return CliRunner().invoke(main, ["process", *map(str, arguments)], catch_exceptions=False)


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_three_fibers_give_one_catalog_despite_bad_files(tmp_path):
    stage = write_demo_stage(tmp_path / "in", duration_s=12, file_s=4, rate_hz=500, events=4)
    (tmp_path / "in" / "simulated_H1_broken.sgy").write_bytes(b"not a recording")
    (tmp_path / "in" / "stranger.sgy").write_bytes(stage.files[0].read_bytes())
    result = process(tmp_path / "in", "--site", stage.site_file, "--out", tmp_path / "out")

    assert result.exit_code == 0
    assert "Skipped simulated_H1_broken.sgy: " in result.stderr
    assert "stranger.sgy: its name matches no fiber" in result.stderr
    assert "H2: a gap of 0.8 s" in result.stderr
    events = rows(tmp_path / "out" / "events.csv")
    times_ns = np.array([event["time"][:-1] for event in events], "datetime64[ns]").astype(int)
    assert (times_ns - stage.sources.time_ns) / 1e9 == pytest.approx([0] * 4, abs=0.01)


def test_a_bare_array_needs_its_sampling_and_obeys_settings(tmp_path):
    values = white(200, 4000)
    add_event(values, 2.0, peak=60)
    np.save(tmp_path / "bare.npy", values)
    arguments = tmp_path / "bare.npy", "--out", tmp_path, "--time-axis", "columns"
    refused = process(*arguments)
    assert refused.exit_code == 1
    assert "bare.npy: the file gives no start time or sample rate" in refused.stderr

    arguments += "--sample-rate-hz", 1000, "--start-time", "2024-01-01T00:00:00Z"
    assert process(*arguments, "--detector", "sta-lta").stdout.startswith("1 event in")
    picked = {(pick["event_id"], pick["phase"]) for pick in rows(tmp_path / "picks.csv")}
    assert picked == {(rows(tmp_path / "events.csv")[0]["event_id"], phase) for phase in "PS"}

    deaf = (
        "--detector=sta-lta",
        "--set",
        "sta_lta.trigger=coincidence",
        "--set",
        "sta_lta.on_ratio=1000",
    )
    assert process(*arguments, *deaf).stdout.startswith("0 events")


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--set=sta_lta.nothing=1", "sta_lta.min_rise"),
        ("--set=conditioning.low_hz=-1", "conditioning.low_hz: Input should be greater"),
        ("--set=conditioning.low_hz=190", "high corner must be at least"),
        ("--sample-rate-hz=fast", "--sample-rate-hz"),
        ("--detector=sta-lta", "no usable recording in"),
    ],
)
def test_bad_input_is_explained(tmp_path, option, cause):
    result = process(tmp_path, "--out", tmp_path / "out", option)
    assert result.exit_code != 0
    assert cause in result.stderr
    assert not (tmp_path / "out").exists()
