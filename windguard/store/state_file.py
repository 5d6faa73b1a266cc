"""What must outlive a crash, a power cut, a full disk and a broken database.

Two slots are overwritten in turn, and one is touched only while the other is safely on the disk.
Writing and syncing have a thread each: an SD card can take a second to sync, and a state that is
saved meanwhile must already be with the kernel if the process is killed.
"""

import json
import logging
import os
import shutil
import threading
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from windguard.language import phrase
from windguard.monitor.views import Fault
from windguard.store import Cause, StoreError, cause_of, slots
from windguard.store.lock import make_folder

RETRY_SECONDS = 1.0
ALARM_FIRST_SECONDS = 0.02
STOP_SECONDS = 5.0

logger = logging.getLogger(__name__)


class StateFile:
    def __init__(self, folder: Path, after_save: Callable[[], None] = lambda: None) -> None:
        """`after_save` wakes other work that has let the alarm go first."""
        self._folder, self._after_save = Path(folder), after_save
        self._paths = [self._folder / f"state-{slot}.bin" for slot in "ab"]
        lock = threading.Lock()
        # One for each kind of waiter, so that an alarm wakes no thread in vain.
        self._changed, self._to_write, self._to_sync = (threading.Condition(lock) for _ in range(3))
        self._state: dict[str, Any] | None = None
        # How many calls of `save` have been made, are with the kernel, and are on the disk.
        self._saved = self._written = self._synced = 0
        self._awaited = 0  # The last that someone needs on the disk.
        self._failure: Cause | None = None
        self._stopped = threading.Event()
        self._slot_lock = threading.Lock()
        self._descriptors: list[int] = []  # The slot to write next comes first.
        self._sequence = 0
        self._threads = [
            threading.Thread(target=self._repeat, args=work, name=name, daemon=True)
            for name, work in {
                "state-write": (
                    self._write_and_pause,
                    self._to_write,
                    lambda: self._written < self._saved,
                ),
                "state-sync": (self._sync, self._to_sync, lambda: self._synced < self._written),
            }.items()
        ]

    def load(self) -> dict[str, Any] | None:
        """The newest whole state, or None at the first start."""
        present = [path for path in self._paths if os.path.lexists(path)]
        if not present:
            return None
        newest = max(filter(None, map(slots.read, present)), default=None)
        if newest is None or newest.version > slots.VERSION:
            mark = uuid.uuid4().hex[:8]
            for path in present:
                with suppress(OSError):  # On a full disk the error below still has to be told.
                    shutil.copyfile(path, path.with_suffix(f".unreadable-{mark}"))
            raise StoreError(present[0], "newer" if newest else "damaged")
        state: dict[str, Any] | None = json.loads(newest.body)
        return state

    def start(self) -> None:
        self._attempt(self._open)
        for thread in self._threads:
            thread.start()

    def save(self, state: dict[str, Any]) -> None:
        """Takes over `state`, which the caller must not change afterwards."""
        with self._changed:
            self._state = state
            self._saved += 1
            self._to_write.notify()

    def flush(self, timeout: float) -> bool:
        """Waits until the last state saved, or a newer one, is on the disk."""
        with self._changed:
            awaited = self._awaited = self._saved
            self._to_write.notify()
            return self._changed.wait_for(lambda: self._synced >= awaited, timeout)

    def hand_over(self, timeout: float) -> bool:
        """Waits until the last state saved is with the kernel, where it outlives a kill."""
        with self._changed:
            awaited = self._saved
            return self._changed.wait_for(lambda: self._written >= awaited, timeout)

    def stop(self) -> None:
        if self.alive():
            self.flush(RETRY_SECONDS if self._failure else STOP_SECONDS)
        with self._changed:
            self._stopped.set()
            self._to_write.notify()
            self._to_sync.notify()
        for thread in filter(threading.Thread.is_alive, self._threads):
            thread.join(STOP_SECONDS)
        if not any(thread.is_alive() for thread in self._threads):
            while self._descriptors:
                os.close(self._descriptors.pop())

    def alive(self) -> bool:
        return all(thread.is_alive() for thread in self._threads)

    def faults(self) -> list[Fault]:
        cause = self._failure
        if cause is None:
            return []
        return [Fault("storage:state", phrase("store.state", problem=phrase(f"store.{cause}")))]

    def _repeat(
        self, step: Callable[[], None], call: threading.Condition, needed: Callable[[], bool]
    ) -> None:
        while True:
            with call:
                call.wait_for(lambda: needed() or self._stopped.is_set())
            if self._stopped.is_set():
                return
            if not self._attempt(step):
                self._stopped.wait(RETRY_SECONDS)

    def _attempt(self, step: Callable[[], None]) -> bool:
        try:
            step()
        except (OSError, TypeError, ValueError) as error:
            if self._failure is None:
                logger.error("The state cannot be saved in %s: %s", self._folder, error)
            self._failure = cause_of(error)
            return False
        return True

    def _open(self) -> None:
        make_folder(self._folder)
        for path in self._paths:
            if not path.exists():
                slots.create(path)
        sequences = {
            path: record.sequence if (record := slots.read(path)) else -1 for path in self._paths
        }
        older, newer = sorted(self._paths, key=sequences.__getitem__)
        with older.open("r+b") as first, newer.open("r+b") as second:
            # A killed process may have left the newer slot with the kernel only.
            os.fsync(second.fileno())
            self._descriptors = [os.dup(first.fileno()), os.dup(second.fileno())]
        self._sequence = max(0, sequences[newer])

    def _write_and_pause(self) -> None:
        """Each thread that wakes takes time from the alarm, so the sync is woken a moment later."""

        def pressed() -> bool:
            return self._written < self._saved or self._synced < self._awaited

        try:
            self._write()
            with self._changed:
                self._to_write.wait_for(pressed, ALARM_FIRST_SECONDS)
                self._to_sync.notify()
        finally:
            self._after_save()

    def _write(self) -> None:
        with self._slot_lock:
            if not self._descriptors:
                self._open()
            with self._changed:
                state, number = self._state, self._saved
            self._sequence += 1
            record = slots.encode(self._sequence, state)
            # Until the write is whole, this slot must not be taken for the safe one.
            self._note_written(self._synced)
            slots.overwrite(self._descriptors[0], record)
            self._note_written(number)

    def _sync(self) -> None:
        with self._slot_lock:
            descriptor, sequence = self._descriptors[0], self._sequence
        try:
            os.fsync(descriptor)
            with self._slot_lock:
                if self._sequence != sequence:
                    # Writing waits this time, or a stream of saves would never become safe.
                    os.fsync(descriptor)
                if self._written > self._synced:
                    self._descriptors.reverse()
                    with self._changed:
                        self._synced, self._failure = self._written, None
                        self._changed.notify_all()
        except OSError:
            # Linux forgets the pages of a failed sync, so they have to be written again.
            self._note_written(self._synced)
            raise

    def _note_written(self, number: int) -> None:
        with self._changed:
            self._written = number
            self._changed.notify_all()
            self._to_write.notify()
