"""The page's address for the commands that link to it, and an invitation in a terminal."""

import io
import sys
from contextlib import suppress
from pathlib import Path

_ADDRESS_FILE = "address"
_WHITE_ON_BLACK = "\x1b[97;40m{}\x1b[0m"


def keep_address(data: Path, address: str) -> None:
    """For `windguard user invite` and `windguard card`, which do not know the port."""
    with suppress(OSError):
        (data / _ADDRESS_FILE).write_text(address, "utf-8")


def kept_address(data: Path) -> str | None:
    """Where the page was when the service last started with this data folder."""
    with suppress(OSError, UnicodeError):
        return (data / _ADDRESS_FILE).read_text("utf-8").strip() or None
    return None


def recall_address(data: Path) -> str:
    from windguard.web.address import own_host

    return kept_address(data) or f"http://{own_host()}:8080/"


def show_link(link: str) -> None:
    """The link is the last line, for scripts."""
    import segno

    drawn = io.StringIO()
    blocks = sys.stdout.encoding.casefold().startswith("utf")
    segno.make_qr(link).terminal(drawn, compact=blocks)
    # The blocks are the light parts, so a terminal with dark text would show a negative.
    style = _WHITE_ON_BLACK if blocks and sys.stdout.isatty() else "{}"
    print("", *map(style.format, drawn.getvalue().splitlines()), "", link, sep="\n", flush=True)
