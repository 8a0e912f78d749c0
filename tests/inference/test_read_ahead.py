import time
from itertools import count

import pytest

from inference.read_ahead import AHEAD, map_ahead


def test_results_keep_their_order_although_later_ones_finish_first():
    assert list(map_ahead(lambda n: time.sleep(0.01 * (n % 2 == 0)) or n, range(9))) == list(range(9))


def test_only_a_few_items_are_taken_early():
    items = count()
    assert next(map_ahead(str, items)) == "0"
    assert next(items) == AHEAD + 1


def test_an_error_comes_in_its_turn():
    results = map_ahead(int, ["1", "one", "2"])
    assert next(results) == 1
    with pytest.raises(ValueError, match="one"):
        next(results)
