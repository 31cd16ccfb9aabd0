"""The default detector with its shipped weights, through the pipeline."""

import csv

import numpy as np
import pytest

from benchmarks.detection_accuracy import delays_s
from benchmarks.detection_noise import QUIET_RECORDS, RATE_HZ, forge_like_noise
from microseis.errors import InputError
from microseis.geometry.site_file import read_site
from microseis.pipeline import ProcessSettings, plan_chunks, process_chunk
from microseis.read import build_record, inspect_file
from microseis.simulate.noise import FiberNoise
from tests.science.networks.tiny import write_tiny_model
from tests.science.pipeline import recordings
from tests.science.pipeline.recordings import (
    FIBER,
    START_NS,
    VP_M_S,
    VS_M_S,
    add_event,
    distances_m,
    record_of,
    times_s,
    white,
)


def detect(record, fiber=FIBER, **options):
    return recordings.run(record, fiber, detector="neural", **options)[0]


@pytest.mark.parametrize("has_site", [True, False])
def test_each_real_record_gives_exactly_one_event_by_default(real_data, has_site):
    forge = real_data / "forge2019"
    fiber = read_site(forge / "site.toml").fibers[0] if has_site else FIBER
    events = [inspect_file(path) for path in (forge / "events").glob("*.sgy")]
    assert len(delays_s(events, fiber, ProcessSettings())) == 14


def test_s_minus_p_of_real_records_grows_with_their_published_distance(real_data):
    forge, errors = real_data / "forge2019", []
    site = read_site(forge / "site.toml")
    (fiber,), lag_m_s = (
        site.fibers,
        1 / (1 / site.velocity.vs_m_s[-1] - 1 / site.velocity.vp_m_s[-1]),
    )
    for row in csv.DictReader((forge / "published_events.csv").read_text().splitlines()):
        (event,) = detect(build_record([inspect_file(forge / "events" / row["file"])]), fiber)
        if len(event.picks) == 2:
            p, s = event.picks
            lag_s = np.median((s.time_ns - np.interp(s.channel, p.channel, p.time_ns))[-20:]) / 1e9
            errors.append(abs(lag_m_s * lag_s / float(row["range_m"]) - 1))
    assert len(errors) >= 10
    assert np.median(errors) < 0.1


def test_noise_gives_nothing_whether_continuous_or_in_seconds(real_data, tmp_path):
    for name in ("iDAS005_tdms_example.626.tdms", "FORGE_78-32_iDASv3-P11_UTC190428135038.sgy"):
        assert detect(build_record([inspect_file(real_data / "interrogators" / name)])) == []
    noise = forge_like_noise(real_data / "forge2019" / "events" / QUIET_RECORDS[0], 6, seed=1)
    for values in (noise, *np.split(noise, 6, axis=1)):
        assert detect(record_of(tmp_path, values, RATE_HZ, 1.02)) == []
    assert detect(record_of(tmp_path, FiberNoise(160, 500, 4.0).samples(0, 20_000), 500)) == []


def test_faults_of_the_instrument_are_not_events(tmp_path):
    values = white(160, 16_000) + 200 * white(160, 1, seed=1)
    values[:, 2005:2700] = 0
    values[:, 5000:5100] = np.nan
    values[:, 8000] += 100 * white(160, 1, seed=2)[:, 0]
    values[:12, 10_000:10_300] += 100 * white(12, 300, seed=3)
    values[:, 13_000:13_200] += 100 * white(1, 200, seed=4)
    assert detect(record_of(tmp_path, values)) == []


@pytest.mark.parametrize(
    ("channels", "rate_hz", "spacing_m"),
    [(24, 1000, 8), (60, 250, 16), (100, 10_000, 4), (500, 2000, 1), (400, 700, 4)],
)
def test_any_sampling_and_either_direction_work(tmp_path, channels, rate_hz, spacing_m):
    values = white(channels, 2 * rate_hz)
    add_event(values, 1.0, 30, rate_hz, spacing_m)
    for each in (values, values[::-1]):
        found = detect(record_of(tmp_path, each, rate_hz, spacing_m))
        assert times_s(found) == pytest.approx([1.0], abs=0.05)


@pytest.mark.parametrize("shape", [(1, 3000), (3, 3000), (20, 1), (20, 5), (200, 130)])
def test_a_scrap_of_a_record_gives_nothing(tmp_path, shape):
    assert detect(record_of(tmp_path, white(*shape))) == []


def test_picks_are_within_a_sample_and_state_their_error(tmp_path):
    values = white(400, 2000)
    origin_s = add_event(values, 1.0, peak=100, spacing_m=2.0)
    (event,) = detect(record_of(tmp_path, values, spacing_m=2.0))
    assert [picks.phase for picks in event.picks] == ["P", "S"]
    for picks, velocity in zip(event.picks, (VP_M_S, VS_M_S), strict=True):
        true_s = origin_s + distances_m(400, 2.0)[picks.channel] / velocity
        error_s = (picks.time_ns - START_NS) / 1e9 - true_s
        assert len(error_s) > 80
        assert np.median(np.abs(error_s)) < 0.002
        assert np.median(np.abs(error_s - np.median(error_s))) < 0.0005
        assert np.mean(np.abs(error_s) < 2 * picks.error_s) > 0.8


def test_chunks_find_what_the_whole_record_does_even_in_a_swarm(tmp_path):
    arrivals_s = [0.3, 6.4, *np.arange(12.4, 13.15, 0.1), 19.19]
    values = white(128, 12_000)
    for arrival_s in arrivals_s:
        add_event(values, arrival_s, peak=15, rate_hz=500)
    record = record_of(tmp_path, values, 500, cuts=(8020,))
    whole, chunked = detect(record), detect(record, max_chunk_s=6.4)
    assert times_s(whole) == pytest.approx(arrivals_s, abs=0.045)
    assert times_s(chunked) == pytest.approx(times_s(whole), abs=1e-6)
    for a, b in zip(whole, chunked, strict=True):
        assert [p.channel.tolist() for p in a.picks] == [p.channel.tolist() for p in b.picks]


def test_a_threshold_or_another_model_changes_what_is_found(tmp_path):
    values = white(128, 2000)
    add_event(values, 1.0, peak=2)
    record, settings = record_of(tmp_path, values), ProcessSettings()
    (event,) = detect(record, network={"threshold": 0.3})
    assert detect(record, network={"threshold": event.confidence + 0.0005}) == []
    (chunk,) = plan_chunks(record, settings)
    untrained = write_tiny_model(tmp_path / "tiny.safetensors")
    assert process_chunk(record, chunk, FIBER, settings, model=untrained).detections == []
    with pytest.raises(InputError, match="sta-lta detector uses no model"):
        plan_chunks(record, ProcessSettings(detector="sta-lta"), FIBER, model=untrained)


def test_sampling_that_the_model_does_not_accept_is_refused(tmp_path):
    with pytest.raises(InputError, match="working rate of 250 to 1300 Hz, not 100 Hz"):
        detect(record_of(tmp_path, white(20, 500), rate_hz=100))
