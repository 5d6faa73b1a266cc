"""Measures the figures and prints their table."""

import argparse
import compileall
import os
import socket
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks import figures, history, live, peer, replay, start

BENCHMARKS = {
    "start": start.measure,
    "live": live.measure,
    "replay": replay.measure,
    "history": history.measure,
}
NEED_THE_PEER = {"start", "live"}


def isolate():
    """Starts this command anew in a network namespace that has only loopback."""
    if [name for _, name in socket.if_nameindex()] == ["lo"]:
        return
    alone = ["unshare", "--map-root-user", "--net", "sh", "-c", 'ip link set lo up && exec "$@"']
    os.environ["PATH"] += ":/usr/sbin:/sbin"
    if subprocess.run([*alone, "sh", "true"], check=False).returncode:
        sys.exit("No network namespace could be made: install iproute2, or run this as root.")
    os.execvp("unshare", [*alone, "sh", sys.executable, *sys.orig_argv[1:]])


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--only", choices=BENCHMARKS, help="run one benchmark")
    choice.add_argument("--write", action="store_true", help="put the table in docs/figures.md")
    options = parser.parse_args()
    names = [options.only] if options.only else list(BENCHMARKS)
    if NEED_THE_PEER.intersection(names):
        peer.install()
    isolate()
    # As pip does on installing; a checkout may never have been allowed to keep its bytecode.
    compileall.compile_dir(figures.ROOT / "windguard", quiet=1)
    rows = []
    for name in names:
        began = time.monotonic()
        with TemporaryDirectory(prefix="windguard-bench-") as folder:
            rows += BENCHMARKS[name](Path(folder))
        print(f"{name}: {time.monotonic() - began:.0f} s", file=sys.stderr)
    table = figures.table(rows)
    print(table)
    if options.write:
        figures.write(table)


main()
