from inference.errors import LidwatchError


class MalformedFrame(LidwatchError):
    """Bytes that the protocol does not allow."""
