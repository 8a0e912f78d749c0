"""Shows a clinic's fit beside the default, and saves it. Giving it to a patient is a step of its own."""

from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from inference import toml_file
from inference.errors import InputError
from inference.fitting.fit import Fit


def check_target(out: Path) -> None:
    try:
        TypeAdapter(toml_file.Name).validate_python(out.stem)
    except ValidationError:
        raise InputError(f"{out}: a model cannot be called {out.stem!r}; choose a name such as clinic-1.toml") from None
    if out.exists() or out.stem.startswith(("default", "fitted")):
        raise InputError(f"{out}: that name is taken; choose another")


def show_and_save(fit: Fit, out: Path) -> None:
    if fit.unseen:
        print(f"{'Half minutes':28}{'The default':24}The fit, on people that it did not see")
        for (name, current), (_, unseen) in zip(fit.current.rows, fit.unseen.rows, strict=True):
            print(f"{name:28}{current:24}{unseen}")
    if fit.model is None:
        raise InputError(f"no model was written. {fit.refusal}")
    toml_file.write(out, fit.model.document())
    print(f"Saved {out}. Nothing has changed yet. To accept it for a patient: lidwatch admin give-model PATIENT {out}")
