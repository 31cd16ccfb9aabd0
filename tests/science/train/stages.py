"""A small simulated stage with its true labels."""

import numpy as np

from microseis.detect.detection import Picks
from microseis.train import Label, Stage
from tests.science.pipeline.recordings import FIBER, add_event, at, distances_m, record_of, white

CHANNELS = 48
TIMES_S = (3.0, 7.0, 11.0, 15.0, 19.0)


def labelled_stage(folder, with_picks=True, times_s=TIMES_S, pulse=None, **options):
    values, labels = white(CHANNELS, 24_000), []
    for time_s in times_s:
        origin_s = add_event(values, time_s, pulse=pulse)
        picks = [
            Picks(
                phase,
                np.arange(CHANNELS),
                at(origin_s) + (distances_m(CHANNELS) / v * 1e9).astype(int),
            )
            for phase, v in (("P", 4800), ("S", 2800))
        ]
        labels.append(Label(at(time_s), {FIBER.name: picks}) if with_picks else Label(at(origin_s)))
    return Stage("simulated stage", [(FIBER, record_of(folder, values))], labels, **options)
