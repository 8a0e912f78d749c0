"""The columns of a study's tables, each with its meaning. A released column keeps its name and its place."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

FORMAT_VERSION = 1

CellType = Literal["text", "number", "count", "logical", "date", "local time", "UTC time"]


@dataclass(frozen=True)
class Column:
    """A column, and the words that explain it."""

    name: str
    kind: CellType
    meaning: str


@dataclass(frozen=True)
class Table:
    """A table, with what one of its rows is."""

    name: str
    about: str
    columns: Sequence[Column]

    @property
    def file(self) -> str:
        if self is EPOCHS:
            return f"{self.name}.parquet"
        return f"{self.name}.csv"

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]


WHOSE = (
    Column("participant", "text", "As the folder, the pattern or the manifest names them."),
    Column("visit", "text", "Likewise. It is 1 where no visit is named."),
)
BASIS = (
    Column("model", "text", "The model that graded."),
    Column("grade_basis", "text", "Whether it was calibrated on rated patients. Grade 2 is always an estimate."),
)
# Every half minute is in just one of these.
KINDS_OF_TIME = {
    "grade_4": "Dyskinesia that prevents a task.",
    "grade_3": "Dyskinesia that plainly gets in the way of a task.",
    "grade_2": "Mild dyskinesia. Blank if the model cannot give this grade.",
    "still": "Awake and hardly moving. It is no measure of OFF.",
    "other_assessed": "Awake and moving, with no dyskinesia seen, or grade 1.",
    "active": "Large movement with no steps, which could hide dyskinesia. Blank if the model is too old to tell.",
    "walking": "Walking, in which dyskinesia is not assessed.",
    "tremor": "Tremor, in which dyskinesia is not assessed.",
    "asleep": "Probable sleep.",
    "not_worn": "Recorded, but no band was worn.",
    "unreliable": "Recorded, but the sensor seemed faulty.",
    "no_data": "Not recorded, or outside the dates of wear.",
}
MINUTES = tuple(Column(f"{kind}_minutes", "number", meaning) for kind, meaning in KINDS_OF_TIME.items())

PARTICIPANTS = Table(
    "participants",
    "A row for each visit. Its minutes are the means of those in days.csv, over the days with enough wear, "
    "and are blank if there is no such day.",
    (
        *WHOSE,
        Column("answer", "text", "dyskinesia, none_seen or cannot_tell. Blank if the visit could not be analysed."),
        Column("problem", "text", "Each file that could not be used, and why. Any answer comes from the other files."),
        Column("sentence", "text", "The answer in words."),
        Column("warnings", "text", "What may weaken the answer."),
        Column("first_date", "date", "By the participant's clock. Blank if the recording has no date."),
        Column("last_date", "date", "Likewise."),
        Column("zone", "text", "The time zone of the first day."),
        Column("sites", "text", "Where the bands were worn."),
        Column("days_worn", "count", "Days on which a band was worn at all."),
        Column("days_with_enough_wear", "count", "Days with 10 hours of wear between 08:00 and 22:00."),
        Column("doses_logged", "count", "Its rows in doses.csv. Blank if no file of doses was read."),
        Column("dyskinesia_hours", "number", "In spells, on the mean day of the answer. Blank with cannot_tell."),
        Column("usual_grade", "count", "The commonest grade in those spells. Blank with no dyskinesia."),
        Column("worst_grade", "count", "The highest that was kept up for some minutes. Likewise."),
        *MINUTES,
        Column("chart", "text", "Its chart, as a path from this folder."),
        *BASIS,
    ),
)
DAYS = Table(
    "days",
    "A row for each day, from local midnight to midnight. Its minutes do not overlap, and add up to the day. "
    "A day with little wear has few minutes of dyskinesia for that reason alone, so choose rows by enough_wear.",
    (
        *WHOSE,
        Column("day", "count", "The day of the visit, from 1."),
        Column("date", "date", "Blank if the recording has no date. Its days then count from its start."),
        Column("zone", "text", "The time zone of the day."),
        Column("hours_in_day", "number", "24, or 23 or 25 when the clocks change."),
        Column("worn_hours", "number", "With any band on."),
        Column("enough_wear", "logical", "Whether it had 10 hours of wear between 08:00 and 22:00."),
        *MINUTES,
        Column(
            "spell_hours", "number", "Its dyskinesia as the answer counts it, in spells. Blank if nothing was worn."
        ),
        Column("doses_logged", "count", "Of any drug. Blank if no file of doses was read."),
        Column("levodopa_equivalent_mg", "number", "Of those doses. Blank if an amount or a factor is unknown."),
        *BASIS,
    ),
)
DOSES = Table(
    "doses",
    "A row for each logged dose on a day of the visit. A dose of levodopa is followed until the next, or for some "
    "hours at most.",
    (
        *WHOSE,
        Column("day", "count", "As in days.csv. It is 0 for a dose of the evening before, which still acted."),
        Column("date", "date", "As in days.csv."),
        Column("local_time", "local time", "By the participant's clock. Blank if the recording has no date."),
        Column("utc_time", "UTC time", "The same moment in UTC."),
        Column("drug", "text", "As it was typed."),
        Column("amount_mg", "number", "Of that drug."),
        Column("levodopa_mg", "number", "Its levodopa, where that is known."),
        Column("rescue", "logical", "Whether it was taken as needed."),
        Column("outcome", "text", "dyskinesia, none_seen, cannot_tell or not_followed."),
        Column("what_followed", "text", "The same in words, with the reason."),
        Column("onset_minutes", "number", "From the dose to its first spell. Blank if that beginning was not seen."),
        Column("followed_hours", "number", "For how long it was followed."),
        Column("dyskinesia_hours", "number", "The part of that in spells. Blank with cannot_tell."),
        Column("worst_grade", "count", "In those spells."),
        Column("note", "text", "Its note, with what was typed of its drug and amount."),
        *BASIS,
    ),
)
USUAL_DOSES = Table(
    "usual_doses",
    "A row for each time of day at which levodopa is usually logged.",
    (
        *WHOSE,
        Column("time", "text", "By the participant's clock."),
        Column("days", "count", "On which it was logged."),
        Column("days_with_dyskinesia", "count", "Of those."),
        Column("days_with_grade_4", "count", "Of those."),
        Column("days_cannot_tell", "count", "Of the days on which it was logged."),
        Column("onset_minutes", "number", "The median. Blank if dyskinesia keeps to no time after the dose."),
        Column("dyskinesia_hours", "number", "The median, on the days that had any."),
        Column("timing", "text", "peak, start_and_end or other."),
        Column("worst_grade", "count", "On any day."),
        *BASIS,
    ),
)
FILES = Table(
    "files",
    "A row for each file that is not hidden. One that no visit has is given no participant.",
    (
        *WHOSE,
        Column("file", "text", "Its path from the study's folder."),
        Column("use", "text", "recording, doses, not_used or problem."),
        Column("site", "text", "Where a recording was taken to be worn."),
        Column("device", "text", "As the file states it. It never decides whose a recording is."),
        Column("stated_wearer", "text", "Likewise."),
        Column("notes", "text", "What was read, assumed and left out, or why the file was not used."),
        Column("sha256", "text", "Of its content."),
    ),
)
EPOCHS = Table(
    "epochs",
    "A row for each band and recorded half minute. Bands are worn together, so count a moment once, by counted_as.",
    (
        *WHOSE,
        Column("day", "count", "As in days.csv."),
        Column("start", "UTC time", "A recording with no date is put at midnight on an arbitrary one."),
        Column("local_start", "local time", "By the participant's clock. Blank if the recording has no date."),
        Column("site", "text", "Where the band was worn."),
        Column("state", "text", "What this band showed: assessed, or a kind of time in which nothing is graded."),
        Column("grade", "count", "This band's, from 0 to 4. Blank unless assessed."),
        Column("level_mg", "number", "The size of its movement."),
        Column("reason", "text", "What decided its state or grade."),
        Column("clipped", "logical", "Whether its sensor reached its limit."),
        Column("counted_as", "text", "The kind of time in days.csv, from all bands together."),
        *BASIS,
    ),
)
CSV_TABLES = (PARTICIPANTS, DAYS, DOSES, USUAL_DOSES, FILES)


def tables(*, with_epochs: bool) -> list[Table]:
    """The tables that a study writes."""
    if with_epochs:
        return [*CSV_TABLES, EPOCHS]
    return list(CSV_TABLES)
