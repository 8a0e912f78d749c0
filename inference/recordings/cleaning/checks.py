"""The checks that stand between a file and a silent misread: its rate, its unit, its dates and mixed sensors."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from inference.epoch import FIRST_YEAR, LAST_YEAR, unix_time
from inference.errors import InputError
from inference.measuring.measure import real_rows
from inference.measuring.resample import longest_wait_us
from inference.measuring.samples import US, Samples, join, long_steps_us
from inference.recordings.source import Gap, Source
from inference.recordings.times import time_words
from inference.recordings.times.rate import Rate, RateWatch, measure_rate, refuse_if_unusable
from inference.recordings.times.scales import DAY_US, FIRST_DATE_S, LAST_DATE_S
from inference.recordings.units.gravity import measure_gravity
from inference.recordings.units.unit_change import GravityWatch, refuse_if_unit_changes
from inference.recordings.units.unit_choice import UnitChoice, choose_unit

LONGEST_DAYS = 400
KEEP_A_PART = "analyse a part with --from and --to"
CLOCK_LEAD = timedelta(minutes=5)  # A logger's clock may gain this much in a few weeks.
FASTEST_MOVEMENT_HZ = 15  # Above any tremor
MOST_MIXED = 6  # Sensors whose rows may come in turn
JUDGED_ROWS = 30_000  # Five minutes at 100 Hz


def checked(blocks: Iterable[Samples], source: Source) -> Iterator[Samples]:
    """The rows in mg. The first real rows decide the rate and the unit, and a later change of either is told of."""
    rate = None
    unit = None
    rate_watch = None
    gravity_watch = None
    first_us = None
    last_us = 0
    for block in _with_enough_to_judge(blocks):
        if first_us is None:
            first_us = int(block.time_us[0])
            last_us = first_us
        if rate is None and len(block) > 1:
            rate = _checked_rate(block, source)
            rate_watch = RateWatch(rate)
            gravity_watch = GravityWatch(rate.period_us)
            source.tell_unused_options(first_us)
        _count_gaps(block.time_us, last_us, rate, source)
        last_us = int(block.time_us[-1])
        _check_dates(first_us, last_us, source)
        source.keeps_named_zone(first_us)
        if unit is None:
            unit = _checked_unit(real_rows(block), rate, source)
        source.counts["kept"] += len(block)
        in_mg = _in_mg(block, unit)
        if rate_watch and gravity_watch:
            rate_watch.see(in_mg.time_us)
            gravity_watch.see(in_mg)
        yield in_mg
    if rate_watch and gravity_watch:
        source.tell(*rate_watch.notices(source), *gravity_watch.notices(source))


def refuse_if_mostly_lost(source: Source) -> None:
    """Refuse a file, once it has been read, if too few of its rows were kept. Copies of kept rows are no loss."""
    counts = source.counts
    if counts["unreadable"] > counts["rows"] / 2:
        raise InputError("most of its rows have an empty or unreadable cell; check its columns and separators")
    readable = counts["rows"] - counts["unreadable"] - counts["far"]
    if counts["far"] and readable < JUDGED_ROWS:  # It has little or nothing near the dates to be kept.
        return
    if counts["kept"] >= max(readable - counts["copied"], 1) / 2.5:
        return
    if source.is_devices_own:
        cause = "most of its times are repeated or run backwards, so the device's clock failed or the file is damaged"
        raise InputError(f"{cause}; download it again, and if that does not help, have the device checked")
    if counts["repeated"] > counts["backward"] + counts["wild"]:
        raise InputError(
            "most of its rows repeat the time of another; remove any rows that are copies, "
            "or else remove its column of times and give --rate and --start"
        )
    of_the_clock = [notice for notice in source.notices if notice.code == "clock" and notice.is_warning]
    if of_the_clock:  # The last is from the rule that left the rows out, and says where.
        raise InputError(f"most of its times run backwards: {of_the_clock[-1].words}")
    raise InputError("most of its times run backwards; sort its rows by time, or split it where they step back")


def _with_enough_to_judge(blocks: Iterable[Samples]) -> Iterator[Samples]:
    """Where a block happens to end must not decide a file, so the first real rows are gathered into one."""
    blocks = iter(blocks)
    held: list[Samples] = []
    for block in blocks:
        if not held and not real_rows(block):
            yield block
            continue
        held.append(block)
        if sum(map(len, held)) >= JUDGED_ROWS:
            break
    if held:
        held = [join(held)]
        yield held.pop()  # So that no row stays here for the rest of the file
    yield from blocks


def _checked_rate(rows: Samples, source: Source) -> Rate:
    rate = measure_rate(rows.time_us, source.options.rate_hz)
    refuse_if_unusable(rate, source)
    source.tell(*rate.notices())
    if rate.belies_option:
        source.named_as_unused.add("rate_hz")
    return rate


def _checked_unit(real: Samples, rate: Rate | None, source: Source) -> UnitChoice | None:
    """The unit of these rows. None if there are none."""
    if not real:
        return None
    period_us: float = US  # A lone row has no rate.
    if rate:
        period_us = rate.period_us
    if not source.is_devices_own:
        _refuse_if_sensors_are_mixed(real, period_us)
        refuse_if_unit_changes(real, period_us, source)
    gravity = measure_gravity(real.acc_mg, period_us)
    try:
        choice = choose_unit(gravity, source)
    except InputError:
        if not source.is_devices_own:  # A few rows in another unit may be the true cause.
            refuse_if_unit_changes(real, period_us, source, least_share=0.003)
        raise
    source.tell(*choice.notices())
    return choice


def _in_mg(rows: Samples, unit: UnitChoice | None) -> Samples:
    if unit is None or unit.unit == "mg":
        return rows
    # The product is rounded once, from double precision, and no array of doubles is made.
    acc_mg = np.empty(rows.acc_mg.shape, np.float32)
    np.multiply(rows.acc_mg, unit.mg_per_unit, out=acc_mg, dtype=np.float64)
    return replace(rows, acc_mg=acc_mg)


def _count_gaps(time_us: NDArray[np.int64], before_us: int, rate: Rate | None, source: Source) -> None:
    period_us = 0.0
    if rate:
        period_us = rate.period_us
    gaps_us = long_steps_us(time_us, before_us, longest_wait_us(period_us))
    if len(gaps_us):
        source.counts.update(gaps=len(gaps_us), gap_us=int(gaps_us.sum()))
        source.saw_gap(longest_step(time_us, before_us))


def longest_step(time_us: NDArray[np.int64], before_us: int) -> Gap:
    """The longest wait for a row, from `before_us` through these times."""
    steps_us = np.diff(time_us, prepend=before_us)
    row = int(steps_us.argmax())
    return Gap(int(time_us[row] - steps_us[row]), int(steps_us[row]))


def _check_dates(first_us: int, last_us: int, source: Source) -> None:
    if first_us < FIRST_DATE_S * US or last_us >= LAST_DATE_S * US:
        cause = f"its dates are outside {FIRST_YEAR} to {LAST_YEAR}, so the device's clock was wrong"
        remedy = "correct them, or remove its column of times and give --rate and --start"
        if source.is_devices_own:
            remedy = "set the device's clock; to read this recording, export it as CSV and correct its dates"
        raise InputError(f"{cause}; {remedy}")
    if last_us - first_us > LONGEST_DAYS * DAY_US:
        cause = f"its times span over {LONGEST_DAYS} days"
        gap = source.longest_gap
        if gap and gap.length_us > DAY_US:
            cause += f", with a leap of {time_words.length(gap.length_us)} at {time_words.moment(gap.from_us, source)}"
        raise InputError(f"{cause}; check them, or {KEEP_A_PART}")


def check_span(first_us: int, last_us: int, *, of: str, remedy: str) -> None:
    """Refuse several files that together span more than one may. `of` names them in the message."""
    if last_us - first_us > LONGEST_DAYS * DAY_US:
        first = unix_time(first_us // US)
        last = unix_time(last_us // US + 1)
        raise InputError(f"{of} span over {LONGEST_DAYS} days, from {first:%Y-%m-%d} to {last:%Y-%m-%d}; {remedy}")


def is_in_future(end: datetime) -> bool:
    """Whether a recording ends later than a well-set clock could have made it."""
    return end > datetime.now(UTC) + CLOCK_LEAD


def _refuse_if_sensors_are_mixed(real: Samples, period_us: float) -> None:
    """Rows that leap to and fro, faster than a body moves, are from several sensors in turn."""
    acc = real.acc_mg[:3000].astype(np.float64)
    if len(acc) < 100:
        return
    leap = _usual_change(acc, rows_apart=1)
    if leap <= 0.2 * np.median(np.linalg.norm(acc, axis=1)):
        return
    rows_in_fastest_cycle = int(US / period_us / FASTEST_MOVEMENT_HZ)
    for sensors in range(2, min(rows_in_fastest_cycle, MOST_MIXED) + 1):
        if 0 < _usual_change(acc, rows_apart=sensors) < leap / 4:
            raise InputError(
                f"its rows seem to come from {sensors} sensors in turn; split the file, or add a column named device"
            )


def _usual_change(acc: NDArray[np.float64], *, rows_apart: int) -> float:
    changes = acc[rows_apart:] - acc[:-rows_apart]
    return float(np.median(np.linalg.norm(changes, axis=1)))
