"""`make soak`: faults in a storm, against the real process. See docs/storage.md."""

import argparse
import fcntl
import os
import signal
import socket
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.soak.faults import CONTROLS, FAULTS
from tests.soak.run import soak

_FOLDER = "WINDGUARD_SOAK_FOLDER"
_SECONDS_A_HUNDRED = 600
_SIOCSIFFLAGS, _IFF_UP = 0x8914, 1


def _options():
    parser = argparse.ArgumentParser(prog="python -m tests.soak", description=__doc__)
    parser.add_argument("--faults", type=int, default=100, help="how many in all (100)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", choices=[*FAULTS, *CONTROLS], help="the last two must fail")
    options = parser.parse_args()
    if options.faults < 1:
        parser.error("--faults must be 1 or more")
    return options


def _contained(seconds):
    """Runs this again in namespaces of its own: however it ends, no mount or process is left."""
    unshare = ["unshare", "--mount", "--net", "--pid", "--fork", "--kill-child", "--mount-proc"]
    if os.geteuid():
        unshare.append("--map-root-user")
    if subprocess.run([*unshare, "true"], check=False).returncode:
        print("A full disk needs a mount namespace, which was refused; run this as root.")
        return 2
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with tempfile.TemporaryDirectory(prefix="windguard-soak-") as folder:
        command = [*unshare, sys.executable, "-m", "tests.soak", *sys.argv[1:]]
        environment = os.environ | {_FOLDER: folder, "LOGNAME": "root"}
        try:
            return subprocess.run(command, env=environment, timeout=seconds, check=False).returncode
        except (subprocess.TimeoutExpired, KeyboardInterrupt):
            print("Stopped before the end: interrupted, or out of time.")
            return 1


def main():
    options = _options()
    if _FOLDER not in os.environ:
        return _contained(_SECONDS_A_HUNDRED * -(-options.faults // 100))
    with socket.socket() as any_socket:
        fcntl.ioctl(any_socket, _SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", _IFF_UP))
    passed = soak(Path(os.environ[_FOLDER]), options.faults, options.seed, options.only)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
