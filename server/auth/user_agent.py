"""What kind of phone or computer a request came from, in words that a clinician and a patient both know."""

# A browser also names those that it imitates, so the first mark that is found decides.
_SYSTEMS = {
    "iPhone": "iPhone",
    "iPad": "iPad",
    "Android": "Android",
    "Windows": "Windows",
    "Macintosh": "Mac or iPad",
    "Linux": "Linux",
}
_BROWSERS = {
    "SamsungBrowser": "Samsung Internet",
    "Edg": "Edge",
    "Firefox": "Firefox",
    "FxiOS": "Firefox",
    "Chrome": "Chrome",
    "CriOS": "Chrome",
    "Safari": "Safari",
}


def device_of(user_agent: str) -> str:
    """Such as "Android, Chrome". It is empty if neither is known, and holds none of the header's own text."""
    names = []
    for marks in (_SYSTEMS, _BROWSERS):
        found = [name for mark, name in marks.items() if mark in user_agent]
        names.extend(found[:1])
    return ", ".join(names)
