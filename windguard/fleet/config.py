"""The `[fleet]` table of a site file."""

import os
import re
from pathlib import Path
from typing import Self

from pydantic import Field, SecretStr, field_validator, model_validator

from windguard.schema import Table

SITE_ID = re.compile(r"[a-z0-9][a-z0-9_-]{0,63}")


class FleetTable(Table):
    """All but `id` is about the site's own broker; only its bridge knows the firm's."""

    id: str
    host: str = Field("127.0.0.1", pattern=r"^[A-Za-z0-9_.:-]+$")
    port: int = Field(1883, ge=1, le=65535)
    user: str | None = None
    password: SecretStr | None = None
    password_env: str | None = None
    password_file: Path | None = None

    @field_validator("id")
    @classmethod
    def _check_id(cls, name: str) -> str:
        if not SITE_ID.fullmatch(name := name.lower()):
            raise ValueError("use the id given to add-site.sh: up to 64 of a-z, 0-9, - and _")
        return name

    @model_validator(mode="after")
    def _check_login(self) -> Self:
        ways = [self.password, self.password_env, self.password_file]
        given = len(ways) - ways.count(None)
        if given > 1:
            raise ValueError("give only one of password, password_env and password_file")
        if given and not self.user:
            raise ValueError('a password needs its user; add user = "..."')
        return self

    def beside(self, folder: Path) -> Self:
        """Finds the password in the site file's folder, unless the working folder has it."""
        file = self.password_file
        if file is None or os.access(file, os.R_OK):
            return self
        return self.model_copy(update={"password_file": folder / file})
