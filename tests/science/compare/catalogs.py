"""Simulated catalogs."""

import numpy as np

from microseis.catalog.events import EventTable

START_NS = 1_650_000_000 * 10**9


def ns(seconds):
    return START_NS + np.round(np.asarray(seconds, dtype=float) * 1e9).astype(np.int64)


def catalog(seconds, **columns):
    return EventTable.of(ns(seconds), **columns)


def steady(rng, count, span_s):
    return rng.uniform(0, span_s, count)


def staged(rng, count, span_s):
    """Four stages, each of which ramps up and dies away."""
    return (rng.integers(4, size=count) + rng.gamma(3, 0.03, count)) * span_s / 4


def bursty(rng, count, span_s):
    """Swarms of very unequal size, from a fraction of a second to a minute long."""
    swarms = max(count // 20, 1)
    weight = rng.pareto(1.0, swarms) + 0.01
    swarm = rng.choice(swarms, count, p=weight / weight.sum())
    length_s = 10 ** rng.uniform(-0.5, 1.8, swarms)
    return rng.uniform(0, span_s, swarms)[swarm] + rng.exponential(length_s[swarm])


def two_views(rng, seconds, offset_s, jitter_s=0.03):
    """Two unsorted catalogs, each of which holds a random half of the same events."""
    a, b = (rng.permutation(seconds)[: len(seconds) // 2] for _ in range(2))
    return a + offset_s + rng.normal(0, jitter_s, len(a)), b
