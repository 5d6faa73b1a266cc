"""Shows an invitation in a terminal."""

import io
import sys
from contextlib import suppress
from pathlib import Path

_ADDRESS_FILE = "address"
_WHITE_ON_BLACK = "\x1b[97;40m{}\x1b[0m"


def keep_address(data: Path, address: str) -> None:
    """For `windguard user invite`, which knows neither the site file nor the port."""
    with suppress(OSError):
        (data / _ADDRESS_FILE).write_text(address, "utf-8")


def recall_address(data: Path) -> str:
    from windguard.web.address import own_host

    with suppress(OSError, UnicodeError):
        if address := (data / _ADDRESS_FILE).read_text("utf-8").strip():
            return address
    return f"http://{own_host()}:8080/"


def show_link(link: str) -> None:
    """The link is the last line, for scripts."""
    import segno

    drawn = io.StringIO()
    blocks = sys.stdout.encoding.casefold().startswith("utf")
    segno.make_qr(link).terminal(drawn, compact=blocks)
    # The blocks are the light parts, so a terminal with dark text would show a negative.
    style = _WHITE_ON_BLACK if blocks and sys.stdout.isatty() else "{}"
    print("", *map(style.format, drawn.getvalue().splitlines()), "", link, sep="\n", flush=True)
