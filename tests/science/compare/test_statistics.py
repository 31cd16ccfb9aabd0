import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest

from microseis.compare.magnitudes import fit_magnitudes, frequency_magnitude
from microseis.compare.rates import cumulative_counts, event_density, rate_histogram
from microseis.compare.shares import share_detected
from tests.science.compare.catalogs import ns

TIMES = st.lists(st.floats(0, 1e8), max_size=30).map(ns)


def gutenberg_richter(rng, count, b_value, step):
    """Complete from the bin at -1, and ever less so below it."""
    magnitude = -1.5 + rng.exponential(np.log10(np.e) / b_value, count)
    seen = rng.random(count) < 10 ** (4 * (magnitude + 1 + step / 2))
    return np.round(magnitude[seen] / step) * step


@given(TIMES, TIMES, st.integers(2, 200))
def test_histograms_share_bins_and_lose_nothing(a, b, max_bins):
    rates = rate_histogram([a, b], max_bins)
    assert len(rates.edges_ns) <= max_bins + 1
    for times, counts in zip((a, b), rates.counts, strict=True):
        assert counts.sum() == len(times)
        assert np.array_equal(counts, np.diff(np.searchsorted(np.sort(times), rates.edges_ns)))


def test_a_two_hour_stage_gets_bins_of_two_minutes():
    assert rate_histogram([ns([0, 7200])]).bin_s == 120


def test_cumulative_counts_are_exact_and_few():
    curve = cumulative_counts(ns(np.arange(10_000)[::-1]), max_points=50)
    assert (len(curve.count), curve.count[0], curve.count[-1]) == (50, 1, 10_000)
    assert np.array_equal(curve.time_ns, ns(curve.count - 1))


def test_density_folds_time_into_rows_of_five_minutes():
    density = event_density(ns([2.1, 2.9, 307]))
    assert (density.row.tolist(), density.second.tolist()) == ([0, 1], [2, 7])
    assert (density.start_ns, density.events_per_s.tolist()) == (ns(0), [2, 1])


@given(TIMES)
def test_density_stays_bounded_and_keeps_every_event(times):
    density = event_density(times, max_rows=20)
    assert density.row.max(initial=0) < 20
    assert density.events_per_s.sum() * density.cell_s == pytest.approx(len(times))


@pytest.mark.parametrize("step", [1e-6, 0.01, 0.1, 0.2, 0.25])
@pytest.mark.parametrize("b_value", [0.8, 1.6])
def test_the_b_value_is_unbiased_and_its_error_is_its_scatter(b_value, step):
    rng = np.random.default_rng(0)
    samples = (gutenberg_richter(rng, 10_000, b_value, step) for _ in range(60))
    fits = [frequency_magnitude(sample).fit for sample in samples]
    estimates = np.array([fit.b_value for fit in fits])
    assert estimates.mean() == pytest.approx(b_value, rel=0.02)
    assert np.mean([fit.b_value_error for fit in fits]) == pytest.approx(estimates.std(), rel=0.3)
    assert -1 <= np.median([fit.completeness for fit in fits]) <= -0.75


@pytest.mark.parametrize("values", [[], [np.nan, 1e6], [1.0] * 500, np.linspace(0, 2, 40)])
def test_too_few_magnitudes_give_counts_but_no_b_value(values):
    distribution = frequency_magnitude(np.array(values))
    assert distribution.fit is None
    assert distribution.cumulative.max(initial=0) == sum(abs(m) < 10 for m in values)


def test_noise_in_both_scales_does_not_flatten_the_fit():
    rng = np.random.default_rng(0)
    true = rng.normal(-1, 0.4, 20_000)
    a, b = np.array([true, 1.2 * true + 0.5]) + rng.normal(0, 0.2, (2, len(true)))
    fit = fit_magnitudes(np.append(a, np.nan), np.append(b, 1))
    assert (fit.slope, fit.intercept, fit.mean_difference) == pytest.approx(
        (1.2, 0.5, -0.3), abs=0.02
    )
    assert fit_magnitudes(np.ones(9), b[:9]) is None


def test_shares_carry_wilsons_interval():
    shares = share_detected(np.array([0.3] * 3 + [1.0, np.nan]), np.array([0.3] * 7 + [0.0]))
    assert shares.centre == pytest.approx([0.05, 0.35, 1.05])
    assert shares.share == pytest.approx([0, 0.3, 1])
    for n, (hits, trials) in enumerate([(0, 1), (3, 10), (1, 1)]):
        interval = binomtest(hits, trials).proportion_ci(method="wilson")
        assert (shares.low[n], shares.high[n]) == pytest.approx(interval, abs=1e-6)
    assert len(share_detected(np.empty(0), np.empty(0)).share) == 0
