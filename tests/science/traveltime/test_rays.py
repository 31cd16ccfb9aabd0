from itertools import product
from math import gcd

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from microseis.errors import InputError
from microseis.geometry.site import VelocityModel
from microseis.traveltime import blocked, build_table, cache, cached_table, travel_times


def layers(depth_m, vp, vs, epsilon=0.0, delta=0.0, gamma=0.0):
    columns = np.broadcast_arrays(np.atleast_1d(depth_m), vp, vs, epsilon, delta, gamma)
    return VelocityModel(*(column.astype(float) for column in columns))


def ray_velocities(model, layer, wave):
    """Ray angles from the vertical and speeds, from the Christoffel matrix's eigenvalues."""
    c33, c44 = model.vp_m_s[layer] ** 2, model.vs_m_s[layer] ** 2
    c11, c66 = c33 * (1 + 2 * model.epsilon[layer]), c44 * (1 + 2 * model.gamma[layer])
    mixed = np.sqrt(2 * model.delta[layer] * c33 * (c33 - c44) + (c33 - c44) ** 2)
    angle = np.linspace(0, np.pi / 2, 4001)
    s, c = np.sin(angle), np.cos(angle)
    matrix = [[c11 * s**2 + c44 * c**2, mixed * s * c], [mixed * s * c, c44 * s**2 + c33 * c**2]]
    sv, p = np.linalg.eigvalsh(np.moveaxis(np.array(matrix), 2, 0)).T
    phase = np.sqrt({"P": p, "SV": sv, "SH": c66 * s**2 + c44 * c**2}[wave])
    turn = np.gradient(phase, angle, edge_order=2)
    return angle + np.arctan(turn / phase), np.hypot(phase, turn)


def shortest_paths(model, wave, source_row, rows=81, columns=121, step_m=5.0):
    """Dijkstra on a grid whose edges run in many directions, each within one layer."""
    row, column = np.divmod(np.arange(rows * columns), columns)
    rays = [ray_velocities(model, layer, wave) for layer in range(len(model.depth_m))]
    edges = []
    for down, across in product(range(-12, 13), range(31)):
        if gcd(down, across) != 1:
            continue
        speed = np.array([np.interp(np.arctan2(across, abs(down)), *ray) for ray in rays])
        top, bottom = np.minimum(row, row + down) * step_m, np.maximum(row, row + down) * step_m
        upper = np.searchsorted(model.depth_m[1:], top, "right")
        lower = np.searchsorted(model.depth_m[1:], bottom, "left")
        inside = (top >= 0) & (bottom < rows * step_m) & (column + across < columns)
        start = np.flatnonzero(inside & (lower <= upper))
        cost = step_m * np.hypot(down, across) / np.maximum(speed[upper], speed[lower])[start]
        edges.append((cost, start, start + down * columns + across))
    cost, start, end = map(np.concatenate, zip(*edges, strict=True))
    graph = coo_array((cost, (start, end)), shape=(len(row), len(row))).tocsr()
    points_m = np.column_stack([column, 0 * row, row]) * step_m
    return points_m, dijkstra(graph, indices=source_row * columns)


SHALE = layers(
    [0, 100, 180, 220, 320],
    [3000, 4800, 3400, 4000, 5200],
    [1700, 2700, 1900, 2300, 3000],
    [0.1, 0, 0.2, 0.1, 0],
    [0.05, 0, 0.12, 0.1, 0],
    [0.1, 0, 0.25, 0.05, 0],
)
points = st.tuples(st.floats(-5000, 5000), st.floats(-5000, 5000), st.floats(-100, 3000))


@given(points, points)
def test_equal_layers_give_distance_over_velocity(source, receiver):
    model = layers([0, 500, 900], 4000, 2300)
    expected = np.linalg.norm(np.subtract(source, receiver)) / 2300
    assert travel_times(model, "SV", source, receiver) == pytest.approx(expected, 1e-6, 1e-9)


@pytest.mark.parametrize("wave", ["P", "SV", "SH"])
def test_one_anisotropic_layer_gives_the_ray_velocity(wave):
    model = layers(0, 4000, 2300, 0.3, 0.15, 0.36)
    angle, speed = (values[::50] for values in ray_velocities(model, 0, wave))
    receivers = 1000 * np.column_stack([np.sin(angle), 0 * angle, np.cos(angle)])
    assert travel_times(model, wave, [0, 0, 0], receivers) == pytest.approx(1000 / speed, rel=2e-5)


@pytest.mark.parametrize("fast_below", [True, False])
def test_a_head_wave_overtakes_the_direct_wave(fast_below):
    model = layers([0, 500], [3000, 5000][:: 1 if fast_below else -1], 1500)
    depth_m, offset_m = 400 if fast_below else 600, np.linspace(0, 3000, 61)
    receivers = np.column_stack([offset_m, 0 * offset_m, depth_m + 0 * offset_m])
    head_s = offset_m / 5000 + 200 * np.sqrt(3000.0**-2 - 5000.0**-2)
    first = travel_times(model, "P", [0, 0, depth_m], receivers)
    direct = travel_times(model, "P", [0, 0, depth_m], receivers, head_waves=False)
    assert first == pytest.approx(np.minimum(offset_m / 3000, head_s))
    assert direct == pytest.approx(offset_m / 3000)


@pytest.mark.parametrize("wave", ["P", "SV", "SH"])
def test_rays_agree_with_shortest_paths(wave):
    receivers, path_s = shortest_paths(SHALE, wave, source_row=40)
    excess_s = path_s - travel_times(SHALE, wave, [0, 0, 200], receivers)
    assert excess_s.min() > -2e-6  # no path on the grid beats the ray
    assert excess_s.max() < 4e-4


def test_a_table_agrees_with_its_rays():
    rng = np.random.default_rng(0)
    receivers, sources = rng.uniform(0, 400, (50, 3)), rng.uniform(0, 1, (200, 3)) ** 3 * 6000
    table = build_table(SHALE, ("P", "SH"), receivers[:, 2], 10_000)
    exact_s = travel_times(SHALE, "SH", sources[:, None], receivers)
    error_s = np.abs(table.times(sources, receivers, np.ones(50, np.int64)) - exact_s)
    assert np.median(error_s) < 5e-5
    assert error_s.max() < 1e-3


def test_a_table_of_direct_waves_keeps_their_jump_at_an_interface():
    model, receiver = layers([0, 500], [3000, 5000], [1700, 2900]), np.array([[0, 0, 100.0]])
    sources = np.array([[3000, 0, depth_m] for depth_m in (499, 501, 503)], float)
    table = build_table(model, ("P",), receiver[:, 2], 5000, head_waves=False)
    exact_s = travel_times(model, "P", sources, receiver, head_waves=False)
    assert exact_s[0] - exact_s[1] > 0.2
    assert table.times(sources, receiver, np.zeros(1, np.int64))[:, 0] == pytest.approx(
        exact_s, abs=1e-3
    )


def test_a_stored_table_is_reused_and_a_damaged_one_replaced(tmp_path, monkeypatch):
    def fresh_process():
        cache._recent.clear()
        return cached_table(SHALE, ("P",), np.array([10.0, 12.0]), 500, folder=tmp_path)

    built = fresh_process().slowness_s_m
    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes()[:1000])
    assert np.array_equal(fresh_process().slowness_s_m, built)
    monkeypatch.delattr(cache, "build_table")
    assert np.array_equal(fresh_process().slowness_s_m, built)


def test_another_model_gets_another_table():
    slow, fast = (
        cached_table(layers(0, vp, 1000), ("P",), np.array([10.0]), 500) for vp in (2000, 4000)
    )
    assert slow.slowness_s_m == pytest.approx(2 * fast.slowness_s_m)


def test_blocking_a_log_keeps_its_step_and_its_vertical_time():
    depth_m = np.arange(0, 1000, 0.5)
    vp = np.where(depth_m < 617, 3000, 5000) + np.random.default_rng(0).normal(0, 100, 2000)
    log = layers(depth_m, vp, vp / 1.8)
    few = blocked(log, 20)
    assert len(few.depth_m) == 20
    assert 617 in few.depth_m
    ends = [0, 0, 0], [0, 0, 1200]
    assert travel_times(few, "P", *ends) == pytest.approx(travel_times(log, "P", *ends))


@pytest.mark.parametrize(
    ("model", "cause"),
    [(layers(5, 4000, np.nan), "at 5 m has no S"), (layers(5, 4000, 2000, 0, -0.45), "no rock")],
)
def test_an_unusable_layer_is_named(model, cause):
    with pytest.raises(InputError, match=cause):
        travel_times(model, "SV", [0, 0, 0], [1, 1, 1])
