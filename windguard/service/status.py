"""The answer of the status route. It holds no person's name and no secret."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from windguard.language import Phrase, Voice
from windguard.monitor.levels import worst
from windguard.monitor.views import Fault, LightningView, SensorView, StructureView
from windguard.site import Site

_AS_IT_IS = (str, int, type(None))


def status_of(
    site: Site,
    time: datetime,
    sensors: Mapping[str, SensorView],
    structures: Mapping[str, StructureView],
    faults: Iterable[Fault],
    lightning: LightningView | None,
) -> dict[str, Any]:
    voice = site.voice
    cards = {each: _plain(view, voice) for each, view in structures.items()}
    listed = (view for view in sensors.values() if not view.manual or view.age is not None)
    today = time.astimezone(voice.zone).date()
    for structure in site.structures:
        card = cards[structure.id]
        card["notices"] += map(voice.say, structure.notices(today, card["state"]))
    return {
        "time": time.isoformat(timespec="milliseconds").replace("+00:00", "Z"),
        "level": worst(view.level for view in structures.values()).value,
        "name": site.name,
        "units": voice.unit.value,
        "timezone": str(voice.zone),
        "language": voice.language,
        "shares": {"watch": site.rules.watch, "prepare": site.rules.prepare},
        "sensors": [_plain(view, voice) for view in listed],
        "structures": list(cards.values()),
        "lightning": _plain(lightning, voice),
        "faults": [_plain(fault, voice) for fault in faults],
    }


def _plain(value: Any, voice: Voice) -> Any:
    if isinstance(value, float):
        return round(value, 3)
    if isinstance(value, _AS_IT_IS):
        return value
    if isinstance(value, Phrase):
        return voice.say(value)
    if isinstance(value, tuple):
        return [_plain(item, voice) for item in value]
    fields = value if isinstance(value, Mapping) else vars(value)
    return {
        name: item if isinstance(item, _AS_IT_IS) else _plain(item, voice)
        for name, item in fields.items()
    }
