"""The sensor step of `windguard init`: from the probe, or typed."""

from windguard.cli.books_text import say, write
from windguard.cli.init_steps import Plan, ask_height, ask_secret, ask_text, pick, word
from windguard.cli.questions import choose
from windguard.errors import UserError
from windguard.sensors import probe
from windguard.sensors.config import parse_sensor
from windguard.site import steps
from windguard.site.editing import Keys
from windguard.units import Unit, format_speed, parse_unit

_WAYS = {
    "search": "Search the serial ports",
    "address": "Search one device or network address",
    "type": "Type it in",
}


def ask_sensor(plan: Plan) -> Keys | None:
    way = choose("How shall the sensor be found?", _WAYS, unsure="search")
    try:
        if found := (_typed() if way == "type" else _probed(plan, way == "address")):
            keys: Keys = {"id": plan.unused_id("sensors", "mast"), **found}
            parse_sensor(keys, "sensor")
            return keys
    except UserError as error:
        write(f"That will not do: {error}.")
    return None


def _typed() -> Keys:
    keys: Keys = {
        "format": pick(word("format"), {name: name for name in steps.sensor_formats()}),
        "source": ask_text(word("source")),
    }
    if presets := steps.sensor_presets().get(str(keys["format"])):
        keys["preset"] = pick(word("preset"), {name: name for name in presets})
    elif keys["format"] == "ecowitt":
        keys["key"] = ask_secret(word("key"))
    elif unit := ask_text(word("unit"), "", parse_unit):
        keys["unit"] = unit
    return {"height": ask_height()} | keys


def _probed(plan: Plan, named: bool) -> Keys | None:
    source = ask_text("A device, or an address such as tcp://192.168.1.20:10110") if named else None
    if source and steps.is_taken(plan.file, source):
        raise UserError("this site already uses it, and a search would disturb it")
    write(f"Searching for up to {probe.USUAL_SECONDS:g} s. Turn the sensor's cups.")
    result = (
        probe.probe_source(source) if source else probe.probe_ports(steps.free_ports(plan.file))
    )
    for problem in result.problems:
        write(say(problem))
    if not result.findings:
        return None
    options = {str(number): _described(each) for number, each in enumerate(result.findings, 1)}
    answer = choose("Which is yours?", options | {"none": "None of these"}, unsure="none")
    if answer == "none":
        return None
    found = result.findings[int(answer) - 1]
    for notice in found.notices:
        write(say(notice))
    answers = {question.key: _answer(question) for question in found.questions}
    return {"format": found.format, "source": found.source, **found.keys, **answers}


def _described(found: probe.Finding) -> str:
    text = ", ".join([f"{found.format} on {found.source}", *map(str, found.keys.values())])
    speed = None if found.unscaled else found.readings[-1].speed
    return text if speed is None else f"{text}: {format_speed(speed, Unit.MS)}"


def _answer(question: probe.Question) -> str | float:
    if question.key == "height":
        return ask_height()
    if question.choices:
        return pick(f"Choose {say(question.hint)}", {each: each for each in question.choices})
    return ask_secret(word(question.key))
