"""What a column holds, from its name. These are general rules, and hold for any vendor."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from inference.errors import InputError
from inference.recordings.names import name_words, words
from inference.recordings.refusals import SomethingElse
from inference.recordings.wearing.site_words import is_elsewhere, site_words

_ACCELERATION = r"a|gf|acc|accel|accl|acceleration|accelerometer|accelerometre|beschleunigung"
_ROTATION = r"g|w|gyr|gyro|gyroscope|rotationrate|rot"
_GLUED = re.compile(
    rf"(?P<before>(?:total|linear|user|raw|motion)*(?:{_ACCELERATION}|{_ROTATION}|axis))?"
    rf"(?P<axis>[xyz])(?P<after>axis|acc|accel|acceleration|gyr|gyro|mg|g)?"
)
_OTHER_SENSOR = re.compile(
    r"\b(mag|magn(?!itude)|quat|orient|euler|angle|pos|veloc|speed|grav(ity)?\b|ut\b|gauss|flux)"
)
_ABOUT_GRAVITY = re.compile(r"\b(with|without|including|excluding|no) gravity")
_LENGTH = re.compile(r"\b(mm|cm)$|\b(thumb|finger) (m|in)$")  # A place 10 cm away would pass for gravity in m/s².
_TURNS = re.compile(r"\b(gyr|rot|angular|dps\b|deg|rads?\b)|°")
_TIME = re.compile(
    r"time|date|stamp|epoch|elapsed|zeit|datum|\b(t|ts|utc|unix|s|secs?|seconds|m?s|msec|millis|micros|nanos|nsecs?|nanosecs?|(milli|micro|nano)seconds?)\b"
)
_OF_TIME = re.compile(r"\b(year|month|day|hours?|minutes?|second|clock|ticks?|tz|zone|gmt|fecha|hora|heure|jour)\b")
_PERSON = re.compile(
    r"((key|meta|metadata|study) )?"
    r"(subject|subj|participant|patient|user|person|wearer|volunteer|proband(en)?|teilnehmer|patienten|sujet|sujeto"
    r"|paciente|participante|paziente|(sub|pat|pt)(?=.))"
    r"( ?(id|uuid|guid|identifier|key|code|name|initials|label|no|nr|num|number|nummer))*"
    r"|pid|ppid|usubjid|mrn|health ?code"
)
_BODY_AXES = {"v": "x", "vt": "x", "vert": "x", "vertical": "x", "ml": "y", "mediolateral": "y", "ap": "z"}
_BODY_AXES |= {"anteroposterior": "z"}
_ACCELERATION_UNITS = {
    r"\b(m (per )?s|ms|mps|m sec) 2\b|\bmss\b|\bm s s\b": "m/s2",
    r"\b(mg|milli ?g)\b": "mg",
    r"\b(g|gf)\b": "g",
}
_SECONDS = {
    r"\b(ns|nanos|nsecs?|nanosecs?|nanoseconds?)\b": 1e-9,
    r"\b([uμ]s|usec|micros|microseconds?)\b": 1e-6,
    r"\b(ms|msec|millis|milliseconds?)\b": 1e-3,
    r"\b(s|secs?|seconds?)\b": 1.0,
}
# Between two accelerometers: named as one, gravity included, calibrated, and the wider range, since dyskinesia clips.
_PREFERENCE = {
    rf"\b({_ACCELERATION})\b|acceleration": 16,
    r"\btotal": 4,
    r"\b(lin|linear|user|free|without gravity)": -8,
    r"\b(uncal|raw\b)": -2,
    r"\b(wr|wide)\b": 1,
}


@dataclass(frozen=True)
class Triple:
    """The columns of one sensor's x, y and z."""

    columns: tuple[int, int, int]
    stem: str  # The name without its axis


def accelerometers(names: Sequence[str], site: str = "") -> list[Triple]:
    """The likeliest first. One that names the band's site comes before one that does not."""
    found = [triple for triple in _triples(names) if not (is_other_sensor(triple.stem) or _LENGTH.search(triple.stem))]
    return sorted(found, key=lambda triple: _preference(triple.stem, site), reverse=True)


def _preference(stem: str, site: str) -> tuple[bool, int]:
    """Whether it is named for the site, and then its merit with a point for each of the site's words."""
    shared = site_words(stem) & site_words(site)
    is_here = bool(shared) and not is_elsewhere(stem, site)
    own_words = stem.replace("ankle", "leg").split()
    same_words = [word for word in site.split("_") if word in own_words]
    return is_here, merit(stem) + len(shared) + len(same_words)


def merit(name: str) -> int:
    """How good a name is, as that of the accelerometer to read."""
    stem = name_words(name)
    return sum(points for pattern, points in _PREFERENCE.items() if re.search(pattern, stem))


def is_other_sensor(name: str) -> bool:
    """Whether it names rotation, a magnetic field, a position or gravity alone."""
    stem = _ABOUT_GRAVITY.sub("", name_words(name))
    return bool(_TURNS.search(stem) or _OTHER_SENSOR.search(stem))


def is_sensor_kind(value: str) -> bool:
    """Whether it names a kind of sensor, such as `accel` or `gyro`."""
    return bool(re.fullmatch(r"(\w+ )?(acc(el\w*)?|gyr\w*|mag(net\w*)?|gravity)( \w+)?", name_words(value)))


def gravity(names: Sequence[str], acc: Triple) -> Triple | None:
    """The device's own estimate of gravity, if there is just one beside this accelerometer."""
    found = []
    for triple in _triples(names):
        is_gravity = re.search(r"\bgrav(ity)?\b", _ABOUT_GRAVITY.sub("", triple.stem))
        if is_gravity and site_words(triple.stem) == site_words(acc.stem):
            found.append(triple)
    if len(found) != 1:
        return None
    return found[0]


def says_no_gravity(stem: str) -> bool:
    """Whether a name says that gravity was removed. "Linear" does not, since in robotics that includes gravity."""
    return bool(re.search(r"\b(user|free) ?acc|\b(without|excluding|no) gravity", stem))


def says_counts(stem: str) -> bool:
    """Whether a name says that its values are raw counts."""
    return bool(re.search(r"\b(counts?|lsb|adc)\b", stem))


def gyroscope(names: Sequence[str]) -> tuple[Triple, float] | None:
    """With its scale to °/s. Rotation in no stated unit, or from one of several sensors, is left out."""
    found = [triple for triple in _triples(names) if re.search(r"\bdps\b|(deg|degrees|°|rad) (per )?s", triple.stem)]
    if len(found) != 1:
        return None
    if re.search(r"\brad", found[0].stem):
        return found[0], math.degrees(1)
    return found[0], 1.0


def thermometer(names: Sequence[str]) -> int | None:
    """The one column of temperature, unless it names a unit other than °C."""
    found = [place for place, name in enumerate(names) if _is_temperature(name)]
    if len(found) != 1:
        return None
    if re.search(r"\b(f|k|degf|fahrenheit|kelvin|raw|counts?)\b", words(names[found[0]])):
        return None
    return found[0]


def _is_temperature(name: str) -> bool:
    if not re.search(r"\btemp(eratur(e|a)?)?\b", words(name)):
        return False
    return not is_time(name) and _axis_and_stem(name) is None


def acceleration_unit(stem: str) -> str | None:
    """The unit of acceleration in a name's words: g, mg or m/s2."""
    for pattern, unit in _ACCELERATION_UNITS.items():
        if re.search(pattern, stem):
            return unit
    return None


def of_tapping(names: Sequence[str]) -> bool:
    """Whether they are the columns of a recording of finger tapping."""
    return any(re.match(r"(separation|thumb [xyz]) (mm|cm|m|in)$", words(name)) for name in names)


def no_acceleration(*, is_tapping: bool) -> InputError:
    """The refusal of a table that has no three axes."""
    if is_tapping:
        return SomethingElse("it is a recording of finger tapping, with no acceleration; use lidwatch tapping report")
    return SomethingElse("no columns of acceleration were found; name them like time_s,acc_x_g,acc_y_g,acc_z_g")


def is_person(name: str) -> bool:
    """Whether a name is that of a person's name or code, such as `subject_id`."""
    return bool(_PERSON.fullmatch(name_words(name)))


def of_omgui(names: Sequence[str]) -> bool:
    """Whether they are named as Axivity's OmGui names them."""
    return [words(name) for name in names[1:4]] == [f"accel {axis} g" for axis in "xyz"] and "-" in names[1]


def without_axes(names: Sequence[str]) -> dict[int, str]:
    """The names of the columns that are no sensor's axes, by their place."""
    axes = {column for triple in _triples(names) for column in triple.columns}
    return {column: name.strip() for column, name in enumerate(names) if column not in axes}


def is_time(name: str) -> bool:
    """Whether it names a time or a date, and is no sensor's axis."""
    return bool(_TIME.search(name_words(name))) and _axis_and_stem(name) is None


def bears_on_time(name: str) -> bool:
    """Whether it names a time, or a part of one such as a day or a zone."""
    stem = name_words(name)
    is_a_rate = re.search(r"\b(m|km|rad|deg|degrees|per|°) s\b|conductance|update", stem)
    return bool((is_time(name) and not is_a_rate) or _OF_TIME.search(stem))


def is_zone(name: str) -> bool:
    """Whether it names a zone, or an offset from UTC."""
    return bool(re.search(r"\b(time ?zone|tz|zone|(utc|gmt) offset)\b|^offset$", name_words(name)))


def seconds_per_unit(name: str) -> float | None:
    """The length of the unit of time that a name states."""
    stem = name_words(name)
    for pattern, seconds in _SECONDS.items():
        if re.search(pattern, stem):
            return seconds
    return None


def _triples(names: Sequence[str]) -> list[Triple]:
    """Every x, y and z whose names are otherwise the same."""
    places: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for place, name in enumerate(names):
        found = _axis_and_stem(name)
        if found:
            axis, stem = found
            places[stem][axis].append(place)
    triples = []
    for stem, axes in places.items():
        for columns in zip(axes["x"], axes["y"], axes["z"], strict=False):
            triples.append(Triple(columns, stem))
    return triples


def _axis_and_stem(name: str) -> tuple[str, str] | None:
    """The axis that a name states, and the name without it."""
    return _lettered_axis(name) or _body_axis(name)


def _lettered_axis(name: str) -> tuple[str, str] | None:
    """An x, y or z, as a word or glued to one, as in accX."""
    parts = name_words(name).split()
    for place, part in enumerate(parts):
        glued = _GLUED.fullmatch(part)
        if not glued:
            continue
        before = glued["before"]
        if before in ("g", "w"):
            before = "gyro"
        stem = [*parts[:place], before, glued["after"], *parts[place + 1 :]]
        return glued["axis"], " ".join(filter(None, stem))
    return None


def _body_axis(name: str) -> tuple[str, str] | None:
    """Vertical, side to side, or front to back. Such a word is an axis only alone, or with a sign of acceleration."""
    parts = name_words(name).split()
    if not ("acc" in name.lower() or parts[1:] in ([], ["g"], ["mg"])):
        return None
    for place, part in enumerate(parts):
        axis = _BODY_AXES.get(re.sub("^acc(el)?", "", part))
        if not axis:
            continue
        stem = parts[:place]
        if part.startswith("acc"):
            stem.append("acc")
        return axis, " ".join(stem + parts[place + 1 :])
    return None
