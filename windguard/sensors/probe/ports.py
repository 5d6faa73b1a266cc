"""This computer's serial ports, each under the name that survives a restart."""

from dataclasses import dataclass
from pathlib import Path

from serial.tools import list_ports

from windguard.language import Phrase, phrase

LINKS = Path("/dev/serial")


@dataclass(frozen=True)
class Port:
    path: str
    description: str = ""
    notice: Phrase | None = None
    """What the user must know about how lasting `path` is."""


def serial_ports() -> list[Port]:
    listed = sorted(list_ports.comports(), key=lambda info: info.device)
    # A by-id name is made of these, so two adapters that agree in them fight over one link.
    makes = [(info.vid, info.pid, info.serial_number, info.interface) for info in listed]
    ports = []
    for info, make in zip(listed, makes, strict=True):
        sockets = {
            (other.location or other.device).partition(":")[0]
            for other, other_make in zip(listed, makes, strict=True)
            if other_make == make
        }
        description = "" if info.description == "n/a" else info.description
        ports.append(_port(info.device, description, twin=bool(info.vid) and len(sockets) > 1))
    return ports


def named_port(path: str) -> Port:
    """A name of the user's own, such as a udev rule's link, is kept."""
    given = Path(path).absolute()
    device = given.resolve()
    if given == device or given.parent == LINKS / "by-id":
        for port in serial_ports():
            if Path(port.path).resolve() == device:
                return port
    return Port(str(given))


def _port(device: str, description: str, *, twin: bool) -> Port:
    if not twin and (link := _link("by-id", device)):
        return Port(link, description)
    if link := _link("by-path", device):
        return Port(link, description, phrase("probe.by_path"))
    plugged = Path(device).name.startswith(("ttyUSB", "ttyACM"))
    return Port(device, description, phrase("probe.unstable_name") if plugged else None)


def _link(kind: str, device: str) -> str | None:
    links = sorted((LINKS / kind).glob("*"))
    return next((str(link) for link in links if link.resolve() == Path(device).resolve()), None)
