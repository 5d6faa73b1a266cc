"""One service for each data folder."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from windguard.errors import UserError


def make_folder(folder: Path) -> None:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)


@contextmanager
def lock_folder(folder: Path) -> Iterator[None]:
    """Locks the folder itself, which needs no free space and ends with the process."""
    with ExitStack() as cleanup:
        try:
            make_folder(folder)
            descriptor = os.open(folder, os.O_RDONLY)
            cleanup.callback(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise UserError(
                f"{folder}: another WindGuard is running on this data folder; "
                "stop it, or choose another folder with --data"
            ) from None
        except OSError as error:
            raise UserError(
                f"{folder}: cannot be the data folder ({error.strerror}); "
                "choose a folder that you may write to with --data"
            ) from None
        yield


def sync(path: Path) -> None:
    """Puts a file, or a folder's list of files, on the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def write_privately(path: Path, content: bytes) -> None:
    """For its owner alone. A power cut leaves the old file or the new one."""
    draft = path.with_name(f"{path.name}.new")
    with open(draft, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(content)
    sync(draft)
    draft.replace(path)
    sync(path.parent)
