"""How a report of many pages is set: headings, tables and numbered pages."""

from collections.abc import Mapping, Sequence
from io import BytesIO
from typing import Any

from reportlab.lib.colors import Color, HexColor, black
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    BaseDocTemplate,
    CondPageBreak,
    Flowable,
    Frame,
    LongTable,
    PageTemplate,
    Paragraph,
)

from windguard.reports.paper import font, plain, text

MARGIN = 17 * mm
WIDTH = A4[0] - 2 * MARGIN
MUTED, DANGER = HexColor("#4b5a68"), HexColor("#b3121f")
_RULE, _HEADER = HexColor("#cfd6dd"), HexColor("#e6eaee")
_CELL_TYPE = 8.5

Cell = str | Flowable


def prose(words: str, size: float = 9.5, *, bold: bool = False, ink: Color = black) -> Paragraph:
    paragraph = text(words, size, bold=bold, ink=ink)
    paragraph.style.spaceAfter = 5
    return paragraph


def heading(words: str, size: float = 14, room: float = 110) -> list[Flowable]:
    """Starts a new page unless there is `room` for it and the start of what follows."""
    title = prose(words, size, bold=True)
    title.style.spaceBefore = size
    return [CondPageBreak(room), title]


def strong(words: str, ink: Color = black) -> Paragraph:
    return text(words, _CELL_TYPE, bold=True, ink=ink)


def table(
    header: Sequence[str],
    rows: Sequence[Sequence[Cell]],
    widths: Sequence[float | None],
    tints: Mapping[int, Color] | None = None,
) -> LongTable:
    """The column of width None takes what is left. `tints` colours rows by their number."""
    rest = WIDTH - sum(filter(None, widths))
    top = [[strong(title) for title in header]] if header else []
    body = [[text(c, _CELL_TYPE) if isinstance(c, str) else c for c in row] for row in rows]
    everywhere = ((0, 0), (-1, -1))
    style: list[Any] = [
        ("FONT", *everywhere, font().fontName, 1),
        ("VALIGN", *everywhere, "TOP"),
        ("LINEBELOW", *everywhere, 0.4, _RULE),
        *((f"{side}PADDING", *everywhere, 4) for side in ("LEFT", "RIGHT", "BOTTOM")),
        ("TOPPADDING", *everywhere, 2),
    ]
    shaded = {number + len(top): tint for number, tint in (tints or {}).items()}
    for number, tint in (shaded | ({0: _HEADER} if top else {})).items():
        style.append(("BACKGROUND", (0, number), (-1, number), tint))
    return LongTable(
        [*top, *body],
        colWidths=[width or rest for width in widths],
        style=style,
        repeatRows=len(top),
        spaceAfter=6,
    )


def bind(story: list[Flowable], title: str, language: str, footer: Sequence[str]) -> bytes:
    """Each page ends in the lines of `footer` and its number out of all."""
    pdf = BytesIO()

    def foot(canvas: Canvas, _document: object) -> None:
        for number, line in enumerate(footer):
            paragraph = text(line, 7, ink=MUTED)
            paragraph.wrapOn(canvas, WIDTH - 40, MARGIN)
            paragraph.drawOn(canvas, MARGIN, 32 - 9 * number)
        canvas.setFont(font().fontName, 8)
        canvas.drawRightString(MARGIN + WIDTH - 14, 33, f"{canvas.getPageNumber()} / ")
        canvas.doForm("pages")

    class Counting(Canvas):
        def save(self) -> None:
            pages = self.getPageNumber() - 1
            self.beginForm("pages")
            self.setFont(font().fontName, 8)
            self.drawString(MARGIN + WIDTH - 14, 33, str(pages))
            self.endForm()
            super().save()

    frame = Frame(MARGIN, MARGIN + 4, WIDTH, A4[1] - 2 * MARGIN, 0, 0, 0, 0)
    document = BaseDocTemplate(
        pdf,
        pagesize=A4,
        pageTemplates=[PageTemplate(frames=[frame], onPage=foot)],
        title=plain(title),
        author="WindGuard",
        lang=language,
        initialFontName=font().fontName,
    )
    document.build(story, canvasmaker=Counting)
    return pdf.getvalue()
