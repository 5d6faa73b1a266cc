"""MicroPython runs this at power-on."""

import sys
import time

import machine

try:
    import board

    board.run()
except Exception as error:
    # Only a syntax error needs the traceback, for its line number.
    if isinstance(error, SyntaxError):
        sys.print_exception(error)
    print("The bridge stopped and will restart:", error)
    time.sleep_ms(5000)
    machine.reset()
