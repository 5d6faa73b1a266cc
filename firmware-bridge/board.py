"""Joins the logic to the pins, and runs the loop."""

import socket
import sys
from time import sleep_ms, ticks_add, ticks_diff, ticks_ms

from machine import ADC, UART, WDT, Pin

import presets
import settings
from gaps import Gaps
from mqtt import Publisher
from pulses import Pulses
from wind import RATE, Sampler, wind_sentence

_ESP32 = sys.platform == "esp32"
_PERIOD_MS = 1000 // RATE
_WATCHDOG_MS = 8000
# A watchdog cannot be stopped, so the first seconds are left for copying new files.
_WATCHDOG_FROM = 10 * RATE


class Vane:
    def __init__(self, kind: str, pin: int) -> None:
        if kind.lower() not in presets.VANES:
            kinds = ", ".join(sorted(presets.VANES))
            raise ValueError(f'set VANE in settings.py to one of {kinds}, or to "" for none')
        self._degrees = presets.VANES[kind.lower()]
        self._adc = ADC(Pin(pin), atten=ADC.ATTN_11DB) if _ESP32 else ADC(Pin(pin))

    def direction(self) -> float | None:
        share = self._adc.read_uv() / 3_300_000 if _ESP32 else self._adc.read_u16() / 65535
        return self._degrees(share)


class Wires:
    """USB and RS-485. Nothing comes back on them, so the only gap they know is a stall."""

    def __init__(self, tx_pin: int | None) -> None:
        self.gaps = Gaps()
        self._ports = [sys.stdout.buffer]
        if tx_pin is not None:
            self._ports.append(UART(2 if _ESP32 else 1, baudrate=4800, tx=Pin(tx_pin)))

    def write(self, lines: bytes) -> None:
        for port in self._ports:
            port.write(lines)


def _cups() -> Pulses:
    pin = Pin(settings.CUPS_PIN, Pin.IN, Pin.PULL_UP)
    pulses = Pulses(pin.value())
    options = {} if _ESP32 else {"hard": True}  # an ESP32 has soft interrupts only
    pin.irq(handler=pulses.edge, trigger=Pin.IRQ_FALLING | Pin.IRQ_RISING, **options)
    return pulses


def _publisher() -> Publisher:
    parts = settings.BROKER.split(".")
    if len(parts) != 4 or not all(part.isdigit() and int(part) < 256 for part in parts):
        # Looking up a name would block the loop.
        raise ValueError("set BROKER in settings.py to an IP address, not a name")
    if not settings.TOPIC or "#" in settings.TOPIC or "+" in settings.TOPIC:
        raise ValueError("set TOPIC in settings.py to a topic without # or +")
    address = socket.getaddrinfo(settings.BROKER, settings.BROKER_PORT)[0][-1]
    return Publisher(address, settings.TOPIC, settings.BROKER_USER, settings.BROKER_PASSWORD)


def run() -> None:
    sampler = Sampler(*presets.calibration(settings.CUPS))
    vane = Vane(settings.VANE, settings.VANE_PIN) if settings.VANE else None
    wires = Wires(settings.RS485_TX_PIN)
    publisher = watchdog = None
    if settings.WIFI_NAME:
        from wifi import Wifi  # a board without a radio has no `network`

        wifi = Wifi(settings.WIFI_NAME, settings.WIFI_PASSWORD)
        publisher = _publisher()
    pulses = _cups()
    due = ticks_ms()
    while True:
        due = ticks_add(due, _PERIOD_MS)
        while (wait := ticks_diff(due, ticks_ms())) > 0:
            sleep_ms(wait)
        # After a stall, the pulses' stamps rebuild each sample that is overdue.
        live = wait > -_PERIOD_MS
        sample = sampler.sample(pulses.take(due), vane.direction() if vane and live else None)
        if live:
            wires.write(wind_sentence(sample) + wires.gaps.sent(sample))
            if publisher:
                publisher.offer(sample, wifi.up(sample.number))
        else:
            wires.gaps.missed(sample)
            if publisher:
                publisher.missed(sample)
        if watchdog:
            watchdog.feed()
        elif sample.number >= _WATCHDOG_FROM:
            watchdog = WDT(timeout=_WATCHDOG_MS)
