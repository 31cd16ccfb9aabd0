import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal

from microseis.locate.evidence import _surprises, weigh


@given(st.integers(0, 99), st.integers(1, 30))
def test_the_surprise_is_a_gaussians_negative_log_density(seed, size):
    random = np.random.default_rng(seed)
    roots = random.standard_normal((4, size, size))
    parts, variances, residual = roots @ roots.mT, random.random((1, 4)), random.normal(size=size)
    covariance = np.eye(size) + np.tensordot(variances[0], parts, 1)
    expected = -multivariate_normal(cov=covariance).logpdf(residual) - size * np.log(2 * np.pi) / 2
    assert _surprises(residual, np.eye(size), parts, variances) == pytest.approx([expected])


@pytest.mark.parametrize("rough", [0.1, 1, 6])
def test_residuals_size_their_own_scatter(rough):
    parts = np.array([np.eye(200), *np.zeros((3, 200, 200))])
    residual = np.random.default_rng(0).normal(0, rough, 200)
    assert weigh(residual, np.zeros((200, 200)), parts)[0] ** 0.5 == pytest.approx(rough, rel=0.45)
