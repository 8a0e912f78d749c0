import pytest

from inference.reporting.day_columns import day_columns
from inference.reporting.wording import LABELS


def columns_of(*, to_come=0, why_not="", old=False, **minutes):
    every_kind = dict.fromkeys(LABELS, 0) | minutes
    return day_columns(every_kind, minutes_to_come=to_come, why_not_averaged=why_not, by_old_rules=old)


def test_each_kind_of_time_has_a_column_of_its_own():
    minutes = {kind: 2**number for number, kind in enumerate(LABELS)}
    assert list(columns_of(to_come=24, why_not="Not over", **minutes).items()) == [
        ("in_averages", False),
        ("why_not_averaged", "Not over"),
        ("day_length_minutes", 2047),
        ("whole_day_grade_4_minutes", 1),
        ("whole_day_grade_3_minutes", 2),
        ("whole_day_mild_or_none_minutes", 4),
        ("whole_day_active_minutes", 8),
        ("whole_day_walking_only_minutes", 16),
        ("whole_day_tremor_not_assessed_minutes", 32),
        ("whole_day_probable_sleep_minutes", 64),
        ("whole_day_left_out_minutes", 128),
        ("whole_day_not_worn_minutes", 256),
        ("whole_day_unreliable_only_minutes", 512),
        ("whole_day_no_data_minutes", 1000),
        ("whole_day_still_to_come_minutes", 24),
    ]


def test_a_day_with_no_reason_against_it_is_in_the_averages():
    columns = columns_of(below_3=1440)
    assert columns["in_averages"] is True
    assert columns["why_not_averaged"] is None


def test_a_day_that_was_not_worn_is_not_a_day_with_no_dyskinesia():
    columns = columns_of(not_worn=440, no_data=1000)
    assert columns["whole_day_grade_3_minutes"] is None
    assert columns["whole_day_not_worn_minutes"] == 440


@pytest.mark.parametrize(("old", "active", "cell"), [(True, 0, None), (True, 5, 5), (False, 0, 0)])
def test_active_time_is_empty_only_where_it_was_not_looked_for(old, active, cell):
    assert columns_of(old=old, active=active, below_3=600)["whole_day_active_minutes"] == cell
