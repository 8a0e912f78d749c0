import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from inference.spans import running_median


@given(st.lists(st.sampled_from([np.nan, 0.0, 1.0, 2.5, 7.0]), min_size=1, max_size=12), st.sampled_from([1, 3, 5]))
def test_the_running_median_passes_over_what_is_missing(values, length):
    around = (values[max(n - length // 2, 0) : n + length // 2 + 1] for n in range(len(values)))
    expected = [np.nan if np.isnan(value) else np.nanmedian(near) for value, near in zip(values, around, strict=True)]
    np.testing.assert_array_equal(running_median(np.array(values), length), expected)
