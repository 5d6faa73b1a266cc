"""Findings as lines for the site file."""

import json
from collections.abc import Sequence

from windguard.language import Voice
from windguard.sensors.probe.findings import Finding


def site_lines(findings: Sequence[Finding], voice: Voice) -> str:
    """What is left to ask stands as `key = ?`, which no site file accepts until it is filled in."""
    tables = []
    for number, finding in enumerate(findings, 1):
        name = "mast" if number == 1 else f"mast-{number}"
        known = {"id": name, "format": finding.format, "source": finding.source, **finding.keys}
        lines = ["[[sensors]]", *(f"{key} = {toml_value(value)}" for key, value in known.items())]
        for question in finding.questions:
            choices = ", ".join(map(toml_value, question.choices))
            hint = voice.say(question.hint) + (f": {choices}" if choices else "")
            lines.append(f"{question.key} = ?  # {hint}")
        tables.append("\n".join(lines))
    return "\n\n".join(tables)


def toml_value(value: str | float | bool) -> str:
    """Names from the wire stay text, in the file and on a terminal."""
    text = json.dumps(value, ensure_ascii=False)
    return "".join(letter if letter.isprintable() else f"\\U{ord(letter):08X}" for letter in text)
