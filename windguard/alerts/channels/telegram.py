"""A message from a Telegram bot, with a button by which listed users acknowledge."""

from pathlib import Path
from typing import Any, Self

from pydantic import Field, PositiveInt, SecretStr, model_validator

from windguard.alerts.alert import Alert
from windguard.alerts.channels import Channel, ChannelSettings, DeliveryError, Host
from windguard.alerts.channels._bot import Bot, Press
from windguard.alerts.channels._http import Answer, WebAddress, seconds_to_wait
from windguard.alerts.channels._text import fit, fit_body
from windguard.alerts.keys import check_key, read_key
from windguard.language import phrase

MESSAGE_LENGTH = 4096
HEADLINE_LENGTH = 250
BODY_LENGTH = MESSAGE_LENGTH - HEADLINE_LENGTH - 1


class Settings(ChannelSettings):
    SPACING = 1.0

    server: WebAddress = SecretStr("https://api.telegram.org")
    token: SecretStr | None = None
    token_env: str | None = None
    token_file: Path | None = None
    chat: int
    users: tuple[PositiveInt, ...] | None = Field(None, max_length=200)

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        check_key(self, "token", required=True)
        if self.chat < 0 and self.users is None:
            raise ValueError(
                "users is missing; list the ids of those in this group who may acknowledge, "
                "as in users = [123456789], or write users = [] for no button"
            )
        return self

    def connect(self, host: Host) -> "Telegram":
        token = read_key(self, "token", r"[0-9]+:[A-Za-z0-9_-]+")
        # The id of a private chat is that of its user.
        users = (self.chat,) if self.users is None else self.users
        return Telegram(host, Bot.open(self.server.get_secret_value(), token), self.chat, users)


class Telegram(Channel):
    def __init__(self, host: Host, bot: Bot, chat: int, users: tuple[int, ...]) -> None:
        self._host = host
        self._bot = bot
        self._users = users
        self._first_chat = chat
        self._moved_key = f"moved {chat}"
        self._chat: int = host.memory.get(self._moved_key, chat)
        # Not before a button is out: a test run beside the service must not take its presses.
        if host.memory.get("buttons"):
            bot.listen(self)

    def send(self, alert: Alert) -> None:
        # No parse_mode, so that every character is only text.
        message: dict[str, Any] = {
            "text": f"{fit(alert.headline, HEADLINE_LENGTH)}\n{fit_body(alert, BODY_LENGTH)}",
            "link_preview_options": {"is_disabled": True},
        }
        if alert.ticket and self._users:
            label = self._host.voice.say(phrase("push.acknowledge"))
            button = {"text": label, "callback_data": alert.ticket}
            message["reply_markup"] = {"inline_keyboard": [[button]]}
            self._keep("buttons", True)
            self._bot.listen(self)
        answer = self._bot.call("sendMessage", chat_id=self._chat, **message)
        if isinstance(moved := _parameter(answer, "migrate_to_chat_id"), int):
            self._chat = moved
            self._keep(self._moved_key, moved)
            answer = self._bot.call("sendMessage", chat_id=moved, **message)
        if answer.json.get("ok") is not True:
            raise _refusal(answer)

    def tick(self) -> None:
        if self._bot.contested:
            raise DeliveryError(phrase("push.telegram_conflict"))

    def pressed(self, press: Press) -> tuple[bool, str] | None:
        if press.chat not in (self._chat, self._first_chat):
            return None
        say = self._host.voice.say
        if press.user not in self._users:
            return False, say(phrase("push.not_listed", user=press.user))
        name = " ".join(fit(press.name, 40).split()) or press.user
        who = say(phrase("push.who", name=name, channel=self._host.name))
        refusal = self._host.acknowledge(press.data, who)
        return refusal is None, say(refusal or phrase("push.taken"))

    def close(self) -> None:
        self._bot.leave(self)

    def _keep(self, key: str, value: object) -> None:
        if self._host.memory.get(key) != value:
            self._host.memory[key] = value
            self._host.remember()


def _parameter(answer: Answer, name: str) -> object:
    parameters = answer.json.get("parameters")
    return parameters.get(name) if isinstance(parameters, dict) else None


def _refusal(answer: Answer) -> DeliveryError:
    error = answer.refusal()
    error.retry_after = seconds_to_wait(_parameter(answer, "retry_after")) or error.retry_after
    if answer.status == 401:
        error.reason = phrase("push.telegram_token")
    elif answer.status == 403 or (answer.status == 400 and "chat" in str(answer.json)):
        error.reason = phrase("push.telegram_chat")
    return error
