"""Phones that ask for the status as the page does: twice a second, packed, on one connection."""

import os
import sys
import threading
import time
from http.client import HTTPConnection

POLL_SECONDS = 0.5


def phone(port, delay):
    connection = HTTPConnection("127.0.0.1", port, timeout=30)
    time.sleep(delay)
    try:
        while True:
            asked = time.monotonic()
            connection.request("GET", "/api/v1/status", headers={"Accept-Encoding": "gzip"})
            connection.getresponse().read()
            time.sleep(max(0.05, POLL_SECONDS - (time.monotonic() - asked)))
    finally:
        # The benchmark must not go on with fewer phones than it says.
        os._exit(1)


if __name__ == "__main__":
    port, count = map(int, sys.argv[1:])
    for n in range(count):
        threading.Thread(target=phone, args=(port, n * POLL_SECONDS / count)).start()
