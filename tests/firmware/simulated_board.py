"""Runs the firmware under MicroPython, with stand-ins for `time`, `machine` and `network`.

The argument is a JSON file that describes the world. A live run reads it again as it goes.
"""

import json
import sys
import time as real_time

import micropython

WRAP = 1 << 30
BOUNCE_US = (0, 150, 300, 450, 600)


def read_world():
    with open(sys.argv[1]) as file:  # noqa: PTH123
        return json.load(file)


world = read_world()


def during(name, default):
    """The value of the last [second, value] step that has begun."""
    begun = [value for second, value in world.get(name, []) if second * 1e6 <= Time.now]
    return begun[-1] if begun else default


class Time:
    now = 0
    us = ms = 0
    edges = []  # noqa: RUF012
    next_turn = 1000
    started = real_time.ticks_ms()

    @staticmethod
    def set(now):
        # Both kinds of tick wrap five seconds after power-on.
        Time.now = now
        Time.us, Time.ms = (now - 5_000_000) % WRAP, (now // 1000 - 5000) % WRAP

    ticks_us = staticmethod(lambda: Time.us)
    ticks_ms = staticmethod(lambda: Time.ms)
    ticks_add = staticmethod(lambda ticks, delta: (ticks + delta) % WRAP)
    ticks_diff = staticmethod(lambda a, b: (a - b + WRAP // 2) % WRAP - WRAP // 2)

    @staticmethod
    def sleep_ms(ms):
        end = Time.now + ms * 1000
        while min(Time.edges[0] if Time.edges else end, Time.next_turn) < end:
            if Time.edges:
                Time.set(Time.edges.pop(0))
                Pin.flip()
            else:
                Time.turn()
        Time.set(end)
        if WDT.fed is not None and end - WDT.fed > WDT.limit * 1000:
            print("WATCHDOG")
            sys.exit()
        if end > world["seconds"] * 1e6:
            sys.exit()
        if world.get("live"):
            elapsed = real_time.ticks_diff(real_time.ticks_ms(), Time.started)
            real_time.sleep_ms(max(0, end // 1000 - elapsed))
            world.update(read_world())

    @staticmethod
    def turn():
        start = Time.next_turn
        Time.set(max(start, Time.now))
        hertz = during("hertz", 0)
        period = round(1e6 / hertz) if hertz else 50_000
        if hertz:
            Time.edges = [start + half + at for half in (0, period // 2) for at in BOUNCE_US]
        Time.next_turn = start + period


class Pin:
    IN, PULL_UP, IRQ_FALLING, IRQ_RISING = 0, 1, 4, 8
    level = 1
    cups = None

    def __init__(self, number, mode=None, pull=None):
        pass

    def value(self):
        return Pin.level

    def irq(self, handler, trigger, hard=False):
        Pin.cups, self.handler, self.trigger = self, handler, trigger

    @staticmethod
    def flip():
        Pin.level ^= 1
        pin = Pin.cups
        if pin and pin.trigger & (Pin.IRQ_RISING if Pin.level else Pin.IRQ_FALLING):
            micropython.heap_lock()  # as in a hard interrupt, allocating now raises
            try:
                pin.handler(pin)
            finally:
                micropython.heap_unlock()


class ADC:
    def __init__(self, pin):
        pass

    def read_u16(self):
        return round(world.get("vane", 1) * 65535)


class UART:
    def __init__(self, number, baudrate, tx):
        pass

    def write(self, data):
        sys.stderr.write(data.decode())


class WDT:
    fed = limit = None

    def __init__(self, timeout):
        assert timeout <= 8388
        WDT.limit = timeout
        self.feed()

    def feed(self):
        WDT.fed = Time.now


class WLAN:
    PM_NONE = 0

    def __init__(self, interface):
        self.joined = False

    def active(self, on):
        pass

    def config(self, pm):
        pass

    def disconnect(self):
        self.joined = False

    def connect(self, name, password):
        self.joined = True
        Time.sleep_ms(during("join_blocks_ms", 0))

    def isconnected(self):
        return self.joined and during("wifi", True)


class Machine:
    Pin, ADC, UART, WDT, reset = Pin, ADC, UART, WDT, sys.exit


class Network:
    WLAN, STA_IF = WLAN, 0


Time.set(0)
sys.modules.update({"time": Time, "machine": Machine, "network": Network})
sys.path.insert(0, sys.argv[2])
for key, value in world["settings"].items():
    setattr(__import__("settings"), key, tuple(value) if isinstance(value, list) else value)
__import__("main")
