"""Names a training job by all that decides its result, so that its finished runs are found again."""

import hashlib
import io
from copy import copy
from typing import Any

from joblib.hashing import NumpyHasher

from evolution.engine import Task

FORMAT_VERSION = 1

# The key hashes the task's pickle, which names each class by its module. Version 1 has them under these names,
# and an input with no limit of bandwidth says nothing of it.
_AS_IN_VERSION_1 = {b"cinference.measuring.windows\n": b"cinference.windows\n", b"X\x0c\0\0\0bandwidth_hzN": b""}


class _Hasher(NumpyHasher):  # type: ignore[misc]
    stream: io.BytesIO

    def dump(self, task: object) -> None:
        super().dump(task)
        pickled = self.stream.getvalue()
        for now, then in _AS_IN_VERSION_1.items():
            pickled = pickled.replace(now, then)
        self.stream = io.BytesIO(pickled)


def job_key(task: Task[Any], seed: int) -> str:
    # The cost follows from the species and the data. Runs made with none are charged it when the winner is chosen.
    bare = copy(task)
    del vars(bare)["cost"]
    return hashlib.sha256(f"{FORMAT_VERSION} {seed} {_Hasher().hash(bare)}".encode()).hexdigest()[:16]
