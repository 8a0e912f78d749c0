"""One band's epochs as columns, which is the form that interpreting needs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import isnan, nan
from operator import attrgetter
from struct import Struct

import numpy as np
from numpy.typing import NDArray

from inference.epoch import Context, Epoch, Site, slot_start

_WIDTHS = {"arm_angles_deg": 6, "mean_mg": 3, "variance_mg2": 3, "min_mg": 3, "max_mg": 3}
_SINGLES = [name for name in Context.model_fields if name not in _WIDTHS]
# The server stores these bytes. A row ends with the last measure that it has, and any after that read as NaN, so a
# new measure goes last and no stored row changes.
CONTEXT = np.dtype([(name, "<f4", _WIDTHS.get(name, ())) for name in Context.model_fields])
_RAW = np.dtype((np.void, CONTEXT.itemsize))  # Copying whole rows is far quicker than field by field.
_FLOATS = Struct(f"<{CONTEXT.itemsize // 4}f")
_NAN = b"\x00\x00\xc0\x7f"
_NO_CONTEXT = _NAN * 25  # As long as the first release's rows, so that an epoch sent again is the same bytes
_singles_of = attrgetter(*_SINGLES)

NOT_RUN = -np.inf  # The score of a classifier that was not run. NaN means that it ran and found no window.

PackedEpoch = tuple[int, bytes, str, bytes]  # slot, context, comma-separated classifiers, their scores
PackedGroup = tuple[list[int], bytes, str, bytes]  # Epochs with the same measures and classifiers, end to end


def pack(epoch: Epoch) -> PackedEpoch:
    names = sorted(epoch.scores)
    scores = [np.nan if (score := epoch.scores[name]) is None else score for name in names]
    packed_scores = Struct(f"<{len(names)}d").pack(*scores)
    return epoch.slot, _pack_context(epoch.context), ",".join(names), packed_scores


def unpack(packed: PackedEpoch, site: Site, coverage: float) -> Epoch:
    slot, context, names, values = packed
    scores = [None if np.isnan(score) else score for score in np.frombuffer(values, "<f8").tolist()]
    row = dict(zip(Context.model_fields, np.frombuffer(_widened(context, 1), CONTEXT)[0].tolist(), strict=True))
    measures = {
        name: value.tolist() if name in _WIDTHS else None if isnan(value) else value for name, value in row.items()
    }
    return Epoch(
        site=site,
        start=slot_start(slot),
        coverage=coverage,
        scores=dict(zip(filter(None, names.split(",")), scores, strict=True)),
        context=None if context == _NO_CONTEXT else Context.model_validate(measures),
    )


def _pack_context(c: Context | None) -> bytes:
    if c is None:
        return _NO_CONTEXT
    singles = [nan if value is None else value for value in _singles_of(c)]
    packed = _FLOATS.pack(*c.arm_angles_deg, *c.mean_mg, *c.variance_mg2, *c.min_mg, *c.max_mg, *singles)
    while packed.endswith(_NAN):
        packed = packed[:-4]
    return packed


def _widened(contexts: bytes, rows: int) -> bytes:
    """Rows of one stored length, with NaN for the measures that they lack."""
    padding = _NAN * ((CONTEXT.itemsize - len(contexts) // rows) // 4)
    if rows == 1 or not padding:
        return contexts + padding
    table = np.frombuffer(contexts, np.uint8).reshape(rows, -1)
    return np.hstack([table, np.tile(np.frombuffer(padding, np.uint8), (rows, 1))]).tobytes()


@dataclass(frozen=True, eq=False)
class Track:
    """Rows in rising order of slot."""

    slot: NDArray[np.int64]
    context: NDArray[np.void]
    scores: Mapping[str, NDArray[np.float64]]

    @classmethod
    def of(cls, epochs: Iterable[Epoch]) -> "Track":
        return cls.of_groups([([slot], context, names, scores) for slot, context, names, scores in map(pack, epochs)])

    @classmethod
    def of_groups(cls, groups: Sequence[PackedGroup]) -> "Track":
        slot = np.array([slot for slots, *_ in groups for slot in slots], dtype=np.int64)
        kinds = np.repeat([names for _, _, names, _ in groups], [len(slots) for slots, *_ in groups])
        scores: dict[str, NDArray[np.float64]] = {}
        for kind in sorted({names for _, _, names, _ in groups} - {""}):
            values = np.frombuffer(b"".join([values for _, _, names, values in groups if names == kind]), "<f8")
            for name, column in zip(kind.split(","), values.reshape(-1, kind.count(",") + 1).T, strict=True):
                scores.setdefault(name, np.full(len(slot), NOT_RUN))[kinds == kind] = column
        context, order = (
            np.frombuffer(b"".join([_widened(context, len(slots)) for slots, context, _, _ in groups]), CONTEXT),
            slot.argsort(),
        )
        return cls(slot[order], context.take(order), {name: column[order] for name, column in scores.items()})

    def __len__(self) -> int:
        return len(self.slot)

    def between(self, first: int, last: int) -> "Track":
        rows = slice(*self.slot.searchsorted([first, last]))
        return Track(self.slot[rows], self.context[rows], {k: v[rows] for k, v in self.scores.items()})

    def spread(self, first: int, last: int) -> "Track":
        """A row for every slot from `first` to before `last`, with NaN context where there was no epoch."""
        part = self.between(first, last)
        context = np.frombuffer(bytearray(_NAN * (CONTEXT.itemsize // 4 * (last - first))), CONTEXT)
        context.view(_RAW)[part.slot - first] = part.context.view(_RAW)
        scores = {name: np.full(last - first, NOT_RUN) for name in part.scores}
        for name, column in scores.items():
            column[part.slot - first] = part.scores[name]
        return Track(np.arange(first, last), context, scores)

    def score(self, name: str) -> NDArray[np.float64]:
        return self.scores[name] if name in self.scores else np.full(len(self), NOT_RUN)
