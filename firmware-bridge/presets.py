"""What the pulses of common cups and the voltages of common vanes mean."""

# m/s = slope * Hz + offset
CUPS = {
    "sparkfun": (0.667, 0.0),
    "davis-6410": (1.006, 0.0),
    "inspeed-vortex": (1.118, 0.0),
    "nrg-40h": (0.765, 0.35),
}

_PULL_UP_OHMS = 10_000
# Clockwise from north, in steps of 22.5 degrees.
_LADDER_OHMS = (
    33_000, 6570, 8200, 891, 1000, 688, 2200, 1410,
    3900, 3140, 16_000, 14_120, 120_000, 42_120, 64_900, 21_880,
)  # fmt: skip
_LADDER = [ohms / (ohms + _PULL_UP_OHMS) for ohms in _LADDER_OHMS]


def _ladder(share: float) -> float | None:
    if not 0.03 < share < 0.97:  # a shorted or cut cable
        return None
    return 22.5 * min(range(16), key=lambda step: abs(_LADDER[step] - share))


def _potentiometer(share: float) -> float:
    return share * 360 % 360


# Each turns a share of the supply voltage into degrees.
VANES = {"sparkfun": _ladder, "potentiometer": _potentiometer}


def calibration(cups: str | tuple[float, float]) -> tuple[float, float]:
    if isinstance(cups, str) and cups.lower() in CUPS:
        return CUPS[cups.lower()]
    pair = isinstance(cups, tuple) and len(cups) == 2
    numbers = pair and all(isinstance(number, (int, float)) for number in cups)
    if numbers and 0 < cups[0] <= 5 and 0 <= cups[1] <= 2:
        return cups
    raise ValueError(
        f"set CUPS in settings.py to one of {', '.join(sorted(CUPS))}, "
        "or to (slope, offset) with up to 5 m/s per Hz and up to 2 m/s"
    )
