"""A real HTTP server on loopback that receives webhooks."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

HANG = "hang"


class WebhookReceiver:
    """Answers with each item of `script` in turn, then with `status`.

    An answer is an HTTP status, or HANG: no answer until `release()`, and then a 503.
    `attempts` has every body that was posted, `received` those that were answered with 2xx.
    `raw` has the headers and bytes of each attempt.
    """

    def __init__(self):
        self.received = []
        self.attempts = []
        self.raw = []
        self.script = []
        self.status = 200
        self._released = threading.Event()
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers["Content-Length"]))
                receiver.raw.append((self.headers, body))
                status = receiver._answer(json.loads(body))
                self.send_response(status)
                if 300 <= status < 400:
                    self.send_header("Location", receiver.url)
                self.send_header("Content-Length", "0")
                self.end_headers()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}/hook"
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def _answer(self, body):
        status = self.script.pop(0) if self.script else self.status
        self.attempts.append(body)
        if status == HANG:
            self._released.wait()
            return 503
        if 200 <= status < 300:
            self.received.append(body)
        return status

    def release(self):
        self._released.set()

    def close(self):
        self.release()
        self._server.shutdown()
        self._server.server_close()


@pytest.fixture
def webhook():
    receiver = WebhookReceiver()
    yield receiver
    receiver.close()
