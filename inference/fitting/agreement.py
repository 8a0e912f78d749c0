"""How a model's grades agree with the ratings, in epochs."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from inference.fitting.rated import UNRATED, RatedDay
from inference.interpreting.day import Day
from inference.spans import Mask

SET_ASIDE, UNMEASURED = 5, 6
LEAST_FOR_A_SHARE = 10


@dataclass(frozen=True, eq=False)
class Agreement:
    """A row for each rated grade. The columns are our grades 0 to 4, then set aside, then unmeasured."""

    table: NDArray[np.int64] = field(default_factory=lambda: np.zeros((5, 7), dtype=np.int64))

    def __add__(self, other: "Agreement") -> "Agreement":
        return Agreement(self.table + other.table)

    @property
    def counts(self) -> dict[str, int]:
        """With the line at grade 3."""
        calm, severe = self.table[:3], self.table[3:]
        parts = {
            "found": severe[:, 3:5], "missed": severe[:, :3], "severe_set_aside": severe[:, SET_ASIDE],
            "calm": calm[:, :3], "false_alarm": calm[:, 3:5], "calm_set_aside": calm[:, SET_ASIDE],
            "severe": severe[:, :UNMEASURED], "not_severe": calm[:, :UNMEASURED],
            "same_grade": self.table.diagonal(), "measured": self.table[:, :UNMEASURED],
            "unmeasured": self.table[:, UNMEASURED],
        }  # fmt: skip
        return {name: int(part.sum()) for name, part in parts.items()}

    def share(self, name: str, of: str) -> float:
        return self.counts[name] / max(self.counts[of], 1)

    @property
    def skill(self) -> float:
        """Youden's index, with dyskinesia that is set aside counted as not found."""
        return self.share("found", "severe") - self.share("false_alarm", "not_severe")

    @property
    def rows(self) -> list[tuple[str, str]]:
        def said(name: str, of: str) -> str:
            count, total = self.counts[name], self.counts[of]
            return f"{count} of {total}" + (f" ({count / total:.0%})" if total >= LEAST_FOR_A_SHARE else "")

        return [
            ("Rated 3 or 4: agreed", said("found", "severe")),
            ("Rated 3 or 4: missed", said("missed", "severe")),
            ("Rated 3 or 4: set aside", said("severe_set_aside", "severe")),
            ("Rated 0 to 2: agreed", said("calm", "not_severe")),
            ("Rated 0 to 2: false alarm", said("false_alarm", "not_severe")),
            ("Rated 0 to 2: set aside", said("calm_set_aside", "not_severe")),
            ("The very same grade", said("same_grade", "measured")),
        ]


def agreement_on(rated: RatedDay, day: Day, chosen: Mask | None = None) -> Agreement:
    result = Agreement()
    for grades, lane in rated.beside(day):
        rows = (grades != UNRATED) & (True if chosen is None else chosen)
        ours = np.where(lane.assessed, lane.grade, np.where(lane.worn, SET_ASIDE, UNMEASURED))
        np.add.at(result.table, (grades[rows], ours[rows]), 1)
    return result


def agreement(days: Iterable[RatedDay]) -> Agreement:
    return sum((agreement_on(rated, rated.day) for rated in days), Agreement())
