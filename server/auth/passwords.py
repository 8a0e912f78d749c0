"""Making, hashing and comparing passwords."""

import re
import secrets
import threading
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from zxcvbn import zxcvbn

from inference.errors import InputError

SHORTEST = 12
CONTEXT_WORDS = ("lidwatch", "levodopa", "dyskinesia", "parkinson", "neurology", "clinic", "hospital")
_LEAST_SCORE = 4  # zxcvbn's highest. It means ten thousand million guesses.
_SHORTEST_WORD = 4  # A shorter username turns up in other words by chance.
_JUDGED_LENGTH = 72  # zxcvbn slows down beyond this.

_hasher = PasswordHasher()
_hashing = threading.Semaphore(4)  # Each hash takes 64 MB.
_judging = threading.Lock()  # zxcvbn keeps the words of its caller in a global.


def made_up() -> str:
    """A random password of 96 bits."""
    return "-".join(secrets.token_hex(3) for _ in range(4))


def check_length(password: str, field: str = "password") -> None:
    if len(password) < SHORTEST:
        raise InputError(f"{field}: too short; use {SHORTEST} characters or more")


def check_chosen(password: str, again: str, username: str) -> None:
    """Refuses a password that somebody has thought of and typed twice, if it is mistyped or easy to guess."""
    check_length(password, "new_password")
    if password != again:
        raise InputError("the two new passwords differ; type both again")
    if _score(password, [username, *CONTEXT_WORDS]) < _LEAST_SCORE:
        raise InputError("new_password: it is too easy to guess; try three or four unrelated words")


def hashed(password: str) -> str:
    check_length(password)
    with _hashing:
        return _hasher.hash(password.encode(errors="replace"))


def matches(password_hash: str | None, password: str) -> bool:
    """Whether this is the password. With no hash it is not, but it takes as long to say so."""
    compared_with = password_hash or _decoy()
    try:
        with _hashing:
            _hasher.verify(compared_with, password.encode(errors="replace"))
    except VerificationError:
        return False
    return password_hash is not None


def _score(password: str, obvious_words: list[str]) -> int:
    """How hard a password is to guess, from 0 to 4. The words that anybody would try first count for nothing."""
    for word in obvious_words:
        if len(word) >= _SHORTEST_WORD:
            password = re.sub(re.escape(word), "", password, flags=re.IGNORECASE)
    if not password:
        return 0
    with _judging:
        return zxcvbn(password[:_JUDGED_LENGTH], user_inputs=list(obvious_words))["score"]


@cache
def _decoy() -> str:
    return hashed(made_up())
