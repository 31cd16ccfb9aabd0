"""Separate streams of random numbers, so that no seed evaluates a model on what it learned from."""

from enum import IntEnum

import numpy as np


class Stream(IntEnum):
    TRAINING = 1
    VALIDATION = 2
    THRESHOLD = 3
    EVALUATION = 4
    LINKING = 5


def random_stream(stream: Stream, seed: int, index: int = 0) -> np.random.Generator:
    return np.random.default_rng([stream, seed, index])
