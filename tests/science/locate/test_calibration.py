from dataclasses import replace

import numpy as np
import pytest

from benchmarks.location_cases import (
    ONE_SAMPLE,
    ORIGIN_NS,
    SHALE,
    THREE_FIBERS,
    simulate_picks,
    with_velocities,
)
from microseis.errors import InputError
from microseis.locate.calibration import Shot, calibrate_velocities


def test_shots_recover_velocities_and_anisotropy():
    rng, ones = np.random.default_rng(0), np.ones(5)
    rock = replace(SHALE, epsilon=0.15 * ones, delta=0.08 * ones, gamma=0.12 * ones)
    truth = replace(THREE_FIBERS, velocity=rock)
    places = [(east_m, 0, 2000) for east_m in (-400, -100, 200, 500)]
    shots = [Shot(str(m[0]), m, simulate_picks(truth, m, rng, ONE_SAMPLE)) for m in places]
    result = calibrate_velocities(with_velocities(THREE_FIBERS, 1.05, 0.96), shots)
    assert result.misfit_after_s < 0.001 < 0.005 < result.misfit_before_s
    assert result.model.vp_m_s == pytest.approx(rock.vp_m_s, rel=0.02)
    assert result.model.vs_m_s == pytest.approx(rock.vs_m_s, rel=0.02)
    thomsen = result.model.epsilon[0], result.model.delta[0], result.model.gamma[0]
    assert thomsen == pytest.approx((0.15, 0.08, 0.12), abs=0.025)
    assert [shot.time_ns - ORIGIN_NS for shot in result.shots] == pytest.approx([0] * 4, abs=1e6)


def test_a_shot_without_picks_is_named():
    with pytest.raises(InputError, match="shot 7 has fewer"):
        calibrate_velocities(THREE_FIBERS, [Shot("7", (0, 0, 2000), {})])
