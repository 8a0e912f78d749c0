"""What a column holds, from its name. These are general rules, and no vendor is named."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

_ACCELERATION = r"a|gf|acc|accel|accl|acceleration|accelerometer|accelerometre|beschleunigung"
_ROTATION = r"g|w|gyr|gyro|gyroscope|rotationrate|rot"
_GLUED = re.compile(
    rf"(?P<before>(?:total|linear|user|raw|motion)*(?:{_ACCELERATION}|{_ROTATION}|axis))?"
    rf"(?P<axis>[xyz])(?P<after>axis|acc|accel|acceleration|gyr|gyro|mg|g)?"
)
_OTHER_SENSOR = re.compile(r"\b(mag|magn(?!itude)|quat|orient|euler|angle|pos|veloc|speed|gravity\b|ut\b|gauss|flux)")
_LENGTH = re.compile(r"\b(mm|cm)$|\b(thumb|finger) (m|in)$")  # A place 10 cm away would pass for gravity in m/s².
_TURNS = re.compile(r"\b(gyr|rot|angular|dps\b|deg|rads?\b)|°")
_TIME = re.compile(
    r"time|date|stamp|epoch|elapsed|zeit|datum|\b(t|ts|utc|unix|s|secs?|seconds|ms|millis|milliseconds)\b"
)
_SECONDS = {
    r"\b(ns|nanos|nanoseconds?)\b": 1e-9,
    r"\b([uμ]s|usec|micros|microseconds?)\b": 1e-6,
    r"\b(ms|msec|millis|milliseconds?)\b": 1e-3,
    r"\b(s|secs?|seconds?)\b": 1.0,
}
# Between two accelerometers: gravity included, calibrated, and the wider range, since dyskinesia clips.
_PREFERENCE = {r"\btotal": 4, r"\b(lin|linear|user)": -8, r"\b(uncal|raw\b)": -2, r"\b(wr|wide)\b": 1}


@dataclass(frozen=True)
class Triple:
    columns: tuple[int, int, int]
    stem: str  # The name without its axis


def words(name: str) -> str:
    return " ".join(re.findall(r"[^\W\d_]+|\d+|°", unicodedata.normalize("NFKC", name).lower()))


def accelerometers(names: Sequence[str], site: str = "") -> list[Triple]:
    """The likeliest first. One that names the band's site comes before one that does not."""

    def preference(triple: Triple) -> int:
        named = 16 * bool(re.search(rf"\b({_ACCELERATION})\b|acceleration", triple.stem))
        here = sum(word in triple.stem.replace("ankle", "leg").split() for word in site.split("_"))
        return named + here + sum(points for pattern, points in _PREFERENCE.items() if re.search(pattern, triple.stem))

    found = [
        t
        for t in _triples(names)
        if not (_TURNS.search(t.stem) or _LENGTH.search(t.stem))
        and not _OTHER_SENSOR.search(t.stem.replace("with gravity", ""))
    ]
    return sorted(found, key=preference, reverse=True)


def gyroscope(names: Sequence[str]) -> tuple[Triple, float] | None:
    """With its scale to °/s. Rotation in no stated unit, or from one of several sensors, is left out."""
    found = [triple for triple in _triples(names) if re.search(r"\bdps\b|(deg|degrees|°|rad) (per )?s", triple.stem)]
    return (found[0], 57.29577951308232 if re.search(r"\brad", found[0].stem) else 1.0) if len(found) == 1 else None


def thermometer(names: Sequence[str]) -> int | None:
    """The one column of temperature, unless it names a unit other than °C."""
    found = [c for c, name in enumerate(names) if re.search(r"\btemp(eratur(e|a)?)?\b", words(name))]
    found = [c for c in found if not is_time(names[c]) and not _axis_and_stem(names[c])]
    other_unit = len(found) == 1 and re.search(r"\b(f|k|degf|fahrenheit|kelvin|raw|counts?)\b", words(names[found[0]]))
    return found[0] if len(found) == 1 and not other_unit else None


def acceleration_unit(stem: str) -> str | None:
    for pattern, unit in (
        (r"\b(m (per )?s|ms|mps|m sec) 2\b|\bmss\b|\bm s s\b", "m/s2"),
        (r"\b(mg|milli ?g)\b", "mg"),
        (r"\b(g|gf)\b", "g"),
    ):
        if re.search(pattern, stem):
            return unit
    return None


def of_tapping(names: Sequence[str]) -> bool:
    return any(re.match(r"(separation|thumb [xyz]) (mm|cm|m|in)$", words(name)) for name in names)


def is_time(name: str) -> bool:
    return bool(_TIME.search(words(name))) and _axis_and_stem(name) is None


def seconds_per_unit(name: str) -> float | None:
    return next((scale for pattern, scale in _SECONDS.items() if re.search(pattern, words(name))), None)


def _triples(names: Sequence[str]) -> list[Triple]:
    groups: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for column, name in enumerate(names):
        if found := _axis_and_stem(name):
            groups[found[1]][found[0]].append(column)
    return [
        Triple(columns, stem)
        for stem, axes in groups.items()
        for columns in zip(axes["x"], axes["y"], axes["z"], strict=False)
    ]


def _axis_and_stem(name: str) -> tuple[str, str] | None:
    parts = words(name).split()
    for place, part in enumerate(parts):
        if glued := _GLUED.fullmatch(part):
            before = {"g": "gyro", "w": "gyro"}.get(glued["before"], glued["before"])
            return glued["axis"], " ".join(filter(None, [*parts[:place], before, glued["after"], *parts[place + 1 :]]))
    return None
