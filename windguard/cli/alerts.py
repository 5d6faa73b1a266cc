"""`windguard alerts`: try the channels before they are needed."""

from pathlib import Path
from typing import Annotated

import typer

from windguard.alerts.config import by_id
from windguard.alerts.trial import send_test
from windguard.cli.terminal import printable
from windguard.errors import UserError
from windguard.site import load_site

TIMEOUT_SECONDS = 90.0
# Only one process at a time can hold a modem or a pin.
HARDWARE = ("sms", "gpio")

command = typer.Typer(no_args_is_help=True, help="Try the channels that carry alerts.")


@command.command()
def test(site: Annotated[Path, typer.Argument(help="The site file.")]) -> None:
    """Send a marked test through every channel. Exits with 1 if any did not deliver it."""
    loaded = load_site(site)
    channels = by_id(loaded.alerts)
    if not channels:
        raise UserError(f"{site}: no channel to test; add an [[alerts]] table")
    print(f"Sending a test through each channel, for up to {TIMEOUT_SECONDS:.0f} s.", flush=True)
    tried = send_test(loaded.alerts, loaded.name, loaded.voice, TIMEOUT_SECONDS)
    outcomes = [outcome for outcome in tried if channels[outcome.channel].type != "deadman"]
    width = max(map(len, channels))
    for outcome in outcomes:
        result = "delivered" if outcome.delivered else f"FAILED: {outcome.reason}"
        print(printable(f"  {outcome.channel:<{width}}  {result}"))

    failed = [outcome.channel for outcome in outcomes if not outcome.delivered]
    print(f"{len(outcomes) - len(failed)} of {len(outcomes)} delivered.")
    if len(failed) < len(outcomes):
        print("Delivered means that the channel took it. Ask each person whether they noticed.")
    if held := [name for name in failed if channels[name].type in HARDWARE]:
        print(
            f"If WindGuard is running, it holds the modem and the pins ({', '.join(held)}). "
            "Leave it running, and use Alerts > Send a test on its page."
        )
    if len(outcomes) < len(tried):
        print("Only the running service sends a dead-man ping. Test that one from its page.")
    if failed:
        raise typer.Exit(1)
