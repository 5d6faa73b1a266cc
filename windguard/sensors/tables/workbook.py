"""Turns the sheet of an xlsx workbook that holds wind into text, a row at a time."""

import csv
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime, time, timedelta
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import ZipFile

from windguard.errors import UserError
from windguard.sensors.tables.columns import fit, parse_option
from windguard.sensors.tables.header import HEADER_WITHIN, MOST_COLUMNS, find_header
from windguard.sensors.windfile import WindFile

_MOST_UNPACKED_BYTES = 500 * 1024 * 1024


def is_workbook(file: WindFile) -> bool:
    if not file.head:
        return False
    with file.path.open("rb") as stream:
        mark = stream.read(4)
    if mark == b"\xd0\xcf\x11\xe0":
        raise file.error("this is an old or locked Excel file; save it as xlsx or CSV")
    return mark == b"PK\x03\x04"


@contextmanager
def as_text(file: WindFile) -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "sheet")
        try:
            _convert(file, path)
        except UserError:
            raise
        except Exception:  # openpyxl lets through whatever its zip and XML parsers raise.
            raise file.error(
                "this is an archive or a damaged workbook; unpack it, or save it as xlsx or CSV"
            ) from None
        yield path


def _convert(file: WindFile, path: Path) -> None:
    import openpyxl

    with ZipFile(file.path) as archive:
        if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED_BYTES:
            raise file.error("the workbook unpacks to over 500 MiB; save the sheet as CSV")
    with (
        warnings.catch_warnings(action="ignore"),
        file.path.open("rb") as stream,
        closing(openpyxl.load_workbook(stream, read_only=True, data_only=True)) as book,
        path.open("w", encoding="utf-8", newline="") as text,
    ):
        sheet = max(book.worksheets, key=lambda sheet: _score(file, sheet))
        if len(book.worksheets) > 1:
            file.note(f"Only the sheet {sheet.title!r} was read")
        csv.writer(text, delimiter="\t").writerows(_rows(sheet))


def _score(file: WindFile, sheet: Any) -> tuple[bool, float]:
    asked = parse_option(file.options.columns)
    lines = ["\t".join(row) for row in islice(_rows(sheet), HEADER_WITHIN)]
    header = find_header(lines, lambda header: fit(header, asked))
    if header is None:
        return False, 0
    return bool(header.sample) and sheet.sheet_state == "visible", fit(header, asked)


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Some programs state a size that is too small.
    for row in sheet.iter_rows(values_only=True):
        yield [_text(value) for value in row[:MOST_COLUMNS]]


def _text(value: object) -> str:
    if isinstance(value, datetime | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else " ".join(str(value).split())
