"""Labelled scenes from the simulator, made directly on the working grid for speed."""

from collections.abc import Callable
from dataclasses import replace
from math import ceil

import numpy as np
from scipy.ndimage import gaussian_filter1d

from microseis.condition.fir import Floats
from microseis.condition.levels import common_mode, hop_power, noise_power
from microseis.networks.panels import Curve, Panel, Scene, Truth
from microseis.simulate.chance import log_uniform, wander
from microseis.simulate.field_event import Arrival, direct_waves, field_event, with_ringing
from microseis.simulate.field_noise import field_noise
from microseis.simulate.rock import Mode
from microseis.simulate.sources import Source, corner_hz, gutenberg_richter, random_mechanism
from microseis.simulate.wavelets import Brune, Ormsby, Wavelet
from microseis.simulate.waves import Recorder, Wave
from microseis.train.layouts import Layout, Random

_LOST, _VISIBLE = 0.3, 0.7  # a wave's peak over the RMS before it, averaged over nearby rows
_JUST_BEFORE, _JUST_AFTER = np.arange(-16, -3), np.arange(20)
_VISIBLE_ROWS = 8
_SHOWN = 50  # columns of a wave that it takes to know it

Event = tuple[Floats, tuple[Arrival, Arrival], Source]


def training_scene(
    random: Random, layout: Layout, count: int, noise: Floats | None = None
) -> Scene:
    return simulate_scene(random, layout, count, training_events(random, count), noise)


def training_events(random: Random, count: int) -> dict[float, float]:
    """None, one or a swarm, from barely there to overwhelming: the SNR of each by its column."""
    events = random.choice([0, 1, 2, 3, 6], p=[0.17, 0.53, 0.18, 0.08, 0.04])
    columns = random.uniform(-0.1, 0.95, events) * count
    if events and random.random() < 0.1:
        columns[0] = random.uniform(8, 80)  # a triggered record
    bounds = [(0.7, 8) if random.random() < 0.62 else (5, 200) for _ in columns]
    snr = [log_uniform(random, *each) for each in bounds]
    return dict(zip(columns, snr, strict=True))


def simulate_scene(
    random: Random,
    layout: Layout,
    count: int,
    snr_by_column: dict[float, float],
    noise: Floats | None = None,
    whole: bool = False,
    event: Callable[[Random, Layout, float, int, bool], Event] | None = None,
) -> Scene:
    """Events whose largest P or S is so many times the noise's RMS.

    With `whole`, each one's P starts at its column. Otherwise its P or its S is near there.
    `noise` is a conditioned real recording of the same shape, or else it is modelled.
    `event` draws the events, in place of those from the layout's cloud.
    """
    recorder = layout.recorder
    background = field_noise(random, recorder, count) if noise is None else np.nan_to_num(noise)
    shaking = common_mode(background)
    level = _row_level(background - shaking)
    peaks = {column: snr * float(np.median(level)) for column, snr in snr_by_column.items()}
    signal, drawn = simulate_events(random, layout, count, peaks, whole, event)

    values, left = background + signal, signal
    if random.random() < 0.9:
        removed = common_mode(values)
        values, left = values - removed, signal - (removed - shaking)
    truths = [
        _truth([_curve(a, signal, left, level, recorder.rate_hz) for a in arrivals], source, count)
        for arrivals, source in drawn
    ]
    values = _normalized(random, values, level)
    values[np.isnan(noise) if noise is not None else _dropouts(random, values.shape)] = np.nan
    return Scene(Panel(values, recorder.rate_hz, recorder.spacing_m), tuple(truths))


def simulate_events(
    random: Random,
    layout: Layout,
    count: int,
    peak_by_column: dict[float, float],
    whole: bool = False,
    event: Callable[[Random, Layout, float, int, bool], Event] | None = None,
) -> tuple[Floats, list[tuple[list[Arrival], Source]]]:
    """Their sum without noise, and each one's arrivals and source."""
    coupling = _coupling(random, layout.recorder.channels)
    signal, drawn = np.zeros((len(coupling), count), np.float32), []
    for column, peak in peak_by_column.items():
        samples, arrivals, source = (event or cloud_event)(random, layout, column, count, whole)
        gain = coupling * peak / max((a.peak * coupling).max() for a in arrivals)
        signal += samples * (random.choice([-1, 1]) * gain[:, None]).astype(np.float32)
        drawn.append(([a._replace(peak=a.peak * gain) for a in arrivals], source))
    return signal, drawn


def cloud_event(random: Random, layout: Layout, column: float, count: int, whole: bool) -> Event:
    recorder = layout.recorder
    source = _source(random, layout)
    waves = _rebalanced(random, direct_waves(recorder, layout.ground, source))
    p_s, s_s = waves["P"].arrival_s.min(), waves["SV"].arrival_s.min()
    spare = count - (s_s - p_s) * recorder.rate_hz - _SHOWN
    if not whole and spare > 0 and random.random() < 0.7:
        column *= spare / count  # so that both phases are in view
    elif not whole and random.random() < 0.4:
        p_s = s_s
    shift_s = column / recorder.rate_hz - p_s
    waves = {mode: replace(wave, onset_s=wave.onset_s + shift_s) for mode, wave in waves.items()}
    source = replace(source, time_s=shift_s)
    return *field_event(random, recorder, layout.ground, source, waves, count), source


def _source(random: Random, layout: Layout) -> Source:
    nearest_m = np.linalg.norm(layout.recorder.positions_m - layout.cloud_m, axis=1).min()
    position_m = layout.cloud_m + random.uniform(-1, 1, 3) * min(0.3 * nearest_m, 200)
    magnitude = float(gutenberg_richter(random, 1, -1.8, 1.0, b_value=0.5)[0])
    rock = layout.ground.rock
    opening = random.normal(0, 1) if random.random() < 0.25 else 0.0
    wavelet = _wavelet(
        random, layout.recorder, corner_hz(magnitude, rock, log_uniform(random, 1e4, 1e6))
    )
    return Source(0.0, position_m, magnitude, random_mechanism(random, rock, opening), wavelet)


def _wavelet(random: Random, recorder: Recorder, corner_hz: float) -> Wavelet:
    if random.random() < 0.15:
        low = min(log_uniform(random, 8, 100), 0.18 * recorder.rate_hz)
        top = low * random.uniform(2, 4)
        return Ormsby((low, top, top * random.uniform(1.05, 1.6), top * random.uniform(1.8, 2.6)))
    brune = Brune(max(corner_hz, 15), int(random.integers(2, 5)))
    return with_ringing(random, brune) if random.random() < 0.75 else brune


def _rebalanced(random: Random, waves: dict[Mode, Wave]) -> dict[Mode, Wave]:
    """Bent rays and S's greater loss change how P compares with S. Some events show S alone."""
    gain = 0.0 if random.random() < 0.06 else log_uniform(random, 0.6, 6)
    return waves | {"P": replace(waves["P"], amplitude=waves["P"].amplitude * gain)}


def _coupling(random: Random, rows: int) -> np.ndarray:
    slow = random.uniform(0, 0.6) * wander(random, rows, log_uniform(random, 5, 60))
    return np.exp(slow + random.uniform(0, 0.3) * wander(random, rows, 1))


def _row_level(values: Floats) -> Floats:
    """The RMS of each row, bursts aside."""
    power = np.sort(
        np.square(values[:, : values.shape[1] // 32 * 32]).reshape(len(values), -1, 32).mean(axis=2)
    )
    return np.sqrt(np.maximum(power[:, power.shape[1] // 2], 1e-6))


def _normalized(random: Random, values: Floats, level: Floats) -> Floats:
    """By the noise as in a long record, or as in a short one, where the event sets the level."""
    if random.random() < 0.4:
        power = noise_power(hop_power(values), radius=2 * ceil(values.shape[1] / 64))
        level = np.sqrt(np.nan_to_num(power[:, 0], nan=1))
    return values * (np.float32(random.lognormal(0, 0.08)) / level[:, None])


def _dropouts(random: Random, shape: tuple[int, ...]) -> np.ndarray:
    """Dead rows, ignored stretches, muted glitches, and the ends of a recording."""
    rows, count = shape
    missing = np.zeros(shape, bool)
    if random.random() < 0.2:
        missing[random.random(rows) < 0.04] = True
    if random.random() < 0.1:
        missing[random.integers(rows) :][: random.integers(1, rows // 5 + 2)] = True
    if random.random() < 0.1:
        missing[:, random.integers(count) :][:, :19] = True
    if random.random() < 0.3:
        missing[:, :3] = missing[:, count - random.integers(1, 32) :] = True
    return missing


def _truth(curves: list[Curve], source: Source, count: int) -> Truth:
    clear = [(c.clarity > 0.99) & (c.column >= 0) & (c.column < count - 8) for c in curves]
    is_visible = max(each.sum() for each in clear) >= min(_VISIBLE_ROWS, len(clear[0]) // 2)
    first, last = curves[0].column.min(), curves[1].column.max()
    return Truth(first, last, tuple(curves), bool(is_visible), source.position_m)


def _curve(arrival: Arrival, signal: Floats, left: Floats, level: Floats, rate_hz: float) -> Curve:
    """A wave must stand out from the noise, and from the coda of what came before it.

    `left` is the signal without common mode, which takes a flat arrival with it.
    """
    column = arrival.time_s * rate_hz

    def power(values: Floats, lags: np.ndarray) -> np.ndarray:
        index = np.clip(column.astype(int)[:, None] + lags, 0, values.shape[1] - 1)
        return gaussian_filter1d(np.square(np.take_along_axis(values, index, 1)).mean(axis=1), 3)

    kept = np.minimum(power(left, _JUST_AFTER) / (power(signal, _JUST_AFTER) + 1e-12), 1)
    # Coda is as coherent as the wave, so stacking rows gains nothing against it.
    snr = arrival.peak * np.sqrt(kept / (level**2 + 4 * power(left, _JUST_BEFORE)))
    clarity = (gaussian_filter1d(snr, 3) - _LOST) / (_VISIBLE - _LOST)
    return Curve(arrival.phase, column, clarity.clip(0, 1))
