import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from microseis.compare.matching import Events, match
from microseis.errors import InputError


def scattered(rng, count, span_ns):
    position_m = rng.uniform(0, 100, (count, 3))
    position_m[rng.random((count, 3)) < 0.15] = np.nan
    return Events(np.sort(rng.integers(span_ns, size=count)), position_m)


@settings(max_examples=300)
@given(
    counts=st.tuples(st.integers(0, 60), st.integers(0, 60)),
    span_ns=st.integers(1, 1000),
    tolerance_ns=st.integers(1, 60),
    max_distance_m=st.sampled_from([None, 30, 60, 1000]),
    seed=st.integers(0, 10**6),
)
def test_the_matching_is_as_good_as_scipys(counts, span_ns, tolerance_ns, max_distance_m, seed):
    rng = np.random.default_rng(seed)
    a, b = (scattered(rng, count, span_ns) for count in counts)
    residual = np.abs(a.time_ns[:, None] - b.time_ns)
    distance_m = np.sqrt(np.nansum((a.position_m[:, None] - b.position_m) ** 2, axis=2))
    allowed = (residual <= tolerance_ns) & (distance_m <= (max_distance_m or np.inf))
    best = linear_sum_assignment(np.where(allowed, residual, 10**6))

    rows_a, rows_b = match(a, b, tolerance_ns, max_distance_m)

    assert allowed[rows_a, rows_b].all()
    assert len(set(rows_a)) == len(set(rows_b)) == len(rows_a) == allowed[best].sum()
    assert residual[rows_a, rows_b].sum() == residual[best][allowed[best]].sum()


def test_a_hopeless_tolerance_is_refused_before_it_fills_the_memory():
    crowd = Events(np.arange(20_000), np.full((20_000, 3), np.nan))
    with pytest.raises(InputError, match="within the tolerance"):
        match(crowd, crowd, 10**9)
