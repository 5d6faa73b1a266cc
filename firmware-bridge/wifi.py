"""Keeps the board on the Wi-Fi network."""

import network

from wind import RATE

_REJOIN = 20 * RATE


class Wifi:
    def __init__(self, name: str, password: str) -> None:
        self._login = (name, password)
        self._next_try = 0
        self._radio = network.WLAN(network.STA_IF)
        self._radio.active(True)
        self._radio.config(pm=self._radio.PM_NONE)  # a dozing radio delays samples

    def up(self, now: int) -> bool:
        if self._radio.isconnected():
            return True
        if now >= self._next_try:
            self._next_try = now + _REJOIN
            try:
                self._radio.disconnect()  # an ESP32 refuses to join while it is still trying
                self._radio.connect(*self._login)
            except OSError:
                pass  # the next try follows, and the wired outputs must go on
        return False
