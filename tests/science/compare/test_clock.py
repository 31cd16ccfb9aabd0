import numpy as np
import pytest

from microseis.compare import lags
from microseis.compare.clock import estimate_offset_ns
from tests.science.compare.catalogs import bursty, ns, staged, steady, two_views


def offset_s(a, b):
    found = estimate_offset_ns(np.sort(ns(a)), np.sort(ns(b)))
    return None if found is None else found / 1e9


@pytest.mark.parametrize(
    ("process", "count", "span_s", "true_s"),
    [
        (steady, 60, 86_400, 0.21),
        (steady, 400, 86_400, -7 * 3600 - 0.4),
        (staged, 2000, 40_000, 5.75 * 3600 + 18),
        (bursty, 2000, 86_400, -3.5 * 3600 + 431.07),
        (steady, 40_000, 2000, 26 * 3600 - 3.3),  # ten a second in each catalog
        (steady, 20_000, 60 * 86_400, 13 * 3600),
    ],
)
def test_the_offset_is_found(process, count, span_s, true_s):
    rng = np.random.default_rng(count)
    a, b = two_views(rng, process(rng, count, span_s), true_s)
    assert offset_s(a, b) == pytest.approx(true_s, abs=0.02)


@pytest.mark.parametrize("seed", range(5))
def test_a_dominant_swarm_neither_hides_the_offset_nor_blurs_it(seed):
    rng = np.random.default_rng(seed)
    seconds = np.append(steady(rng, 100, 40_000), 9000 + rng.exponential(2, 1000))
    assert offset_s(*two_views(rng, seconds, 3637)) == pytest.approx(3637, abs=0.1)


def test_dense_catalogs_that_share_a_tenth_of_their_events():
    rng = np.random.default_rng(0)
    b = steady(rng, 100_000, 10_000)
    a = np.append(b[:10_000] + rng.normal(0, 0.03, 10_000), steady(rng, 90_000, 10_000))
    assert offset_s(a + 3637, b) == pytest.approx(3637, abs=0.02)


def test_three_events_are_enough_for_a_time_zone():
    b = np.array([12.0, 950.3, 4001.7])
    assert offset_s(b + 21_600.2, b) == pytest.approx(21_600.2)


def test_times_cut_to_whole_seconds_still_give_the_zone():
    rng = np.random.default_rng(0)
    a, b = two_views(rng, staged(rng, 2000, 40_000), 3600)
    assert offset_s(np.floor(a), np.floor(b)) == 3600


def test_a_clock_that_drifts_gives_its_middle_offset():
    b = steady(np.random.default_rng(0), 500, 86_400)
    assert offset_s(b * (1 + 3 / 86_400) + 60, b) == pytest.approx(61.5, abs=0.3)


@pytest.mark.parametrize("process", [steady, staged, bursty])
@pytest.mark.parametrize("count", [1, 30, 3000])
def test_unrelated_catalogs_have_no_offset(process, count):
    rng = np.random.default_rng(count)
    assert offset_s(process(rng, count, 20_000), process(rng, count, 20_000)) is None


def test_one_burst_in_each_catalog_is_no_evidence():
    rng = np.random.default_rng(0)
    assert offset_s(steady(rng, 40, 1) + 3600, steady(rng, 40, 1)) is None


@pytest.mark.parametrize("pairs_per_fft", [1, 10**9])
def test_both_ways_of_counting_lags_count_every_pair(monkeypatch, pairs_per_fft):
    monkeypatch.setattr(lags, "_PAIRS_PER_FFT", pairs_per_fft)
    rng = np.random.default_rng(0)
    a, b = (np.sort(rng.choice(2_500_000, 400, replace=False)) for _ in range(2))
    b = np.union1d(b, [a[0] + lags.MAX_LAG, a[-1] - lags.MAX_LAG])
    every = (a[:, None] - b).ravel()
    expected = np.bincount(every[np.abs(every) <= lags.MAX_LAG] + lags.MAX_LAG)
    assert np.array_equal(lags.count_lags(a * lags.BIN_NS, b * lags.BIN_NS), expected)
