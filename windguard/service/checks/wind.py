"""Is the wind measured, and does every structure have a limit to hold it against?"""

from collections.abc import Iterator

from windguard.limits.anchors.installed import anchor_notices
from windguard.monitor.levels import Level
from windguard.service.checks import Finding, Status, failure, passed, unchecked, warning
from windguard.site import Site, SiteStructure
from windguard.units import format_speed

_WEAK_ANCHORS = ("anchors.too_few", "anchors.too_shallow", "anchors.crowded")
_NO_STATUS = unchecked("the service gave no status.", "Mend what is said under Service.")


def _speeds(site: Site, gust: float | None, mean: float | None) -> str:
    known = {name: speed for name, speed in (("gust", gust), ("mean", mean)) if speed is not None}
    return ", ".join(f"{name} {format_speed(known[name], site.voice.unit)}" for name in known)


def check_sensors(site: Site, status: Status | None) -> Iterator[Finding]:
    if status is None:
        yield _NO_STATUS
        return
    faults = {fault["id"] for fault in status["faults"]}
    for sensor in status["sensors"]:
        name, problem = sensor["id"], sensor["problem"]
        if sensor["manual"]:
            continue
        if not sensor["in_service"]:
            yield warning(f"{name}: {problem}", "Put it back in service on the page, if it works.")
        elif sensor["ok"] and problem:
            yield warning(f"{name}: {problem}")
        elif sensor["ok"] and sensor["gust"] == 0:
            yield warning(f"{name} reads exactly zero.", "Spin its cups, or blow on it, to see.")
        elif sensor["ok"]:
            wind = _speeds(site, sensor["gust"], sensor["mean"])
            yield passed(f"{name} sends wind: {wind or 'no full gust yet'}.")
        elif f"sensor:{name}" in faults:
            yield failure(f"{name}: {problem}")
        else:
            remedy = "With WindGuard running, wait for its first reading and run this again."
            yield unchecked(f"{name} has sent nothing yet.", remedy)
    working = {sensor["id"] for sensor in status["sensors"] if sensor["ok"]}
    cards = {card["id"]: card for card in status["structures"]}
    if blind := [
        each.name
        for each in site.structures
        if not cards[each.id]["down"]
        and (cards[each.id]["blind"] or working.isdisjoint(each.placements))
    ]:
        yield failure(
            f"No sensor gives wind for: {', '.join(blind)}.",
            "Get one working; `windguard probe` finds a sensor and its settings.",
        )


def check_limits(site: Site, status: Status | None) -> Iterator[Finding]:
    if status is None:
        yield _NO_STATUS
        return
    if status["lightning"]:
        yield failure(
            "People must shelter from lightning.",
            "Keep the gates shut until the page's timer ends.",
        )
    cards = {card["id"]: card for card in status["structures"]}
    for structure in site.structures:
        yield from _check_structure(site, structure, cards[structure.id])


def _check_structure(site: Site, structure: SiteStructure, card: Status) -> Iterator[Finding]:
    name, state = structure.name, card["state"]
    called = f"{name} ({state})" if state else name
    if card["down"]:
        yield warning(
            f"{name} is marked as taken down, and raises no alarm.",
            "If it stands, mark it as standing on the page.",
        )
        return
    if card["rated"]:
        limits = _speeds(site, card["gust_limit"], card["mean_limit"])
        yield passed(f"{called} has limits at {card['sensor']}: {limits}.")
    else:
        yield failure(
            f"{called} is not rated: its book does not cover this state here.",
            "Bring it into a state that `windguard limits` shows as rated; set that on the page.",
        )
    if card["drill"]:
        yield warning(f"{name} is in a drill.", "End the drill on the page.")
    elif card["level"] == Level.EVACUATE:
        yield failure(f"{name} is at evacuate.", "Keep it closed until an officer's all-clear.")
    elif card["level"] in (Level.WATCH, Level.PREPARE):
        yield warning(f"{name} is at {card['level']}.", "Follow the advice on the page.")
    yield from _check_anchors_and_notices(site, structure, card)


def _check_anchors_and_notices(
    site: Site, structure: SiteStructure, card: Status
) -> Iterator[Finding]:
    name, book, notices = structure.name, structure.book, card["notices"]
    if book and structure.anchors:
        found = anchor_notices(book, card["state"], structure.anchors)
        if not found:
            yield passed(f"{name}: the anchors in the site file meet its book.")
        for notice in found:
            judged = failure if notice.key in _WEAK_ANCHORS else warning
            remedy = "`windguard anchors` shows what it needs. Note any change in the site file."
            yield judged(f"{name}: {site.voice.say(notice)}", remedy)
        told = set(map(site.voice.say, found))
        notices = [notice for notice in notices if notice not in told]
    elif book:
        yield unchecked(
            f"the anchors of {name}; the site file does not describe them.",
            "Compare them with its book. `windguard anchors` helps; then add [structures.anchors].",
        )
    for text in notices:
        yield warning(f"{name}: {text}")
