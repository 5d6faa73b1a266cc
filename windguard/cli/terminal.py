"""Users' text on a terminal."""


def printable(text: str) -> str:
    """Keeps control codes in a name from steering the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
