import numpy as np
import pytest

from microseis.detect.hyperbolas import hyperbolas, scan
from microseis.detect.semblance import coherence_at
from microseis.errors import InputError
from microseis.geometry.site_file import read_site
from microseis.read import build_record, inspect_file
from tests.science.pipeline.recordings import FIBER, add_event, at, record_of, run, times_s, white


def hyperbolic_pulse(apex_m, range_m, speed_m_s, rows=96):
    path_m = np.hypot(range_m, (np.arange(rows) + 0.5) * 4.0 - apex_m)
    after_s = np.arange(1500) / 500 - 1 - (path_m[:, None] - path_m.min()) / speed_m_s
    return (np.sin(2 * np.pi * 40 * after_s) * np.exp(-((after_s / 0.02) ** 2))).astype("f4")


@pytest.mark.parametrize("source", [(190, 100, 2500), (-800, 300, 5000), (330, 600, 3000)])
def test_a_hyperbola_has_a_semblance_near_one_where_it_begins(source):
    curves = hyperbolas(96, 4.0, 500.0, 1800.0)
    semblance, _ = scan(hyperbolic_pulse(*source) + 0.05 * white(96, 1500), curves, 8)
    start_s = np.arange(len(semblance)) * 4 / 500  # of a window of 64 ms; the pulse is at 1 s
    assert 0.85 < np.interp(0.968, start_s, semblance) <= semblance.max() <= 1.0001
    assert start_s[semblance.argmax()] <= 1 <= start_s[semblance.argmax()] + 0.0641
    assert np.median(semblance) < 0.05


def test_it_finds_an_event_too_faint_for_sta_lta_in_any_chunking(tmp_path):
    values = white(120, 20_000)
    add_event(values, 9.9, peak=1.3)
    record = record_of(tmp_path, values)
    assert run(record)[0] == []
    whole, parts = (run(record, detector="semblance", max_chunk_s=s)[0] for s in (120, 5))
    assert times_s(whole) == times_s(parts) == [pytest.approx(9.95, abs=0.1)]


def test_any_time_gets_a_coherence_score(tmp_path):
    values = white(120, 8000)
    add_event(values, 4, peak=10)
    (segment,) = record_of(tmp_path, values).segments
    event, quiet = (coherence_at(segment, FIBER, at(seconds)) for seconds in (4, 1))
    assert event.ratio > 4 * quiet.ratio
    assert coherence_at(segment, FIBER, at(100)) is None


def test_it_finds_most_real_records(real_data):
    (fiber,) = read_site(real_data / "forge2019" / "site.toml").fibers
    record = build_record(map(inspect_file, (real_data / "forge2019" / "events").iterdir()))
    found = run(record, fiber, detector="semblance")[0]
    assert len({detection.time_ns // 10**10 for detection in found}) >= 10


def test_it_asks_for_the_spacing(tmp_path):
    with pytest.raises(InputError, match="needs the channel spacing"):
        run(record_of(tmp_path, white(40, 500), spacing_m=None), detector="semblance")
