"""What a denoiser learns from. None of it needs a clean recording.

Signal is simulated, or is what the shipped denoiser finds in a stage. Noise is modelled, or is the
stage's own. A self-supervised network is shown only their sum, or the stage as it was recorded.
"""

from dataclasses import dataclass, replace

import numpy as np

from microseis.condition import working_grid
from microseis.condition.fir import Floats
from microseis.condition.grid import SAMPLES_PER_CYCLE
from microseis.condition.mending import mended
from microseis.denoise.prepare import prepare
from microseis.denoise.settings import DenoiseSettings
from microseis.networks import Model, cached_model
from microseis.networks.architectures import shipped_weights
from microseis.networks.panels import Mixture, Panel, Scene
from microseis.simulate.chance import log_uniform, wander
from microseis.simulate.field_noise import field_noise
from microseis.simulate.scattering import diffuse_field
from microseis.simulate.waves import Recorder
from microseis.train.layouts import Layout, Random, any_layout
from microseis.train.recorded import Stretch
from microseis.train.scenes import Scenes
from microseis.train.simulated import simulate_events, training_events

_CANDIDATES = 3  # windows of a stage: the loudest is taken for signal, the quietest for noise
_TRAIN_SHARE = 0.6  # of simulated scenes hold a wave train, which no simple source would make


@dataclass(frozen=True, eq=False)
class Mixtures(Scenes):
    is_self_supervised: bool

    def draw(self, random: Random, rows: int, columns: int) -> Scene:
        """A scene is about a second long, so its columns decide its rate."""
        is_real = bool(self.period) and random.random() < self.real_share
        has_real_noise = self.period and self.settings.noise == "stage" and random.random() < 0.7
        if is_real or has_real_noise:
            return self._from_stage(random, rows, columns, is_real)
        return simulated_mixture(random, self.layout(random, rows), columns)

    def _from_stage(self, random: Random, rows: int, columns: int, is_real: bool) -> Scene:
        assert self.period
        stretch, event_ns = self.period.any_moment(random)
        band = DenoiseSettings(
            method="masked-trace" if self.is_self_supervised else "spectral",
            high_hz=min(columns, 1000) / 1.024 / SAMPLES_PER_CYCLE,
        )
        times_ns = [event_ns, *random.integers(stretch.start_ns, stretch.end_ns, _CANDIDATES - 1)]
        panels = [_window(stretch, band, int(time_ns), columns) for time_ns in times_ns]
        top = random.integers(max(len(panels[0].values) - rows, 0) + 1)
        count = min(panel.values.shape[1] for panel in panels)
        panels = [replace(p, values=p.values[top : top + rows, :count]) for p in panels]
        quiet, other, *_, loud = sorted([*panels, panels[0]], key=lambda p: np.abs(p.values).mean())
        if is_real and self.is_self_supervised:
            return Scene(loud, ())
        if is_real:
            signal = _found_in(loud) * np.float32(log_uniform(random, 0.2, 1.5))
        else:
            layout = self.layout(random, len(quiet.values))
            signal = _signal(random, _sampled_at(layout, quiet.rate_hz), count, quiet.values)
            signal = np.pad(signal, ((0, len(quiet.values) - len(signal)), (0, 0)))
        noise, other_noise = (each.values - _found_in(each) for each in (quiet, other))
        return Mixture(replace(quiet, values=noise + signal), (), signal, other_noise)


def simulated_mixture(random: Random, layout: Layout, columns: int) -> Mixture:
    usual_hz = columns / 1.024
    layout = _sampled_at(layout, usual_hz * random.choice([1, 1, log_uniform(random, 0.6, 1.4)]))
    recorder = layout.recorder
    noise, other = np.split(field_noise(random, recorder, 2 * columns), 2, axis=1)
    signal = _signal(random, layout, columns, noise)
    return Mixture(Panel(noise + signal, recorder.rate_hz, recorder.spacing_m), (), signal, other)


def noise_removed_db(model: Model, random: Random, scenes: int) -> float:
    """The median over simulated scenes with an event: how far the error is below the noise."""
    gains: list[float] = []
    while len(gains) < scenes:
        scene = simulated_mixture(random, any_layout(random, 96), 1024)
        if scene.signal.any():
            noisy = mended(scene.panel.values)
            cleaned = model.clean(replace(scene.panel, values=noisy))
            gains.append(np.var(noisy - scene.signal) / np.var(cleaned - scene.signal))
    return round(float(10 * np.log10(np.median(gains))), 2)


def _sampled_at(layout: Layout, rate_hz: float) -> Layout:
    high_hz = layout.recorder.high_hz / layout.recorder.rate_hz * rate_hz
    recorder = replace(layout.recorder, rate_hz=rate_hz, low_hz=5.0, high_hz=high_hz)
    return replace(layout, recorder=recorder)


def _signal(random: Random, layout: Layout, count: int, noise: Floats) -> Floats:
    level = 1.5 * float(np.median(np.abs(noise[:, ::7] - np.median(noise[:, ::7], axis=0))))
    events = training_events(random, count)
    if events and random.random() < 0.4:  # early, as in a record that was cut around it
        events[random.uniform(-0.1, 0.2) * count] = events.popitem()[1]
    peaks = {column: snr * level for column, snr in events.items()}
    signal, _ = simulate_events(random, layout, count, peaks)
    if events and random.random() < _TRAIN_SHARE:
        rms = log_uniform(random, 0.2, 5) * level
        signal += _wave_train(random, layout.recorder, count) * np.float32(rms)
    return signal


def _wave_train(random: Random, recorder: Recorder, count: int) -> Floats:
    """Scattered waves of any spectrum, mostly going one way, that set in and slowly die."""
    slowness = random.choice([-1, 1]) / log_uniform(random, 1500, 9000)
    octaves = np.log2(
        (recorder.pulse_hz + 1e-3) / log_uniform(random, 0.03, 0.2) / recorder.rate_hz
    )
    spectrum = np.exp(-((octaves / random.uniform(0.4, 1.3)) ** 2) / 2)
    spread = abs(slowness) * random.uniform(0.1, 0.7)
    field = diffuse_field(random, recorder, count, spectrum, (slowness - spread, slowness + spread))
    either_way = (-1.3 * abs(slowness), 1.3 * abs(slowness))
    back = diffuse_field(random, recorder, count, spectrum, either_way)
    delay_s = slowness * recorder.along_m
    onset_s = random.uniform(-0.2, 0.5) * count / recorder.rate_hz + delay_s - delay_s.min()
    after_s = np.maximum(np.arange(count) / recorder.rate_hz - onset_s[:, None], 0)
    rise = np.minimum(after_s / log_uniform(random, 0.005, 0.1), 1)
    envelope = rise * np.exp(-after_s / log_uniform(random, 0.15, 3))
    envelope *= np.exp(0.3 * wander(random, recorder.channels, 40))[:, None]
    return ((field + random.uniform(0, 0.5) * back) * envelope).astype(np.float32)


def _window(stretch: Stretch, band: DenoiseSettings, time_ns: int, columns: int) -> Panel:
    """Around a time, and inside the stretch."""
    grid = working_grid(stretch.segment, stretch.fiber, band.sampling)
    times_ns = stretch.start_ns, time_ns, stretch.end_ns
    start, moment, end = (stretch.segment.sample_at(each) // grid.decimation for each in times_ns)
    first = max(min(moment - columns // 5, end - columns), start)
    stop = min(first + columns, end)
    prepared = prepare(stretch.segment, stretch.fiber, band, first, stop)
    values = prepared.values[:, first - prepared.first : stop - prepared.first]
    return Panel(values, grid.rate_hz, grid.spacing_m or band.spacing_m)


def _found_in(panel: Panel) -> Floats:
    return cached_model(shipped_weights("spectral")).clean(panel)
