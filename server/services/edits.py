"""Keeps a form from undoing a change that its page did not show.

Each form that edits or removes something carries `seen`, the fingerprint of that thing as the page showed it. The
service compares it with what is stored, in the transaction that would write.
"""

from inference.errors import InputError


class StaleForm(InputError):
    """What a form was about has changed since its page was made."""
