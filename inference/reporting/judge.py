"""What judged some days, and what must therefore be said of them."""

from dataclasses import dataclass

from inference.epoch import SITES, Site
from inference.interpreting.lanes import Rules
from inference.interpreting.model import Model


@dataclass(frozen=True)
class Judge:
    """A model, with the rules that it judged some days by and the bands that it had."""

    model: Model
    rules: Rules
    sites: tuple[Site, ...]

    @property
    def notice(self) -> str:
        """The model's name, and which of its grades are estimates."""
        named = f"Model {self.model.name}"
        has_grade_2 = 2 in self.mild_grades
        if self.model.fitted_to == "patient" and has_grade_2:
            return f"{named} is fitted to this patient's ratings. What was not rated is estimated, and so is grade 2."
        if self.model.fitted_to == "patient":
            return f"{named} is fitted to this patient's ratings. What was not rated is estimated."
        if self.model.calibrated and has_grade_2:
            return f"{named}, calibrated on rated patients. Grade 2 is still an estimate."
        if self.model.calibrated:
            return f"{named}, calibrated on rated patients."
        return f"{named} is not calibrated on rated patients, so all grades are estimated."

    @property
    def basis(self) -> str:
        return f"The model was fitted on: {self.model.basis}"

    @property
    def mild_grades(self) -> list[int]:
        """The grades under 3 for which the model has a threshold."""
        by_part = self.model.thresholds.values()
        return [grade for grade in (2, 1) if any(grade in thresholds.all_grades for thresholds in by_part)]

    @property
    def limits(self) -> str:
        """What is missed or mistaken."""
        limits = [self._not_graded]
        if Rules.CURRENT in self.rules:
            limits.append(
                "Chorea that twists the limb, or comes in housework, is missed: if large, it shows as active."
            )
        limits.append(self._mistaken)
        if any(4 not in thresholds.grades for thresholds in self.model.thresholds.values()):
            limits.append("This model shows grade 4 as 3.")
        return " ".join(limits)

    @property
    def _not_graded(self) -> str:
        hidden = "dyskinesia while walking"
        if Rules.CURRENT in self.rules:
            hidden += " or active"
        lacking = [grade for grade in (1, 2) if not self.can_give(grade)]
        if not lacking:
            return f"Not graded: {hidden}."
        if len(lacking) == 1:
            return f"Not graded: grade {lacking[0]}, and {hidden}."
        return f"Not graded: grades 1 and 2, and {hidden}."

    @property
    def _mistaken(self) -> str:
        if self.rules == Rules.FIRST:
            return "Housework can pass for dyskinesia."
        mistaken = "Hand work, sport, uneven walking and perhaps a ride in a vehicle can pass for dyskinesia"
        if self.can_give(2):
            return f"{mistaken}, grade 2 above all."
        return f"{mistaken}."

    def can_give(self, grade: int) -> bool:
        """Whether grade 1 or 2 could be given to any of the epochs."""
        if self.rules == Rules.FIRST and self.model.rules == Rules.CURRENT:
            return False
        return any(grade in self.model.thresholds_at(site).all_grades for site in self.sites or SITES)
