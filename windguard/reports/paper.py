"""What every PDF shares: an A4 page, an embedded font, plain text, level signs and QR codes."""

import unicodedata
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import BinaryIO
from xml.sax.saxutils import escape

import segno
from reportlab.graphics.shapes import Circle, Drawing, Path, Polygon
from reportlab.lib.colors import Color, black
from reportlab.lib.enums import TA_CENTER, TA_LEFT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Paragraph

from windguard.monitor.levels import Level

MARGIN = 10 * mm
WIDTH, HEIGHT = A4[0] - 2 * MARGIN, A4[1] - 2 * MARGIN

# Corners in a unit square. The shapes tell the levels apart where there is no colour.
_OUTLINES = {
    Level.PREPARE: (0, 0.05, 1, 0.05, 0.5, 0.95),
    Level.EVACUATE: (0.3, 0, 0.7, 0, 1, 0.3, 1, 0.7, 0.7, 1, 0.3, 1, 0, 0.7, 0, 0.3),
}


@cache
def font(bold: bool = False) -> TTFont:
    name = "SourceSansPro-Bold" if bold else "SourceSansPro-Regular"
    loaded = TTFont(name, str(files("font_source_sans_pro") / "files" / f"{name}.ttf"))
    registerFont(loaded)
    return loaded


def new_canvas(target: BinaryIO, title: str, language: str) -> Canvas:
    # The stubs mistype initialFontName; without it the PDF names a font that is not embedded.
    canvas = Canvas(target, A4, initialFontName=font().fontName, lang=language)  # type: ignore[arg-type]
    canvas.setTitle(plain(title))
    canvas.setAuthor("WindGuard")
    return canvas


def plain(words: str) -> str:
    """One line without control codes, with each accent joined to its letter."""
    spaced = " ".join(unicodedata.normalize("NFC", words).split())
    return "".join(letter for letter in spaced if letter.isprintable())


def missing_letters(texts: Iterable[str]) -> list[str]:
    """The letters that `text` prints as question marks."""
    return sorted({letter for words in texts for letter in plain(words) if not _in_font(letter)})


def _in_font(letter: str) -> bool:
    return all(ord(letter) in font(bold).face.charToGlyph for bold in (False, True))


def text(
    words: str, size: float, *, bold: bool = False, centred: bool = False, ink: Color = black
) -> Paragraph:
    """Wrapping text in which markup has no meaning."""
    style = ParagraphStyle(
        "text",
        fontName=font(bold).fontName,
        bulletFontName=font().fontName,
        fontSize=size,
        leading=size * 1.15,
        textColor=ink,
        alignment=TA_CENTER if centred else TA_LEFT,
    )
    shown = "".join(letter if _in_font(letter) else "?" for letter in plain(words))
    return Paragraph(escape(shown), style)


def size_to_fit(texts: Iterable[str], width: float, largest: float) -> float:
    """The largest bold size at which each text stays on one line."""
    widest = max((font(True).stringWidth(words, 1) for words in texts), default=0)
    return min(largest, (width - 1) / widest) if widest else largest


def level_sign(level: Level, size: float, ink: Color = black) -> Drawing:
    """A ring for watch, a triangle for prepare, an octagon for evacuate."""
    sign = Drawing(size, size, initialFontName=font().fontName)
    if level is Level.WATCH:
        half = size / 2
        sign.add(
            Circle(half, half, size * 0.4, fillColor=None, strokeColor=ink, strokeWidth=size / 6)
        )
    else:
        corners = [size * share for share in _OUTLINES[level]]
        sign.add(Polygon(corners, fillColor=ink, strokeColor=None))
    return sign


def qr_code(content: str, size: float) -> Drawing:
    """Includes the quiet zone that a scanner needs."""
    rows = list(segno.make_qr(content, error="m", encoding="utf-8").matrix_iter(border=4))
    step = size / len(rows)
    # One path, so that no hairlines show between neighbouring squares.
    squares = Path(fillColor=black, strokeColor=None)
    for down, row in enumerate(rows):
        for across, dark in enumerate(row):
            if dark:
                left, top = across * step, size - down * step
                squares.moveTo(left, top)
                squares.lineTo(left + step, top)
                squares.lineTo(left + step, top - step)
                squares.lineTo(left, top - step)
                squares.closePath()
    code = Drawing(size, size, initialFontName=font().fontName)
    code.add(squares)
    return code
