"""A value that outlives a restart, in a file of its own."""

import logging
import os
from pathlib import Path
from typing import Generic, TypeVar

from pydantic import TypeAdapter

T = TypeVar("T")

logger = logging.getLogger(__name__)


class Kept(Generic[T]):
    """One thread at a time may write; any may read `value`."""

    def __init__(self, path: Path, kind: type[T]) -> None:
        self._path, self._kind = path, kind
        self.value: T | None = None
        self.lost = self.unsaved = False

    def load(self) -> None:
        try:
            content = self._path.read_bytes()
            self.value = TypeAdapter(self._kind).validate_json(content)
        except FileNotFoundError:
            pass
        except (OSError, ValueError):
            logger.error("%s cannot be read", self._path)
            self.lost = True

    def write(self, value: T) -> bool:
        """Says whether it is on the disk. A power cut leaves the old file or the new one."""
        draft = self._path.with_suffix(".new")
        try:
            with draft.open("wb") as file:
                file.write(TypeAdapter(self._kind).dump_json(value))
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self._path)
            folder = os.open(self._path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
        except OSError as error:
            logger.error("%s cannot be saved: %s", self._path, error.strerror)
            self.unsaved = True
        else:
            self.lost = self.unsaved = False
        return not self.unsaved
