from collections.abc import Callable
from typing import Any

from windguard.service.advisor import Advisor
from windguard.store.database import Database


class Publishing(Advisor):
    def __init__(self, database: Database, status: Callable[[], dict[str, Any] | None]) -> None:
        self._database, self._status = database, status
