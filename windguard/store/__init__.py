"""All that WindGuard keeps on disk: the log, the accounts and the state that outlives a crash."""

import errno
from pathlib import Path
from typing import Literal

DEFAULT_DATA = Path("windguard-data")

Cause = Literal["full", "locked", "damaged", "newer", "unusable"]

_REMEDIES: dict[Cause, str] = {
    "full": "the disk is full; free some space on it",
    "locked": "another program has locked it; close that program and try again",
    "damaged": "it is damaged; restore a backup, or let the service set it aside and begin anew",
    "newer": "a newer WindGuard wrote it; upgrade WindGuard, or choose another --data folder",
    "unusable": "it cannot be read or written; check the disk and the folder's permissions",
}


class StoreError(Exception):
    """Stored data could not be read or written. The message has the place and the remedy."""

    def __init__(self, path: Path, cause: Cause) -> None:
        super().__init__(f"{path}: {_REMEDIES[cause]}")
        self.cause = cause


def cause_of(error: BaseException) -> Cause:
    if isinstance(error, StoreError):
        return error.cause
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "full"
    return "unusable"
