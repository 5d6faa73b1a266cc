"""The address at which a phone finds the page. Working it out sends nothing."""

import fcntl
import socket
import struct
from contextlib import suppress

# From Linux's netdevice(7).
_GET_FLAGS, _GET_ADDRESS = 0x8913, 0x8915
_RUNNING = 0x40


def _interfaces() -> dict[str, str]:
    """The IPv4 address of each connected interface."""
    found = {}
    with suppress(OSError), socket.socket(type=socket.SOCK_DGRAM) as handle:
        for _, name in socket.if_nameindex():
            question = struct.pack("256s", name.encode())
            with suppress(OSError):
                (flags,) = struct.unpack_from("H", fcntl.ioctl(handle, _GET_FLAGS, question), 16)
                if flags & _RUNNING:
                    found[name] = socket.inet_ntoa(
                        fcntl.ioctl(handle, _GET_ADDRESS, question)[20:24]
                    )
    return found


def best_for_phones(interfaces: dict[str, str]) -> str | None:
    """Wi-Fi, then a cable. The default route may be a mobile modem, which no phone can reach."""
    ranked = [
        (address.startswith("169.254."), not name.startswith("wl"), name[0] != "e", name, address)
        for name, address in interfaces.items()
        if not address.startswith("127.")
    ]
    return min(ranked)[-1] if ranked else None


def _announced_name() -> str:
    # Raspberry Pi OS announces this name on the local network.
    return f"{socket.gethostname().partition('.')[0]}.local"


def own_host() -> str:
    return best_for_phones(_interfaces()) or _announced_name()


def page_address(listener: socket.socket, *, secure: bool = False) -> str:
    host, port = listener.getsockname()[:2]
    if host == "0.0.0.0":
        host = own_host()
    elif host == "::":
        host = _announced_name()
    elif ":" in host:
        host = f"[{host}]"
    return f"{'https' if secure else 'http'}://{host}:{port}/"
