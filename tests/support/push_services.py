"""Stand-ins on loopback for ntfy, Pushover and Telegram, built from their API documentation."""

import json
import re
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest

LOST = "lost"


class StandIn:
    """`script` holds answers for the next sends: (status, body[, headers]), or LOST for a message
    that is taken while its answer never arrives. With `down`, everything gets a 503."""

    def __init__(self):
        self.messages, self.script, self.requests = [], [], []
        self.down = False
        self.closed = threading.Event()
        service = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                raw = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                if answer := service._answer(self, raw):
                    status, body, *headers = answer
                    with suppress(OSError):
                        self.send_response(status)
                        for header in dict(*headers).items():
                            self.send_header(*header)
                        self.end_headers()
                        self.wfile.write(body if type(body) is bytes else json.dumps(body).encode())

            do_GET = do_POST  # noqa: N815

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def _answer(self, request, raw):
        path = urlsplit(request.path).path
        self.requests.append(path)
        if self.down:
            return 503, b"down"
        step = self.script.pop(0) if self.script and path.endswith(self.SEND) else None
        if step not in (None, LOST):
            return step
        answer = self.serve(request, path, raw)
        return None if step == LOST else answer

    def asked(self, word):
        return sum(word in path for path in self.requests)

    def toml(self, **more):
        keys = (self.table() | more).items()
        return "\n".join(["[[alerts]]", *(f"{key} = {json.dumps(value)}" for key, value in keys)])

    def close(self):
        self.closed.set()
        self._server.shutdown()
        self._server.server_close()


class Ntfy(StandIn):
    SEND = "/"
    TOKEN = "tk_s3cret"

    def table(self):
        return {"type": "ntfy", "server": self.url, "topic": "s3cret-topic", "token": self.TOKEN}

    def serve(self, request, path, raw):
        if request.headers["Authorization"] != f"Bearer {self.TOKEN}":
            return 401, {"code": 40101, "http": 401, "error": "unauthorized"}
        if len(raw) > 8192:
            return 413, {"code": 41303, "http": 413}
        message = json.loads(raw)
        if (
            path != "/"
            or not re.fullmatch(r"[-_A-Za-z0-9]{1,64}", message["topic"])
            or len(message["message"].encode()) > 4096
            or message["priority"] not in (1, 2, 3, 4, 5)
            or len(message.get("actions", [])) > 3
        ):
            return 400, {"code": 40000, "http": 400}
        self.messages.append(message)
        return 200, {"id": f"m{len(self.messages)}", "event": "message", **message}

    def texts(self):
        return [f"{each['title']}\n{each['message']}" for each in self.messages]


class Pushover(StandIn):
    SEND = "/1/messages.json"
    TOKEN, USER = "s3cretToken".ljust(30, "a"), "s3cretUser".ljust(30, "u")

    def __init__(self):
        super().__init__()
        self.receipts = {}
        self.polls_may_pass = threading.Event()
        self.polls_may_pass.set()

    def table(self):
        return {"type": "pushover", "server": self.url, "token": self.TOKEN, "user": self.USER}

    def serve(self, request, path, raw):
        form = dict(parse_qsl(raw.decode() or urlsplit(request.path).query))
        name = path.rpartition("/")[2].removesuffix(".json")
        if form.get("token") != self.TOKEN:
            return self._invalid("token")
        if path == self.SEND:
            return self._message(form)
        if path.startswith("/1/receipts/cancel_by_tag/") and request.command == "POST":
            for receipt in self.ringing():
                receipt["cancelled"] = name in receipt["tags"]
            return 200, {"status": 1}
        if name not in self.receipts:
            return 404, {"receipt": "not found", "status": 0}
        self.polls_may_pass.wait(30)
        return 200, {"status": 1, **self.receipts[name]}

    def _invalid(self, key):
        return 400, {key: "invalid", "errors": [f"{key} is invalid"], "status": 0}

    def _message(self, form):
        if form.get("user") != self.USER:
            return self._invalid("user")
        for key, limit in {"message": 1024, "title": 250, "url": 512, "url_title": 100}.items():
            if len(form.get(key, "")) > limit:
                return self._invalid(key)
        answer = {"status": 1}
        if form["priority"] == "2":
            if int(form["retry"]) < 30 or int(form["expire"]) > 10800:
                return self._invalid("expire")
            answer["receipt"] = f"r{len(self.messages):029}"
            state = {"acknowledged": 0, "expired": 0, "cancelled": False}
            self.receipts[answer["receipt"]] = state | {"tags": form.get("tags", "").split(",")}
        self.messages.append(form)
        return 200, answer

    def ringing(self):
        ends = ("acknowledged", "expired", "cancelled")
        return [each for each in list(self.receipts.values()) if not any(map(each.get, ends))]

    def acknowledge(self, index=-1):
        self.ringing()[index].update(
            acknowledged_by=self.USER, acknowledged_by_device="anna-phone", acknowledged=1
        )

    def texts(self):
        return [f"{each['title']}\n{each['message']}" for each in self.messages]


class Telegram(StandIn):
    SEND = "/sendMessage"
    TOKEN = "123456:s3cret-Token_x"
    ANNA = 4711

    def __init__(self):
        super().__init__()
        self.updates, self.replies = [], []
        self.next_id = 900
        self.conflicts = 0
        self.has_webhook = False
        self._reader = None

    def table(self):
        return {"type": "telegram", "server": self.url, "token": self.TOKEN, "chat": self.ANNA}

    def serve(self, request, path, raw):
        bot, _, method = path.rpartition("/")
        if bot != f"/bot{self.TOKEN}":
            return self._error(401, "Unauthorized")
        return getattr(self, f"_{method.lower()}")(json.loads(raw))

    def _error(self, status, description):
        return status, {"ok": False, "error_code": status, "description": description}

    def _sendmessage(self, message):
        if not 1 <= len(message["text"].encode("utf-16-le")) // 2 <= 4096:
            return self._error(400, "Bad Request: message is too long")
        if "reply_markup" in message and not 1 <= len(self.button(message).encode()) <= 64:
            return self._error(400, "Bad Request: BUTTON_DATA_INVALID")
        self.messages.append(message)
        return 200, {"ok": True, "result": {"message_id": len(self.messages)}}

    def _getupdates(self, query):
        self._reader = reader = object()
        for update in list(self.updates):
            if update["update_id"] < query.get("offset", 0):
                self.updates.remove(update)
        # Telegram may answer before the time-out too.
        deadline = time.monotonic() + min(query["timeout"], 0.3)
        while not self.updates and time.monotonic() < deadline:
            self.closed.wait(0.01)
        if self.has_webhook or self._reader is not reader:
            self.conflicts += 1
            return self._error(409, "Conflict")
        return 200, {"ok": True, "result": self.updates[: query.get("limit", 100)]}

    def _answercallbackquery(self, reply):
        if len(reply["text"]) > 200:
            return self._error(400, "Bad Request: MESSAGE_TOO_LONG")
        self.replies.append(reply)
        return 200, {"ok": True, "result": True}

    def button(self, message):
        return message["reply_markup"]["inline_keyboard"][0][0]["callback_data"]

    def press(self, message, user=ANNA):
        self.next_id += 1
        query = {
            "id": f"q{self.next_id}",
            "from": {"id": user, "is_bot": False, "first_name": "Anna"},
            "message": {"message_id": 1, "chat": {"id": message["chat_id"]}},
            "data": self.button(message),
        }
        self.updates.append({"update_id": self.next_id, "callback_query": query})

    def texts(self):
        return [each["text"] for each in self.messages]


def _fixture(kind):
    @pytest.fixture(name=kind.__name__.lower())
    def running():
        service = kind()
        yield service
        service.close()

    return running


ntfy, pushover, telegram = map(_fixture, (Ntfy, Pushover, Telegram))
