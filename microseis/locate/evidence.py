"""How large each kind of error is, judged by how likely it makes an event's residuals."""

import numpy as np
from numba import njit

from microseis.locate.arrivals import Floats, Ints

# The factors tried on each standard deviation.
_ROUGH = 2.0 ** np.arange(-5, 5.0)  # of the usual pick error, from one bin to the next
_SMOOTH = 1.6 ** np.arange(-8, 7.0)  # the same, over the correlation length
_BROAD = 2.0 ** np.arange(-5, 3.0)  # the same, over a whole curve
_STRUCTURE = 3.0 ** np.arange(-5, 1.0)  # of the velocity error: a model may err in its scale alone
_FACTORS = np.stack(np.meshgrid(_ROUGH, _SMOOTH, _BROAD, _STRUCTURE, indexing="ij"), axis=-1)
_USUAL = 3, 7, 4, 4  # the node where the climb begins


def _prior_costs() -> Floats:
    """Log-normal. One fiber cannot show a shift of its curves, but poor picks make one likely."""
    rough, smooth, broad, _ = np.moveaxis(np.log(_FACTORS), -1, 0)
    rough, smooth, broad = rough - rough[_USUAL], smooth - smooth[_USUAL], broad - smooth
    # Matched waveforms often give picks many times finer than the usual error.
    rough, smooth = (np.maximum(each, each / 2) for each in (rough, smooth))
    # The three least structures all say that the model's shape is right, so they share one chance.
    # But picks so fine come only through plain rock, which makes that likelier.
    shared = np.log(3) * (_STRUCTURE[2] >= _STRUCTURE) * (smooth > -0.7)
    return (rough**2 / 2 + smooth**2 + broad**2) / 2 + shared


_PRIOR_COSTS = _prior_costs()


def weigh(residual_s: Floats, fixed: Floats, parts: Floats) -> Floats:
    """The posterior mean of each part's squared factor, over the nodes met on a climb.

    The residuals' covariance is `fixed` plus the parts: rough, smooth, broad and structure.
    """
    costs, node = np.full(_PRIOR_COSTS.shape, np.inf), _USUAL
    while True:
        around = _neighbourhood(node)
        new = tuple(around[np.isinf(costs[*around.T])].T)
        costs[new] = _PRIOR_COSTS[new] + _surprises(residual_s, fixed, parts, _FACTORS[new] ** 2)
        if (best := costs[*around.T].argmin()) == 0:
            break
        node = tuple(around[best])
    met = np.isfinite(costs)
    weight = np.exp(costs[node] - costs[met])
    return weight @ _FACTORS[met] ** 2 / weight.sum()


_MOVES = np.vstack([np.zeros(4), -np.eye(4), np.eye(4)]).astype(np.int64)


def _neighbourhood(node: tuple[int, ...]) -> Ints:
    """The node itself comes first."""
    around = _MOVES + node
    return around[((around >= 0) & (around < _PRIOR_COSTS.shape)).all(axis=1)]


@njit(cache=True, nogil=True, fastmath={"reassoc", "contract"}, error_model="numpy")
def _surprises(residual_s: Floats, fixed: Floats, parts: Floats, variances: Floats) -> Floats:
    """The negative log density of each Gaussian, less a constant, by Cholesky's method."""
    size, costs = len(residual_s), np.zeros(len(variances))
    lower, whitened, inverse = np.empty((size, size)), np.empty(size), np.empty(size)
    for index, (a, b, c, d) in enumerate(variances):
        for row in range(size):
            own, (w, x, y, z) = lower[row], parts[:, row]
            for column in range(row + 1):
                left = fixed[row, column] + a * w[column] + b * x[column] + c * y[column]
                left += d * z[column] - _dot(own, lower[column], column)
                if column == row:
                    inverse[row] = 1 / np.sqrt(max(left, 1e-30))
                own[column] = left * inverse[column]
            whitened[row] = (residual_s[row] - _dot(own, whitened, row)) * inverse[row]
            costs[index] += whitened[row] ** 2 / 2 - np.log(inverse[row])
    return costs


@njit(inline="always")
def _dot(a: Floats, b: Floats, count: int) -> float:
    total = 0.0
    for n in range(count):
        total += a[n] * b[n]
    return total
