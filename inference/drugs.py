"""Knows the common preparations by name. Only levodopa opens a response, so a name decides what a chart blames."""

import re
import unicodedata
from difflib import get_close_matches
from functools import lru_cache
from itertools import combinations

LEVODOPA = "levodopa"
USUAL_MG = (25, 500)  # At one time: from half of the smallest tablet to two of the largest
_PARTNER_MG = (10, 12.5, 25)  # Of carbidopa or benserazide, beside four or ten times as much levodopa
# These brands' tablets are named for both drugs together.
_SUMS_MG = dict.fromkeys(["madopar", "modopar", "prolopa"], (62.5, 125, 250)) | {"sinemet": (62.5, 110, 125, 275)}

# Each generic name, then its brands and other spellings. A tablet that combines levodopa with another drug is levodopa.
# Carbidopa and benserazide are left unknown, and so get a warning, since alone they are likelier a short name for one.
_NAMES = {
    LEVODOPA: "ldopa levo levod ld "
    "careldopa cocareldopa beneldopa cobeneldopa melevodopa foslevodopa levodopum lévodopa "
    "sinemet madopar madopark modopar prolopa nacom nakom isicom rytary numient crexont parcopa dhivy inbrija stalevo "
    "corbilta sastravi stanek caramet lecado apodespan kinson syndopa tidomet menesit neodopaston restex levocomp "
    "levopar levocarb atamet flexilev sirio duodopa duopa lecigon produodopa vyalev "
    "леводопа レボドパ 左旋多巴 레보도파",
    "amantadine": "symmetrel gocovri osmolex mantadix merz",
    "apomorphine": "apokyn apogo dacepton movapo kynmobi onapgo",
    "pramipexole": "mirapex mirapexin sifrol",
    "ropinirole": "requip adartrel",
    "rotigotine": "neupro",
    "piribedil": "trivastal clarium",
    "entacapone": "comtan comtess",
    "opicapone": "ongentys",
    "tolcapone": "tasmar",
    "rasagiline": "azilect",
    "selegiline": "eldepryl zelapar",
    "safinamide": "xadago",
    "istradefylline": "nourianz nouriast",
    "trihexyphenidyl": "artane benzhexol",
    "biperiden": "akineton",
    "droxidopa": "northera",
    "methyldopa": "aldomet",
    "domperidone": "motilium",
    "rivastigmine": "exelon",
    "clozapine": "clozaril leponex",
    "quetiapine": "seroquel",
    "clonazepam": "rivotril klonopin",
}
_GENERIC = {name: generic for generic, others in _NAMES.items() for name in (generic, *others.split())}
_CONTINUOUS = frozenset(
    ["patch", "pump", "infusion", "gel", "neupro", "rotigotine", "duodopa", "duopa", "lecigon", "produodopa", "vyalev"]
)
_ALIKE = 0.85  # One slip in a name of seven letters or more
_ONE_AMOUNT = re.compile(r"\D*?(\d{1,4}(?:\.\d{1,2})?) ?mg\b\D*", re.IGNORECASE)
_UNCLEAR = re.compile(r"\b(half|two|three|four|twice|tablets|tabs|capsules|carbi\w*|bens\w*)\b|[½¼¾/+]", re.IGNORECASE)


def _words(text: str) -> list[str]:
    """Without any other drug that is named only to say when this one is taken."""
    own = re.split(
        r"\b(?:before|after|instead)\b|\(with\b|taken with\b", unicodedata.normalize("NFKC", text).casefold()
    )[0]
    return re.findall(r"[^\W\d_]+", re.sub(r"\bl[\s.-]+dopa", "ldopa", own))


@lru_cache(1024)
def generic_name(drug: str) -> str | None:
    """None if no word of it is known."""
    near = (get_close_matches(word, _GENERIC, 1, _ALIKE if len(word) > 6 else 1) for word in _words(drug))
    found = [_GENERIC[names[0]] for names in near if names]
    return LEVODOPA if LEVODOPA in found else next(iter(found), None)


def is_levodopa(drug: str | None) -> bool:
    """A dose with no drug counts as levodopa."""
    return not drug or generic_name(drug) == LEVODOPA


def kind_of(drug: str | None) -> str:
    """The same for every name of one drug."""
    return (generic_name(drug) or drug.casefold()) if drug else LEVODOPA


def may_be_one_tablet(one: str, other: str) -> bool:
    """Of two names for one kind of drug. People leave out a tablet's number, and its brand."""
    return _words(one) == _words(other) or [kind_of(one)] in (_words(one), _words(other))


def is_odd_amount(drug: str | None, amount_mg: float | None) -> bool:
    """Of levodopa at one time: a count of tablets, a slipped digit, or a brand's number that is not its levodopa."""
    if amount_mg is None or not is_levodopa(drug) or is_continuous(drug or ""):
        return False
    numbers = [float(number.replace(",", ".")) for number in re.findall(r"\d+(?:[.,]\d+)?", drug or "")]
    pairs = [(less, more) for less, more in combinations(sorted(numbers), 2) if less in _PARTNER_MG]
    partner_or_sum = any(amount_mg in (less, less + more) for less, more in pairs if more in (4 * less, 10 * less))
    named_for_the_sum = amount_mg in numbers and any(amount_mg in _SUMS_MG.get(word, ()) for word in _words(drug or ""))
    return not USUAL_MG[0] <= amount_mg <= USUAL_MG[1] or partner_or_sum or named_for_the_sum


def is_continuous(drug: str) -> bool:
    """A patch or a pump, which has no time."""
    return not _CONTINUOUS.isdisjoint(_words(drug))


def amount_in(drug: str) -> float | None:
    """Of "levodopa 100 mg". A brand's number may be its two drugs' sum, so only a generic name's is taken."""
    plain = generic_name(drug) in _words(drug) and not _UNCLEAR.search(drug)
    return float(found[1]) or None if plain and (found := _ONE_AMOUNT.fullmatch(drug)) else None
