"""`windguard replay`: what the monitor would have said about recorded wind."""

import json
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import Annotated

import typer

from windguard.cli.file_options import (
    ColumnsOption,
    DateOrderOption,
    FileArgument,
    FormatOption,
    TalkerOption,
    TimezoneOption,
    UnitOption,
    reading,
)
from windguard.cli.terminal import printable
from windguard.errors import UserError
from windguard.language import Voice
from windguard.replay import Change, NoTimesError, Replay, Summary
from windguard.reports.planning import Source, Study, page
from windguard.sensors.files import FileOptions
from windguard.site import load_site
from windguard.units import format_speed


def command(
    site: Annotated[Path, typer.Argument(metavar="SITE", help="The site file.")],
    file: FileArgument,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON lines.")] = False,
    html: Annotated[
        Path | None,
        typer.Option(metavar="OUT", help="Write a page with the hours closed in each state."),
    ] = None,
    rate: Annotated[
        float | None, typer.Option(metavar="HZ", help="Readings a second, if they have no times.")
    ] = None,
    format: FormatOption = None,
    unit: UnitOption = None,
    timezone: TimezoneOption = None,
    date_order: DateOrderOption = None,
    talker: TalkerOption = None,
    columns: ColumnsOption = None,
) -> None:
    """Run a file of wind through the monitor, as the site's first sensor."""
    if rate is not None and not (math.isfinite(rate) and 1e-5 <= rate <= 1000):
        raise UserError("--rate must be a number of readings a second, above 0 and at most 1000")
    loaded = load_site(site)
    if html:
        _check_output(html, site, file)
    study = Study(loaded.spec(), loaded.voice.zone, rate) if html else None
    replay = study.replay if study else Replay(loaded.spec(), rate)
    with reading(file, FileOptions(format, unit, timezone, date_order, talker, columns)) as reports:
        try:
            for change in (study or replay).run(reports):
                print(_json_line(change) if as_json else _line(change, loaded.voice))
        except NoTimesError:
            raise UserError(
                f"{file}: its readings have no times; say how many come each second, as in --rate 1"
            ) from None
    summary = replay.summary
    if not summary.readings:
        raise UserError(
            f"{file}: no valid wind was found ({summary.rejected} rejected); "
            "check that this is the right file, and --format"
        )
    if as_json:
        print(json.dumps({"summary": {k: _rounded(v) for k, v in asdict(summary).items()}}))
    else:
        print(_closing_line(summary, loaded.voice))
    if html and study:
        source = Source(loaded.name, file.name, loaded.sensors[0].height)
        _write(html, page(study, source, loaded.voice))
        print(f"Wrote {html}", file=sys.stderr)


def _check_output(path: Path, *inputs: Path) -> None:
    """Refuses before the replay, which may take minutes."""
    with _writing(path):
        if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
            raise UserError(f"--html: {path} is read by this replay; choose another name")
        # With the names swapped, `--html wind.csv` would cost someone their record.
        if path.suffix.lower() not in (".html", ".htm") or path.is_dir():
            raise UserError(f"--html: {path} must be a file whose name ends in .html")
        path.parent.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=path.parent).close()


def _write(path: Path, text: str) -> None:
    with _writing(path), TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, "draft")
        draft.write_text(text, "utf-8", errors="replace")
        draft.replace(path)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}; choose another --html") from None


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 3)


def _iso(time: datetime) -> str:
    text = time.isoformat(timespec="microseconds").removesuffix("+00:00")
    return text.removesuffix("000").removesuffix(".000") + "Z"


def _json_line(change: Change) -> str:
    wind = {"gust": _rounded(change.gust), "mean": _rounded(change.mean)}
    return json.dumps(asdict(change) | {"time": _iso(change.time)} | wind)


def _speed(speed: float | None, voice: Voice) -> str:
    return "-" if speed is None else format_speed(speed, voice.unit)


def _line(change: Change, voice: Voice) -> str:
    return (
        f"{change.time.astimezone(voice.zone):%Y-%m-%d %H:%M:%S %Z}  {change.level:<8}  "
        f"gust {_speed(change.gust, voice):>10}  mean {_speed(change.mean, voice):>10}  "
        f"{printable(change.structure)}"
    )


def _closing_line(summary: Summary, voice: Voice) -> str:
    return (
        f"{summary.readings} readings, {summary.rejected} rejected. "
        f"Highest gust {_speed(summary.max_gust, voice)}, "
        f"highest 10-minute mean {_speed(summary.max_mean, voice)}."
    )
