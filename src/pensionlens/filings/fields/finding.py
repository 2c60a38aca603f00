"""Which pages may hold a figure, judged from their bare text."""

_WORDS = ("iscount", "benefit", "ension", "scheme", "otal assets")


def is_wanted(text: str) -> bool:
    return any(word in text for word in _WORDS)
