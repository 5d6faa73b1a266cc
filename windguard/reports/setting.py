"""What a report takes from the site file, as plain data that can go to another process."""

from dataclasses import dataclass
from typing import Any

from windguard.language import Voice
from windguard.site import Site
from windguard.site.explanation import explain


@dataclass(frozen=True)
class Subject:
    """A structure. `states` has each state's label, and `limits` is its explanation."""

    name: str
    sensors: tuple[str, ...]
    states: dict[str | None, str]
    limits: dict[str, Any]


@dataclass(frozen=True)
class Setting:
    name: str
    voice: Voice
    structures: dict[str, Subject]

    def name_of(self, structure: str) -> str:
        """The log may hold structures that the site file no longer has."""
        return self.structures[structure].name if structure in self.structures else structure


def setting_of(site: Site) -> Setting:
    structures = {
        each.id: Subject(
            each.name,
            tuple(each.placements),
            {state.id: site.voice.say(state.label) for state in each.spec().states},
            explain(site, each),
        )
        for each in site.structures
    }
    return Setting(site.name, site.voice, structures)
