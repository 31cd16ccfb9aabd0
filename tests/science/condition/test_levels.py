import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from microseis.condition.levels import common_mode, running_quantile
from microseis.errors import InputError
from microseis.threads import thread_count
from tests.science.pipeline.recordings import white


@given(st.integers(10, 40), st.integers(1, 1200))
def test_common_mode_is_the_median_of_what_is_known(rows, samples):
    values = white(rows, samples)
    values[0], values[1, ::2] = np.nan, np.nan
    np.testing.assert_allclose(common_mode(values), np.nanmedian(values, axis=0), atol=1e-6)


@pytest.mark.parametrize("rows", [1, 300])  # few rows and many take different kernels
@given(st.integers(1, 80), st.integers(1, 20), st.floats(0, 0.99))
def test_a_running_quantile_matches_sorting_each_window(rows, columns, radius, quantile):
    values = np.round(white(rows, columns))  # with ties
    values[:, 3::5] = np.nan
    result = running_quantile(values, radius, quantile, quantile)[-1]
    for column in range(columns):
        window = values[-1, max(column - radius, 0) : column + radius + 1]
        known = np.sort(window[~np.isnan(window)])
        assert result[column] == known[int(quantile * len(known))]


@pytest.mark.parametrize("stated", ["0", "many", "-2"])
def test_a_bad_thread_count_is_refused(monkeypatch, stated):
    monkeypatch.setenv("DASWEB_THREADS", stated)
    with pytest.raises(InputError, match="DASWEB_THREADS"):
        thread_count()
