"""One band's epochs as columns, which is the form that interpreting needs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from struct import Struct

import numpy as np
from numpy.typing import NDArray

from inference.epoch import Context, Epoch, Site, slot_start

# The server stores these bytes, so a change here needs a migration.
CONTEXT = np.dtype(
    [("arm_angles_deg", "<f4", 6)]
    + [(name, "<f4", 3) for name in ("mean_mg", "variance_mg2", "min_mg", "max_mg")]
    + [(name, "<f4") for name in ("clipped_share", "movement_mg", "periodicity", "vertical_share")]
    + [(name, "<f4") for name in ("fast_share", "tremor_share", "tremor_mg")]
)
_RAW = np.dtype((np.void, CONTEXT.itemsize))  # Copying whole rows is far quicker than field by field.
_FLOATS = Struct(f"<{CONTEXT.itemsize // 4}f")
_NO_CONTEXT = b"\x00\x00\xc0\x7f" * (CONTEXT.itemsize // 4)  # NaN throughout

NOT_RUN = -np.inf  # The score of a classifier that was not run. NaN means that it ran and found no window.

PackedEpoch = tuple[int, bytes, str, bytes]  # slot, context, comma-separated classifiers, their scores
PackedGroup = tuple[list[int], bytes, str, bytes]  # Epochs with the same classifiers, end to end


def pack(epoch: Epoch) -> PackedEpoch:
    names = sorted(epoch.scores)
    scores = [np.nan if (score := epoch.scores[name]) is None else score for name in names]
    packed_scores = Struct(f"<{len(names)}d").pack(*scores)
    return epoch.slot, _pack_context(epoch.context), ",".join(names), packed_scores


def unpack(packed: PackedEpoch, site: Site, coverage: float) -> Epoch:
    slot, context, names, values = packed
    scores = [None if np.isnan(score) else score for score in np.frombuffer(values, "<f8").tolist()]
    row = np.frombuffer(context, CONTEXT)[0]
    return Epoch(
        site=site,
        start=slot_start(slot),
        coverage=coverage,
        scores=dict(zip(filter(None, names.split(",")), scores, strict=True)),
        context=None
        if context == _NO_CONTEXT
        else Context(**{name: row[name].tolist() for name in Context.model_fields}),
    )


def _pack_context(c: Context | None) -> bytes:
    if c is None:
        return _NO_CONTEXT
    return _FLOATS.pack(
        *c.arm_angles_deg, *c.mean_mg, *c.variance_mg2, *c.min_mg, *c.max_mg, c.clipped_share,
        c.movement_mg, c.periodicity, c.vertical_share, c.fast_share, c.tremor_share, c.tremor_mg,
    )  # fmt: skip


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
        context, order = np.frombuffer(b"".join([context for _, context, _, _ in groups]), CONTEXT), slot.argsort()
        return cls(slot[order], context.take(order), {name: column[order] for name, column in scores.items()})

    def __len__(self) -> int:
        return len(self.slot)

    def between(self, first: int, last: int) -> "Track":
        rows = slice(*self.slot.searchsorted([first, last]))
        return Track(self.slot[rows], self.context[rows], {k: v[rows] for k, v in self.scores.items()})

    def spread(self, first: int, last: int) -> "Track":
        """A row for every slot from `first` to before `last`, with NaN context where there was no epoch."""
        part = self.between(first, last)
        context = np.frombuffer(bytearray(_NO_CONTEXT * (last - first)), CONTEXT)
        context.view(_RAW)[part.slot - first] = part.context.view(_RAW)
        scores = {name: np.full(last - first, NOT_RUN) for name in part.scores}
        for name, column in scores.items():
            column[part.slot - first] = part.scores[name]
        return Track(np.arange(first, last), context, scores)

    def score(self, name: str) -> NDArray[np.float64]:
        return self.scores[name] if name in self.scores else np.full(len(self), NOT_RUN)
