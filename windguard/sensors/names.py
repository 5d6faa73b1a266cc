"""What the usual names of columns and JSON fields stand for."""

import re
from functools import lru_cache

from windguard.units import Unit, parse_unit

_ROLES = {
    name: role
    for role, names in {
        "time": "time timestamp datetime date ts timeutc",
        "speed": "speed windspeed wind ws windavg",
        "gust": "gust windgust gustspeed windgustspeed windmax windgusts windspeedgust",
        "direction": "direction dir winddir winddirection wd directiondeg winddirdeg "
        "winddirectiondeg",
        "unit": "unit units speedunit windspeedunit",
    }.items()
    for name in names.split()
}


@lru_cache(maxsize=256)
def meaning(name: str) -> tuple[str | None, Unit | None]:
    """The role of a name such as "Wind speed (km/h)", and the unit that it states."""
    plain = re.sub(r"[\W_]", "", name[:64].casefold())
    if plain in _ROLES:
        return _ROLES[plain], None
    for stem, role in _ROLES.items():
        if role in ("speed", "gust") and plain.startswith(stem):
            try:
                return role, parse_unit(plain.removeprefix(stem))
            except ValueError:
                continue
    return None, None
