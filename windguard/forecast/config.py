"""The site file's `[forecast]` table."""

import re
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, SecretStr, model_validator

from windguard.schema import Table

_SPELLINGS = {"metno": "met-norway", "metnorway": "met-norway", "openmeteo": "open-meteo"}


def _provider(name: object) -> object:
    return _SPELLINGS.get(re.sub(r"[^a-z]", "", str(name).casefold()), name)


class ForecastTable(Table):
    provider: Annotated[Literal["met-norway", "open-meteo"], BeforeValidator(_provider)]
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    contact: str | None = Field(None, max_length=200)
    non_commercial: bool = False
    api_key: SecretStr | None = None
    api_key_env: str | None = None
    server: str | None = None

    @property
    def paid(self) -> bool:
        return bool(self.api_key or self.api_key_env)

    @property
    def place(self) -> tuple[str, str]:
        """MET Norway refuses more than four decimals."""
        return f"{self.latitude:.4f}", f"{self.longitude:.4f}"

    @property
    def subject(self) -> str:
        """A stored forecast holds only for the provider and place that it came from."""
        return " ".join([self.provider, *self.place])

    @model_validator(mode="after")
    def _keep_to_the_terms(self) -> Self:
        if self.server and not re.fullmatch(r"https?://[\w.:\[\]-]+(/[\w./-]*)?", self.server):
            raise ValueError('server: not a web address; write it as in "http://192.168.1.20:8080"')
        if self.contact and not re.fullmatch(r"[ -~]+\.[ -~]+", self.contact):
            raise ValueError("contact: write an e-mail or web address, in plain ASCII letters")
        if self.provider == "met-norway" and not self.contact:
            raise ValueError("contact: missing; MET Norway asks for your e-mail or web address")
        if self.provider == "met-norway" and self.paid:
            raise ValueError("api_key: MET Norway takes none; remove it")
        if self.provider == "open-meteo" and not (self.paid or self.non_commercial):
            raise ValueError(
                "Open-Meteo is free for non-commercial use only; add `non_commercial = true` if "
                'that is so, give the `api_key` of a paid plan, or use provider = "met-norway"'
            )
        return self
