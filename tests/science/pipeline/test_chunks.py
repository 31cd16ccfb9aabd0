import json
from dataclasses import asdict, replace
from itertools import pairwise

import numpy as np
import pytest
from pydantic import BaseModel

from microseis.condition import working_grid
from microseis.pipeline import Chunk, ProcessSettings, plan_chunks
from microseis.read import build_record
from microseis.simulate.noise import FiberNoise
from tests.science.pipeline.recordings import FIBER, add_event, record_of, run, save, times_s, white

# Chunks of 6.4 s: two events start on an edge, and one has its P and S on either side of one.
ARRIVALS_S = [0.3, 6.4, 12.77, 16.0, 19.19, 25.0, 31.5]


def summary(detection):
    picks = [(p.phase, p.channel.tolist(), p.time_ns.tolist()) for p in detection.picks]
    return detection.time_ns, detection.duration_s, detection.confidence, detection.channel, picks


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    values = FiberNoise(100, 500, 4.0).samples(0, 16_000)
    for index, arrival_s in enumerate(ARRIVALS_S):
        add_event(values, arrival_s, peak=20 + 15 * index, rate_hz=500)
    return record_of(tmp_path_factory.mktemp("record"), values, 500, cuts=(8020,))


@pytest.mark.parametrize(
    "options",
    [{}, {"stack": "phase-weighted"}, {"fk_filter": True}, {"trigger": "coincidence"}],
    ids=str,
)
def test_chunks_find_exactly_what_the_whole_record_does(record, options):
    whole, _ = run(record, sta_lta=options)
    assert times_s(whole) == pytest.approx(ARRIVALS_S, abs=0.08)
    chunked, _ = run(record, max_chunk_s=6.4, sta_lta=options)
    assert list(map(summary, chunked)) == list(map(summary, whole))


def test_chunks_cover_the_record_once_and_survive_json(record):
    chunks = plan_chunks(record, ProcessSettings(), max_chunk_s=6.4)
    (segment,) = record.segments
    assert len(chunks) == 5
    assert (chunks[0].start_ns, chunks[-1].end_ns) == (segment.start_ns, segment.end_ns)
    assert all(a.stop == b.first for a, b in pairwise(chunks))
    assert [Chunk(**json.loads(json.dumps(asdict(chunk)))) for chunk in chunks] == chunks


@pytest.mark.parametrize("channels", [10, 5000, 100_000])
def test_a_chunk_is_bounded_however_many_channels_there_are(tmp_path, channels):
    hour = replace(save(tmp_path, white(2, 100), 10_000), channels=channels, samples=36_000_000)
    record, settings = build_record([hour]), ProcessSettings()
    grid = working_grid(record.segments[0], FIBER, settings.conditioning)
    longest = max(chunk.stop - chunk.first for chunk in plan_chunks(record, settings))
    assert longest * channels < 8e8
    assert grid.rows * (longest / grid.decimation + 24 * grid.rate_hz) < 6e7


def test_a_file_that_fails_is_named_and_the_rest_goes_on(tmp_path):
    values = white(100, 12_000) + np.float32(50)
    for arrival_s in (2.0, 6.0, 10.0):
        add_event(values, arrival_s)
    record = record_of(tmp_path, values, cuts=(4000, 8000))
    record.segments[0].pieces[1].info.path.unlink()
    found, (warning,) = run(record)
    assert times_s(found) == pytest.approx([2.0, 10.0], abs=0.05)
    assert warning.startswith("from_4_s.npy: ")


def test_a_segment_that_the_settings_do_not_suit_is_skipped(tmp_path):
    values = white(100, 4000)
    add_event(values, 2.0)
    slow = save(tmp_path, white(100, 50), rate_hz=10, start_s=100)
    found, (warning,) = run(build_record([save(tmp_path, values), slow]))
    assert len(found) == 1
    assert warning.startswith("Not processed: from_100_s.npy")


def test_every_setting_can_make_a_form_field():
    groups = [ProcessSettings, *(type(v) for _, v in ProcessSettings() if isinstance(v, BaseModel))]
    for group in groups:
        for name, field in group.model_fields.items():
            assert field.title, name
            assert field.description, name
            assert len(field.metadata) == (
                2 if field.annotation in (int, float, int | None, float | None) else 0
            ), name
