"""Text messages through a USB modem: they need a mobile network, but no internet."""

import itertools
import re
import secrets
import unicodedata
from time import monotonic
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, field_validator

from windguard.alerts.alert import Alert
from windguard.alerts.channels import Channel, ChannelSettings, DeliveryError, Host, _pdu
from windguard.alerts.channels._modem import Modem, ModemError, dial
from windguard.language import Phrase, phrase

# A phone shows nothing until it has every part, and each takes the modem some seconds.
_MOST_PARTS = 4
_CHECK_SECONDS = 60.0
_RECHECK_SECONDS = 10.0
_TRIES_FOR_A_NUMBER = 3
_ALERTS_REMEMBERED = 20
# After these the next number may still work; any other problem is the modem's own.
_ABOUT_ONE_NUMBER = ("unassigned", "barred", "refused", "congested", "unconfirmed")
_references = itertools.count(secrets.randbelow(256))


def _phone_number(value: object) -> str:
    # A number copied from a contact often brings invisible marks along.
    typed = "".join(c for c in str(value) if unicodedata.category(c) not in ("Cf", "Pd"))
    found = re.fullmatch(r"(?:\+|00)([1-9][0-9]{6,14})", re.sub(r"\(0\)|[\s()./]", "", typed))
    if not found:
        raise ValueError('write the number in quotes with its country code, as in "+31612345678"')
    return f"+{found[1]}"


class Settings(ChannelSettings):
    device: str
    baud: int = Field(115_200, ge=300, le=4_000_000)
    numbers: tuple[Annotated[str, BeforeValidator(_phone_number)], ...] = Field(
        min_length=1, max_length=20
    )

    @field_validator("device")
    @classmethod
    def _check_device(cls, device: str) -> str:
        if not device.startswith("/") or not device.isprintable():
            raise ValueError('give the whole path of the modem\'s port, as in "/dev/ttyUSB2"')
        return device

    @field_validator("numbers", mode="before")
    @classmethod
    def _one_is_a_list(cls, numbers: object) -> object:
        return [numbers] if isinstance(numbers, str) else numbers

    def connect(self, host: Host) -> "Sms":
        return Sms(self, host)


class Sms(Channel):
    def __init__(self, settings: Settings, host: Host) -> None:
        self._settings = settings
        self._host = host
        self._numbers = list(dict.fromkeys(settings.numbers))
        self._next_check = monotonic()
        self._problem: Phrase | None = None

    def tick(self) -> None:
        """A missing modem, SIM card or network shows before the storm, not with its first alert."""
        if monotonic() >= self._next_check:
            try:
                with dial(self._settings.device, self._settings.baud) as modem:
                    modem.check_network()
                self._problem = None
            except ModemError as error:
                self._problem = error.reason
            self._next_check = monotonic() + (_RECHECK_SECONDS if self._problem else _CHECK_SECONDS)
        if self._problem:
            raise DeliveryError(self._problem)

    def send(self, alert: Alert) -> None:
        text, progress = _fit(alert), self._progress(alert)
        reached, failures = progress["reached"], progress["failures"]
        # A number that hung or failed goes last, so that it cannot hold up the others again.
        waiting = sorted(self._numbers, key=lambda number: failures.get(number, 0))
        refused: dict[str, ModemError] = {}
        try:
            with dial(self._settings.device, self._settings.baud) as modem:
                for number in (number for number in waiting if number not in reached):
                    if error := _text_to(modem, number, text):
                        refused[number] = error
                        failures[number] = failures.get(number, 0) + 1
                    else:
                        reached.append(number)
                        self._problem = None
                    self._host.remember()
                if refused and not reached:
                    modem.check_network()
        except ModemError as error:
            raise DeliveryError(error.reason) from None
        if not refused:
            return
        # Later alerts must not wait for ever behind one number. An alarm is never given up.
        enough = bool(reached) and not alert.urgent
        final = all(
            error.key == "unassigned" or (enough and failures[number] >= _TRIES_FOR_A_NUMBER)
            for number, error in refused.items()
        )
        raise DeliveryError(self._shortfall(refused), permanent=final)

    def _progress(self, alert: Alert) -> dict[str, Any]:
        """Who has this alert already. It outlasts a restart."""
        key = f"{alert.id}/{alert.repeat}"
        known: list[dict[str, Any]] = self._host.memory.get("alerts", [])
        new = {"alert": key, "reached": [], "failures": {}}
        progress = next((entry for entry in known if entry["alert"] == key), new)
        others = [entry for entry in known if entry is not progress]
        self._host.memory["alerts"] = [progress, *others][:_ALERTS_REMEMBERED]
        return progress

    def _shortfall(self, refused: dict[str, ModemError]) -> Phrase:
        number, error = next(iter(refused.items()))
        total = len(self._numbers)
        reached = total - len(refused)
        return phrase(
            "sms.number", reached=reached, total=total, ending=number[-3:], reason=error.reason
        )


def _text_to(modem: Modem, number: str, text: str) -> ModemError | None:
    """Returns a refusal that may concern this number alone, and raises any other."""
    try:
        for pdu in _pdu.encode(number, text, next(_references)):
            modem.submit(pdu)
    except ModemError as error:
        if error.key not in _ABOUT_ONE_NUMBER:
            raise
        return error
    return None


def _fit(alert: Alert) -> str:
    """What does not fit goes in this order: accents, the link, then the end of the details.

    The action, the names and the time stay, since an SMS can arrive late.
    """
    text = _pdu.plain(alert.text)
    linked = f"{text}\n{_pdu.plain(alert.ack_url or '')}".rstrip()
    for whole in (linked, _pdu.in_gsm_alphabet(linked), text, _pdu.in_gsm_alphabet(text)):
        if _fits(whole):
            return whole
    text = _pdu.in_gsm_alphabet(_pdu.plain(alert.with_names_first().text))
    start, _, time = text.rpartition("\n")
    end = f"...\n{time[-80:]}"
    kept = start[: _MOST_PARTS * 153]
    while not _fits(kept + end):
        kept = kept[:-1]
    # Cutting within a word could turn a limit of 25 into one of 2.
    return re.sub(r"(?<=\s)\S*\Z", "", kept) + end


def _fits(text: str) -> bool:
    return len(text) <= _MOST_PARTS * 153 and _pdu.count_parts(text) <= _MOST_PARTS
