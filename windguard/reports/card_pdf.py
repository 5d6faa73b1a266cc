"""Sets an action card on one A4 page, in the largest type that fits."""

from collections.abc import Sequence
from dataclasses import dataclass
from io import BytesIO
from typing import Any

from reportlab.lib.colors import black, white
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, HRFlowable, Spacer, Table

from windguard.errors import UserError
from windguard.monitor.levels import Level
from windguard.reports.card import LEVELS, Card, Step
from windguard.reports.paper import (
    HEIGHT,
    MARGIN,
    WIDTH,
    font,
    level_sign,
    new_canvas,
    plain,
    qr_code,
    size_to_fit,
    text,
)

_LEVEL_WIDTH = 126
_GUST_WIDTH = 70
_HEADING_WIDTH = 132
_QR_SIZE = 36 * mm
_GAP = 5


@dataclass(frozen=True)
class _Sizes:
    """Type sizes in points."""

    name: float
    figure: float
    action: float
    label: float
    note: float
    source: float
    padding: float


_SMALLEST = (22, 16, 14, 11, 9, 8, 1.5)
_LARGEST = (48, 30, 23, 18, 13, 10, 6)
_STEPS = 16
_CHOICES = [
    _Sizes(
        *(
            high - (high - low) * step / _STEPS
            for low, high in zip(_SMALLEST, _LARGEST, strict=True)
        )
    )
    for step in range(_STEPS + 1)
]


def render(cards: Sequence[Card], language: str) -> bytes:
    """A PDF with a page for each card."""
    pdf = BytesIO()
    canvas = new_canvas(pdf, cards[0].name if len(cards) == 1 else cards[0].subtitle, language)
    for card in cards:
        _draw(canvas, card)
        canvas.showPage()
    canvas.save()
    return pdf.getvalue()


def _draw(canvas: Canvas, card: Card) -> None:
    code = qr_code(card.url, _QR_SIZE)
    for sizes in _CHOICES:
        blocks = [
            _title(card, sizes),
            _limits(card, sizes),
            _steps(card, sizes),
            *([_notices(card, sizes)] if card.notices else []),
            _footer(card, sizes, code),
        ]
        heights = [block.wrapOn(canvas, WIDTH, HEIGHT)[1] for block in blocks]
        gap = (HEIGHT - sum(heights)) / (len(blocks) - 1)
        if gap >= _GAP:
            top = MARGIN + HEIGHT
            for block, height in zip(blocks, heights, strict=True):
                block.drawOn(canvas, MARGIN, top - height)
                top -= height + gap
            return
    raise UserError(
        f"the card of {plain(card.name)[:60]!r} does not fit one page in legible type with its "
        f"{len(card.rows)} rows of limits; name fewer `sensors` for this structure, or shorten "
        "its names or its book's states and actions"
    )


def _table(rows: list[Any], widths: list[float], padding: float, *style: Any) -> Table:
    """`padding` is above and below each cell."""
    everywhere = ((0, 0), (-1, -1))
    common: list[Any] = [
        ("VALIGN", *everywhere, "MIDDLE"),
        ("ALIGN", *everywhere, "CENTER"),
        ("FONT", *everywhere, font().fontName, 1),
        ("LEFTPADDING", *everywhere, 0),
        ("RIGHTPADDING", *everywhere, 0),
        # Letters sit low in their line, so the padding leans the other way.
        ("TOPPADDING", *everywhere, max(padding - 1.5, 0)),
        ("BOTTOMPADDING", *everywhere, padding and padding + 1.5),
    ]
    return Table(rows, colWidths=widths, style=[*common, *style])


def _title(card: Card, sizes: _Sizes) -> Table:
    size = max(size_to_fit([plain(card.name)], WIDTH, sizes.name), _CHOICES[-1].name)
    rows = [[text(card.subtitle, sizes.label)], [text(card.name, size, bold=True)]]
    return _table(rows, [WIDTH], 0, ("BOTTOMPADDING", (0, -1), (0, -1), 2))


def _heading(card: Card, step: Step, width: float, largest: float) -> Table:
    """A level's sign and word."""
    assert step.level is not None
    ink = white if step.level is Level.EVACUATE else black
    words = [each.heading for each in card.steps if each.level]
    size = size_to_fit(words, width - largest - 17, largest)
    cells = [
        level_sign(step.level, largest * 0.9, ink),
        text(step.heading, size, bold=True, ink=ink),
    ]
    return _table(
        [cells], [largest + 12, width - largest - 12], 0, ("BOTTOMPADDING", (1, 0), (1, 0), 3)
    )


def _limits(card: Card, sizes: _Sizes) -> Table:
    pair = [_GUST_WIDTH, _LEVEL_WIDTH - _GUST_WIDTH]
    figures = [both for row in card.rows for both in row.figures]
    gust = size_to_fit((gust for gust, _ in figures), pair[0] - 10, sizes.figure)
    mean = size_to_fit((mean for _, mean in figures), pair[1] - 8, max(sizes.figure * 0.75, 14))
    kind = min(
        size_to_fit([k], w - 2, sizes.note + 2) for k, w in zip(card.kinds, pair, strict=True)
    )

    headings: list[Any] = [text(card.unit, sizes.figure, bold=True)]
    style: list[Any] = [
        ("SPAN", (0, 0), (0, 1)),
        ("BACKGROUND", (-2, 0), (-1, 0), black),
        ("TOPPADDING", (0, 1), (-1, 1), 0),
        ("BOTTOMPADDING", (0, 1), (-1, 1), 3),
        ("BOTTOMPADDING", (0, 0), (-1, 0), 2),
        ("LEFTPADDING", (0, 0), (0, -2), 5),
        ("RIGHTPADDING", (0, 0), (0, -2), 3),
        ("BOX", (0, 0), (-1, -2), 2, black),
        ("LINEABOVE", (0, 2), (-1, -2), 1, black),
        ("SPAN", (0, -1), (-1, -1)),
    ]
    for number, step in enumerate(step for step in card.steps if step.level):
        left = 1 + 2 * number
        headings += [_heading(card, step, _LEVEL_WIDTH, min(sizes.action + 2, 21)), ""]
        style += [
            ("SPAN", (left, 0), (left + 1, 0)),
            ("LINEBEFORE", (left, 0), (left, -2), 1, black),
        ]
    kinds = [text(word, kind, centred=True) for _ in LEVELS for word in card.kinds]
    rows: list[Any] = [headings, ["", *kinds]]
    for row in card.rows:
        label = [text(row.state, sizes.label, bold=True), text(row.sensors, sizes.note)]
        cells: list[Any] = [label]
        for gust_figure, mean_figure in row.figures:
            cells.append(text(gust_figure, gust, bold=True, centred=True))
            cells.append(text(mean_figure, mean, centred=True))
        if row.unrated:
            cells += [text(row.unrated, sizes.action, bold=True, centred=True), *[""] * 5]
            style.append(("SPAN", (1, len(rows)), (-1, len(rows))))
        rows.append(cells)
    rows.append([text(card.rule, sizes.note), *[""] * 6])
    return _table(rows, [WIDTH - 3 * _LEVEL_WIDTH, *pair * 3], sizes.padding, *style)


def _steps(card: Card, sizes: _Sizes) -> Table:
    rows: list[Any] = []
    style: list[Any] = [
        ("BOX", (0, 0), (-1, -1), 2, black),
        ("INNERGRID", (0, 0), (-1, -1), 1, black),
        ("LEFTPADDING", (1, 0), (1, -1), 7),
        ("RIGHTPADDING", (1, 0), (1, -1), 4),
    ]
    for number, step in enumerate(card.steps):
        if step.level is None:
            heading = text(step.heading, sizes.label, bold=True, centred=True)
            rows.append([heading, text(" ".join(step.actions), sizes.label)])
            continue
        actions = [
            text(action, sizes.action, bold=place == 0) for place, action in enumerate(step.actions)
        ]
        rows.append([_heading(card, step, _HEADING_WIDTH, min(sizes.action + 4, 23)), actions])
        if step.level is Level.EVACUATE:
            style.append(("BACKGROUND", (0, number), (0, number), black))
    return _table(rows, [_HEADING_WIDTH, WIDTH - _HEADING_WIDTH], sizes.padding, *style)


def _notices(card: Card, sizes: _Sizes) -> Table:
    rows = [
        [text("!", sizes.note + 1, bold=True), text(notice, sizes.note + 1)]
        for notice in card.notices
    ]
    return _table(rows, [10, WIDTH - 10], 0, ("VALIGN", (0, 0), (-1, -1), "TOP"))


def _footer(card: Card, sizes: _Sizes, code: Flowable) -> Table:
    beside = WIDTH - _QR_SIZE - 6
    blank = [Spacer(1, 16), HRFlowable(width="100%", color=black, spaceBefore=0, spaceAfter=0)]
    duties = [
        [text(duty, sizes.label), text(name, sizes.label + 1, bold=True) if name else blank]
        for duty, name in card.duties
    ]
    left = [
        _table(duties, [150, beside - 150], sizes.padding / 2 + 1),
        Spacer(1, 6),
        text(f"{card.live}: {card.url}", sizes.note, bold=True),
        text(card.source, sizes.source),
    ]
    return _table([[left, "", code]], [beside, 6, _QR_SIZE], 0)
