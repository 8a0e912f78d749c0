"""The quick reader of plain decimals gives the nearest float, or gives up."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inference.kernels._decimals import read_decimals

short = st.from_regex(r"-?[0-9]{1,9}(\.[0-9]{1,6})?", fullmatch=True)
long = st.from_regex(r"-?[0-9]{1,22}(\.[0-9]{1,22})?", fullmatch=True)


def read(rows, wanted, separator=","):
    text = "".join(separator.join(row) + "\n" for row in rows)
    return read_decimals(text.encode(), ord(separator), len(rows[0]), wanted)


@given(st.lists(st.tuples(short, st.sampled_from(["", "né", "1e3"]), short), min_size=1), st.sampled_from(",;\t |"))
def test_plain_decimals_are_read_to_the_bit(rows, separator):
    expected = np.array([[float(row[column]) for row in rows] for column in (2, 0)])
    assert read(rows, [2, 0], separator).tobytes() == expected.tobytes()


@pytest.mark.parametrize("cell", ["1780272000.123456", "1780272000123456789", "9999999999999999999", "-0", "0.1"])
def test_so_are_unix_times(cell):
    assert read([[cell]], [0]).tobytes() == np.float64(cell).tobytes()


@given(long | st.text('0123456789.-+e" x', max_size=6))
def test_any_other_cell_is_read_to_the_bit_or_not_at_all(cell):
    table = read([["1", "2"], ["3", cell]], [0, 1])
    assert table is None or table[1, 1].tobytes() == np.float64(cell).tobytes()


@pytest.mark.parametrize(
    "lines",
    [b"", b"1,a,2", b"1,a\n", b"1,a,2,3\n", b"1,a,2\n\n", b'1,"a,2\n3,b",4\n', b"1,a,\n", b"1,a,-\n", b"1,a,2.\n"],
)
def test_it_gives_up_on_lines_that_are_not_plain(lines):
    assert read_decimals(lines, ord(","), 3, [0, 2]) is None
