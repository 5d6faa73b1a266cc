"""Makes a report. Run as a module, it serves one pickled Order from a parent process."""

import os
import pickle
import sys
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime
from importlib import import_module
from pathlib import Path

from windguard.language import Phrase, phrase
from windguard.reports.record import ReportError, gather
from windguard.reports.setting import Setting
from windguard.store import StoreError, chain
from windguard.store.database import Database

MEDIA_TYPES = {"pdf": "application/pdf", "csv": "text/csv; charset=utf-8"}


@dataclass(frozen=True)
class Order:
    setting: Setting
    data: Path
    format: str
    period: tuple[datetime | None, datetime | None]


def make(order: Order) -> tuple[bytes, chain.Verdict]:
    # ReportLab is slow to load, and only a PDF needs it.
    writer = import_module(f"windguard.reports.record_{order.format}")
    with closing(Database.existing(order.data)) as database, database.frozen():
        verdict = chain.verify(database)
        try:
            record = gather(order.setting, database, order.period, verdict, writer.MOST_EVENTS)
            return writer.render(record, database), verdict
        except (ValueError, TypeError, LookupError, AttributeError, OverflowError):
            if verdict.broken is None:
                raise
            raise ReportError(phrase("report.unreadable", event=verdict.broken.event)) from None


def _serve_parent() -> None:
    os.nice(5)
    answer: bytes | Phrase
    try:
        answer, _ = make(pickle.load(sys.stdin.buffer))
    except ReportError as error:
        answer = error.why
    except StoreError:
        answer = phrase("web.store")
    pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    _serve_parent()
