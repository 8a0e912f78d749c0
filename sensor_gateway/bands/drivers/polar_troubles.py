"""What can be wrong with a recording Polar, in words for the patient and the clinic alike."""

from enum import StrEnum, auto

RESTART = "Switch it off, and on again in heart mode, with the blue light."


class Trouble(StrEnum):
    """Something that is wrong now. The most urgent is first."""

    WRONG_MODE = auto()
    IN_CHARGER = auto()
    NO_ROOM = auto()
    WILL_NOT_START = auto()
    NO_TRIGGER = auto()


class Cause(StrEnum):
    """Why some time was lost."""

    FULL = auto()
    STOPPED = auto()
    UNREADABLE = auto()
    UNDATED = auto()


TROUBLE_WORDS = {
    Trouble.WRONG_MODE: f"It is in the wrong mode, so it cannot be collected. {RESTART}",
    Trouble.IN_CHARGER: "It is in its charger, and not recording.",
    Trouble.NO_ROOM: "It is full of recordings that cannot be collected. The clinic must reset it with Polar's app.",
    Trouble.WILL_NOT_START: f"It is not recording. {RESTART}",
    Trouble.NO_TRIGGER: "It will not record by itself when it is next switched on. The clinic should check it.",
}
CAUSE_WORDS = {
    Cause.FULL: "It was full, so it needs collecting more often.",
    Cause.STOPPED: "It was not recording.",
    Cause.UNREADABLE: "A recording on it could not be read.",
    Cause.UNDATED: f"Its clock was changed, by a flat battery or another app. {RESTART}",
}
