"""A Telegram bot. Its channels share it, because Telegram allows one reader of button presses."""

import logging
import threading
import time
from contextlib import suppress
from typing import Any, ClassVar, NamedTuple, Protocol

from windguard.alerts.channels import DeliveryError
from windguard.alerts.channels._http import Answer, Http, encode
from windguard.alerts.channels._text import fit

HOLD_SECONDS = 25
PAUSE_SECONDS = 3.0
CONTESTED_SECONDS = 120.0
REPLY_LENGTH = 200

log = logging.getLogger(__name__)


class Press(NamedTuple):
    id: str
    chat: int
    user: int
    name: str
    data: str


class Listener(Protocol):
    def pressed(self, press: Press) -> tuple[bool, str] | None:
        """Whether the press was taken, and the reply; None if it came from another chat."""


class Bot:
    _open: ClassVar[dict[str, "Bot"]] = {}
    _lock = threading.Lock()

    @classmethod
    def open(cls, server: str, token: str) -> "Bot":
        """Each call is paired with one of `leave`."""
        url = f"{server.rstrip('/')}/bot{token}"
        with cls._lock:
            if url not in cls._open:
                cls._open[url] = cls(url)
            cls._open[url]._channels += 1
            return cls._open[url]

    def __init__(self, url: str) -> None:
        self._url = url
        self._http = Http(url)
        self._channels = 0
        self._listeners: list[Listener] = []
        self._reader: threading.Thread | None = None
        self._closed = threading.Event()
        self._offset: int | None = None
        self._conflicts: list[float] = []

    @property
    def contested(self) -> bool:
        """One conflict may be with this service's own poll from before a restart."""
        conflicts = self._conflicts
        return len(conflicts) == 3 and time.monotonic() - conflicts[0] < CONTESTED_SECONDS

    def call(self, method: str, hold: float = 0, /, **parameters: Any) -> Answer:
        return self._http.post(f"/{method}", encode(parameters), read=True, hold=hold)

    def listen(self, listener: Listener) -> None:
        with self._lock:
            if listener not in self._listeners:
                self._listeners = [*self._listeners, listener]
            if self._reader is None:
                self._reader = threading.Thread(target=self._read, name="telegram", daemon=True)
                self._reader.start()

    def leave(self, listener: Listener) -> None:
        with self._lock:
            self._listeners = [each for each in self._listeners if each is not listener]
            self._channels -= 1
            if not self._channels:
                del self._open[self._url]
                self._closed.set()
                self._http.close()

    def _read(self) -> None:
        # The first pause lets the bot's other channels join before old presses are read.
        pause = 0.5
        while not self._closed.wait(pause):
            pause = PAUSE_SECONDS
            try:
                if self._fetch():
                    pause = 0.1
            except Exception as error:
                if not (isinstance(error, DeliveryError) or self._closed.is_set()):
                    log.error("Reading Telegram's buttons failed: %s", type(error).__name__)

    def _fetch(self) -> bool:
        # The empty list undoes a filter that another program may have left on the bot.
        query: dict[str, Any] = {"timeout": HOLD_SECONDS, "limit": 20, "allowed_updates": []}
        if self._offset is not None:
            query["offset"] = self._offset
        answer = self.call("getUpdates", HOLD_SECONDS, **query)
        if answer.status == 409:
            self._conflicts = [*self._conflicts[-2:], time.monotonic()]
        if answer.json.get("ok") is not True:
            return False
        # An offset is not kept once it is confirmed: after an idle week the ids start anew.
        self._offset = None
        for update in answer.json["result"]:
            self._offset = update["update_id"] + 1
            if press := _press(update):
                self._reply(press)
        return True

    def _reply(self, press: Press) -> None:
        reply = None
        for listener in self._listeners:
            reply = listener.pressed(press) or reply
            if reply and reply[0]:
                break
        if reply:
            with suppress(DeliveryError):
                self.call(
                    "answerCallbackQuery",
                    callback_query_id=press.id,
                    text=fit(reply[1], REPLY_LENGTH),
                    show_alert=not reply[0],
                )


def _press(update: dict[str, Any]) -> Press | None:
    try:
        query = update["callback_query"]
        sender, chat = query["from"], query["message"]["chat"]
        name = f"{sender.get('first_name', '')} {sender.get('last_name', '')}"
        return Press(query["id"], chat["id"], sender["id"], name, str(query["data"]))
    except KeyError:
        return None
