"""Making, hashing and comparing passwords."""

import secrets
import threading
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from inference.errors import InputError

SHORTEST = 12

_hasher = PasswordHasher()
_hashing = threading.Semaphore(4)  # Each hash takes 64 MB.


def made_up() -> str:
    """A random password of 96 bits."""
    return "-".join(secrets.token_hex(3) for _ in range(4))


def check_length(password: str, field: str = "password") -> None:
    if len(password) < SHORTEST:
        raise InputError(f"{field}: too short; use {SHORTEST} characters or more")


def hashed(password: str) -> str:
    check_length(password)
    with _hashing:
        return _hasher.hash(password.encode(errors="replace"))


def matches(password_hash: str | None, password: str) -> bool:
    """Whether this is the password. With no hash it is not, but it takes as long to say so."""
    compared_with = password_hash or _decoy()
    try:
        with _hashing:
            return _hasher.verify(compared_with, password.encode(errors="replace"))
    except VerificationError:
        return False


@cache
def _decoy() -> str:
    return hashed(made_up())
