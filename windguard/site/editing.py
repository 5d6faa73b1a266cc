"""Changes a site file: the one way for `windguard init` and for the page."""

import codecs
import hashlib
import os
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, get_args

from pydantic import Field
from tomlkit.exceptions import TOMLKitError

from windguard.errors import UserError
from windguard.schema import Table
from windguard.site import document
from windguard.site.loading import Site, load_site
from windguard.textfile import MAX_TOML_BYTES, decode, read_toml, toml_text

Part = Literal["sensors", "structures", "alerts"]
TopKey = Literal["name", "timezone", "units", "language", "terrain"]
Keys = dict[str, str | bool | int | float | list[str] | None]
PARTS: tuple[Part, ...] = get_args(Part)

_NEW_FILE = "# A WindGuard site. Change it here, with `windguard init`, or on the page.\n\n"
_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


class FileChangedError(UserError):
    """Someone else saved the file after it was read."""


class Edit(Table):
    """Without `index` it adds a table; without `keys` it removes one. A key of None is removed."""

    part: Part
    index: int | None = Field(None, ge=0)
    keys: Keys | None = Field(None, max_length=40)


class Changes(Table):
    """Each `index` counts the tables as they were read."""

    site: dict[TopKey, str] = Field(default_factory=dict)
    edits: list[Edit] = Field(default_factory=list, max_length=200)


class SiteFile:
    """A site file as it was at one moment, or the place for a new one."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._content = self._read()
        self.exists = self._content is not None
        self.data: dict[str, Any] = read_toml(path) if self.exists else {}
        self.version = hashlib.sha256(self._content or b"").hexdigest()
        for part in PARTS:
            tables = self.tables(part)
            if not isinstance(tables, list) or not all(isinstance(t, dict) for t in tables):
                raise UserError(f"{path}: {part}: head each of these tables with [[{part}]]")

    def tables(self, part: Part) -> list[dict[str, Any]]:
        tables: list[dict[str, Any]] = self.data.get(part, [])
        return tables

    def edited(self, changes: Changes) -> bytes:
        """UTF-8, with the old file's line ends, and a byte-order mark if it had one."""
        old = decode(self._content) if self._content else _NEW_FILE
        try:
            text = self._apply(toml_text(old.encode()).removesuffix("\n") + "\n", changes)
        except (TOMLKitError, UnicodeError):
            raise UserError(f"{self.path}: this change needs a text editor; use one") from None
        marked = (self._content or b"").startswith(_MARKS)
        text = text.replace("\n", "\r\n") if "\r\n" in old else text
        return text.encode("utf-8-sig" if marked else "utf-8")

    def check_writable(self) -> None:
        with self._sibling(self.path.resolve(), b""):
            pass

    def check(self, content: bytes) -> Site:
        """Loads it from a file beside the real one, so that its books are found."""
        with self._sibling(self.path, content) as trial:
            try:
                return replace(load_site(trial), path=self.path)
            except UserError as error:
                raise UserError(str(error).replace(str(trial), str(self.path))) from None

    def save(self, content: bytes) -> None:
        """Takes what has passed `check`. A power cut leaves the old file or the new one."""
        target = self.path.resolve()
        with self._sibling(target, content) as new:
            if self._read() != self._content:
                raise FileChangedError(
                    f"{self.path}: it was changed meanwhile, so nothing was saved; start again"
                )
            if self._content is not None:
                with self._sibling(target, self._content) as old:
                    _take_permissions(old, target)
                    old.replace(self.backup)
                _take_permissions(new, target)
            new.replace(target)
        with suppress(OSError):
            folder = os.open(target.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)

    @property
    def backup(self) -> Path:
        target = self.path.resolve()
        return target.with_name(f"{target.name}.bak")

    def _apply(self, text: str, changes: Changes) -> str:
        for key, value in changes.site.items():
            if value != self.data.get(key):
                text = document.set_top_key(text, key, value)
        removed = set()
        for edit in changes.edits:
            if edit.index is None:
                text = document.add_table(text, edit.part, edit.keys or {})
            elif edit.index >= len(self.tables(edit.part)):
                raise UserError(f"{self.path}: {edit.part}: there is no no. {edit.index + 1}")
            elif edit.keys is None:
                removed.add((edit.part, edit.index))
            else:
                text = document.change_table(text, edit.part, edit.index, edit.keys)
        for part, index in sorted(removed, reverse=True):
            text = document.remove_table(text, part, index)
        return text

    def _read(self) -> bytes | None:
        try:
            with self.path.open("rb") as file:
                return file.read(MAX_TOML_BYTES + 1)
        except FileNotFoundError:
            return None
        except OSError as error:
            raise UserError(
                f"{self.path}: cannot be read ({error.strerror}); check the path and permissions"
            ) from None

    @contextmanager
    def _sibling(self, beside: Path, content: bytes) -> Iterator[Path]:
        """Only its owner can read it, as it may hold passwords."""
        try:
            handle, name = tempfile.mkstemp(".tmp", ".windguard-", beside.parent)
            try:
                with os.fdopen(handle, "wb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(handle)
                yield Path(name)
            finally:
                Path(name).unlink(missing_ok=True)
        except OSError as error:
            raise UserError(
                f"{self.path}: cannot write in its folder ({error.strerror}); "
                "check that the folder exists, its permissions and the free space"
            ) from None


def _take_permissions(file: Path, model: Path) -> None:
    old = model.stat()
    # After `sudo windguard init`, the service must still be able to read its file.
    with suppress(PermissionError):
        os.chown(file, old.st_uid, old.st_gid)
    file.chmod(stat.S_IMODE(old.st_mode))
