"""Shares the faults out over sites that run side by side, and adds up their verdicts."""

import os
import re
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from random import Random

from tests.soak.faults import FAULTS
from tests.soak.rig import Rig
from tests.soak.trial import Officer, Trial, Verdict
from tests.support.basics import wait_for

SITES_AT_ONCE = 10
FAULTS_A_SITE = 10
# Below the ports that the kernel hands out, in a network namespace that is ours alone.
_FIRST_PORT = 10_000
# Starting is the only thing that takes much processor time.
_START_APART_SECONDS = 1.5


def plan(count, seed, only=None):
    """For each site its (kind, rising) in turn. Every kind meets both storms equally often."""
    kinds = [only] if only else list(FAULTS)
    trials = [(kinds[n % len(kinds)], n // len(kinds) % 2 == 0) for n in range(count)]
    size = min(FAULTS_A_SITE, -(-count // SITES_AT_ONCE))
    sites = [trials[first : first + size] for first in range(0, count, size)]
    random = Random(seed)
    return [random.sample(site, len(site)) for site in sites]


def _run_site(folder, seed, number, trials):
    time.sleep(number % SITES_AT_ONCE * _START_APART_SECONDS)
    verdicts = [Verdict(kind, rising, number) for kind, rising in trials]
    waiting = list(verdicts)
    while waiting:
        name = f"{number}-{len(waiting)}"
        with Rig(folder / name, Random(f"{seed}-{name}"), _FIRST_PORT + 2 * number) as rig:
            officer = Officer(rig)
            wait_for(officer.give_all_clear)
            # After a failure the rest get a new site, so that it is counted once.
            while waiting and _passes(rig, officer, waiting.pop(0)):
                pass
    return verdicts


def _passes(rig, officer, verdict):
    try:
        Trial(rig, officer, verdict).run()
    except Exception as error:
        verdict.failures.append(f"broke off: {error!r}")
    storm = "rising" if verdict.rising else "latched"
    lines = [f"{'FAIL' if verdict.failures else 'ok  '} site {verdict.site} {verdict.kind} {storm}"]
    if verdict.failures:
        lines += verdict.failures
        said = rig.service.output.read_text().splitlines()
        invitation = re.compile("^$|█|▀|http|no admin")
        lines += [f"| {line}" for line in said if not invitation.search(line)][-8:]
        lines.append(f"load average {os.getloadavg()[0]:.0f} on {os.cpu_count()} cores")
    print("\n       ".join(lines), flush=True)
    return not verdict.failures


def soak(folder, count, seed, only):
    began, sites = time.monotonic(), plan(count, seed, only)
    with ProcessPoolExecutor(min(SITES_AT_ONCE, len(sites))) as pool:
        results = pool.map(partial(_run_site, folder, seed), range(len(sites)), sites)
        verdicts = [verdict for site in results for verdict in site]
    print(
        "\n| Fault | Passed | Evacuations | Levels sampled | Actions | Most lost | Most unheard |"
    )
    print("|---|---|---|---|---|---|---|")
    for kind in sorted({verdict.kind for verdict in verdicts}):
        print(_row(f"`{kind}`", [verdict for verdict in verdicts if verdict.kind == kind]))
    print(_row("All", verdicts))
    print(f"\nSeed {seed}, {time.monotonic() - began:.0f} s.")
    return not any(verdict.failures for verdict in verdicts)


def _row(name, verdicts):
    cells = [
        name,
        f"{sum(not each.failures for each in verdicts)} of {len(verdicts)}",
        sum(each.evacuations for each in verdicts),
        sum(each.samples for each in verdicts),
        sum(each.actions for each in verdicts),
        f"{max(each.wind_lost for each in verdicts)} s",
        f"{max(each.unheard for each in verdicts)} s",
    ]
    return f"| {' | '.join(map(str, cells))} |"
