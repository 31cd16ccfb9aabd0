import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from microseis.networks.sliding import aligned_starts, cut, peaks

OFFSETS = st.integers(-12, 12)


@given(OFFSETS, OFFSETS)
def test_a_window_is_the_record_with_zeros_all_around(row, column):
    values = np.arange(1, 36, dtype=np.float32).reshape(5, 7)
    values[2, 3], values[0, 0] = np.nan, np.inf
    padded = np.pad(np.nan_to_num(values, posinf=0), 20)
    expected = padded[20 + row :, 20 + column :][:4, :6]
    np.testing.assert_array_equal(cut(values, row, column, 4, 6), expected)


@given(st.integers(0, 10_000), OFFSETS, st.integers(1, 70))
def test_windows_start_on_the_grid_of_the_whole_segment(first, earliest, hop):
    expected = [column for column in range(earliest, 300) if (first + column) % hop == 0]
    assert list(aligned_starts(first, earliest, 300, hop)) == expected


@given(st.lists(st.integers(-5, 3), min_size=1, max_size=40), st.integers(1, 6))
def test_a_peak_is_the_first_best_window_within_the_radius(logits, radius):
    def is_peak(n):
        before, after = logits[max(n - radius, 0) : n], logits[n : n + radius + 1]
        return logits[n] >= max(-3, *after) and all(each < logits[n] for each in before)

    assert peaks(np.float32(logits), radius).tolist() == list(filter(is_peak, range(len(logits))))
