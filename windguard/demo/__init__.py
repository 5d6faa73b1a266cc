"""A sample site and a simulated storm, for trying WindGuard without an anemometer."""

from importlib.resources import files
from pathlib import Path


def write_site(folder: Path, source: str) -> Path:
    path = folder / "site.toml"
    path.write_text((files(__name__) / "site.toml").read_text("utf-8").format(source=source))
    return path
