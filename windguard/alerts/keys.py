"""A channel's secrets, each given as `KEY`, `KEY_env` or `KEY_file`."""

import re

from windguard.alerts.channels import ChannelSettings, DeliveryError
from windguard.language import phrase
from windguard.secret import SecretError, read_secret


def check_key(settings: ChannelSettings, key: str, *, required: bool = False) -> bool:
    """For a validator. Returns whether the secret is given, without reading it."""
    ways = (key, f"{key}_env", f"{key}_file")
    given = [way for way in ways if getattr(settings, way) is not None]
    if len(given) > 1:
        raise ValueError(f"{' and '.join(given)} are both set; keep one")
    if required and not given:
        raise ValueError(f"{key} is missing; add {key}, {key}_env or {key}_file")
    return bool(given)


def read_key(settings: ChannelSettings, key: str, form: str = r".+") -> str:
    """Empty if it is not given. `form` keeps a bad paste out of a header or an address."""
    if not check_key(settings, key):
        return ""
    try:
        secret = read_secret(*(getattr(settings, key + way) for way in ("", "_env", "_file")))
    except SecretError as error:
        raise DeliveryError(error.problem) from None
    secret = (secret or "").strip()
    if not (secret.isprintable() and re.fullmatch(form, secret)):
        raise DeliveryError(phrase("push.malformed", key=key))
    return secret
