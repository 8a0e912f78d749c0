"""Makes two runs alike. Time and secrets are fixed, not blanked out, so what is derived from them is compared too."""

import ctypes
import gc
import random
import re
import secrets
from datetime import UTC, datetime, tzinfo

NOW = datetime(2026, 6, 15, 10, 7, tzinfo=UTC)  # The morning after the last day that the server is sent
_RANDOM_UUID = re.compile(r"[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}")


def stop_the_clock() -> None:
    """From here on, `datetime.now` gives NOW in this process."""

    def now(cls: type[datetime], tz: tzinfo | None = None) -> datetime:
        return cls.fromtimestamp(NOW.timestamp(), tz)

    # A subclass would fail the libraries' checks of type, so the method is replaced in the built-in class itself.
    (methods,) = gc.get_referents(datetime.__dict__)
    methods["now"] = classmethod(now)
    ctypes.pythonapi.PyType_Modified(ctypes.py_object(datetime))
    if datetime.now(UTC) != NOW:
        raise RuntimeError("this Python's clock cannot be stopped")


def seed_secrets(step: str) -> None:
    """Until the next call, this process's ids and tokens follow from the name of the step."""
    rng = random.Random(step)
    random.SystemRandom.randbytes = staticmethod(rng.randbytes)  # type: ignore[method-assign, assignment]
    secrets.choice = rng.choice


def without_random_uuids(text: str) -> str:
    """The text with the random keys of its forms blanked out. UUIDs that are derived from a name stay."""
    return _RANDOM_UUID.sub("(random id)", text)
