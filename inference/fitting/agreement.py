"""How a model's grades agree with the ratings, in epochs."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from inference.fitting.rated import UNRATED, RatedDay
from inference.interpreting.day import Day
from inference.spans import Mask

SET_ASIDE = 5
UNMEASURED = 6
LEAST_FOR_A_SHARE = 10

# What is shown of an agreement: the label, the count, and the count that it is a share of
_SHOWN = (
    ("Rated 3 or 4: agreed", "found", "severe"),
    ("Rated 3 or 4: missed", "missed", "severe"),
    ("Rated 3 or 4: set aside", "severe_set_aside", "severe"),
    ("Rated 0 to 2: agreed", "calm", "not_severe"),
    ("Rated 0 to 2: false alarm", "false_alarm", "not_severe"),
    ("Rated 0 to 2: set aside", "calm_set_aside", "not_severe"),
    ("The very same grade", "same_grade", "measured"),
)


@dataclass(frozen=True, eq=False)
class Agreement:
    """A count of epochs, with a row for each rated grade. The columns are our grades, SET_ASIDE and UNMEASURED."""

    table: NDArray[np.int64] = field(default_factory=lambda: np.zeros((5, 7), dtype=np.int64))

    def __add__(self, other: "Agreement") -> "Agreement":
        return Agreement(self.table + other.table)

    @property
    def counts(self) -> dict[str, int]:
        """The table summed up, with the line at grade 3."""
        calm = self.table[:3]
        severe = self.table[3:]
        cells = {
            "found": severe[:, 3:SET_ASIDE],
            "missed": severe[:, :3],
            "severe_set_aside": severe[:, SET_ASIDE],
            "severe": severe[:, :UNMEASURED],
            "calm": calm[:, :3],
            "false_alarm": calm[:, 3:SET_ASIDE],
            "calm_set_aside": calm[:, SET_ASIDE],
            "not_severe": calm[:, :UNMEASURED],
            "same_grade": self.table.diagonal(),
            "measured": self.table[:, :UNMEASURED],
            "unmeasured": self.table[:, UNMEASURED],
        }
        return {name: int(its_cells.sum()) for name, its_cells in cells.items()}

    def share(self, name: str, of: str) -> float:
        """One of the counts, as a share of another."""
        return self.counts[name] / max(self.counts[of], 1)

    @property
    def skill(self) -> float:
        """Youden's index, with dyskinesia that is set aside counted as not found."""
        return self.share("found", "severe") - self.share("false_alarm", "not_severe")

    @property
    def rows(self) -> list[tuple[str, str]]:
        """A label and a figure for each line that a clinician is shown."""
        rows = []
        for label, name, of in _SHOWN:
            figure = f"{self.counts[name]} of {self.counts[of]}"
            if self.counts[of] >= LEAST_FOR_A_SHARE:
                figure += f" ({self.share(name, of):.0%})"
            rows.append((label, figure))
        return rows


def agreement_on(rated: RatedDay, day: Day, chosen: Mask | None = None) -> Agreement:
    """How `day` agrees with the ratings: in the chosen epochs, or else in all."""
    result = Agreement()
    for grades, lane in rated.beside(day):
        counted = grades != UNRATED
        if chosen is not None:
            counted &= chosen
        ours = np.select([lane.assessed, lane.worn], [lane.grade, SET_ASIDE], UNMEASURED)
        np.add.at(result.table, (grades[counted], ours[counted]), 1)
    return result


def agreement(days: Iterable[RatedDay]) -> Agreement:
    """How these days, as they were judged, agree with their ratings."""
    total = Agreement()
    for rated in days:
        total += agreement_on(rated, rated.day)
    return total
