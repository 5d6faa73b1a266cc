"""A password that is written in the site file, in the environment, or in a file of its own."""

import os
from pathlib import Path

from pydantic import SecretStr

from windguard.language import Phrase, phrase


class SecretError(Exception):
    def __init__(self, problem: Phrase) -> None:
        super().__init__(problem.key)
        self.problem = problem


def read_secret(value: SecretStr | None, variable: str | None, file: Path | None) -> str | None:
    """Called at each connection, so a site file can be checked where the secret is absent."""
    if variable is not None:
        if not os.environ.get(variable):
            raise SecretError(phrase("link.no_password_variable", variable=variable))
        return os.environ[variable]
    if file is not None:
        try:
            return file.read_text("utf-8-sig").rstrip("\r\n")
        except (OSError, UnicodeError):
            raise SecretError(phrase("link.no_password_file", file=str(file))) from None
    return value.get_secret_value() if value else None
