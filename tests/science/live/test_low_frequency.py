import numpy as np

from microseis.spans import equal_parts
from microseis.waveform.low_frequency import low_frequency, low_frequency_span
from tests.science.pipeline.recordings import record_of, white


def test_it_keeps_slow_strain_and_its_offset_across_files_and_parts(tmp_path):
    time_s = np.arange(40_000) / 1000
    slow = np.outer([1, -2, 3], 0.5 + np.sin(2 * np.pi * 0.2 * time_s))
    loud = 30 * np.sin(2 * np.pi * 1.9 * time_s) + 30 * np.diff(white(3, 40_001))
    (segment,) = record_of(tmp_path, (slow + loud).astype("f4"), cuts=[12_345, 30_001]).segments
    span = low_frequency_span(segment)
    whole = low_frequency(segment, span)
    assert (span[0], span.step, span[-1]) == (4000, 500, 35_500)
    assert np.abs(whole - slow[:, span]).max() < 0.03
    parts = [low_frequency(segment, part, ignored={1}) for part in equal_parts(span, 25)]
    assert np.allclose(np.hstack(parts)[::2], whole[::2], atol=1e-5)
    assert np.isnan(np.hstack(parts)[1]).all()


def test_a_short_record_has_none(tmp_path):
    assert not low_frequency_span(record_of(tmp_path, white(2, 8000)).segments[0])
