"""The manual's links lead somewhere, and it names each command and route."""

import re
import tomllib
from pathlib import Path
from unittest.mock import MagicMock

import pytest
from fastapi.openapi.utils import get_openapi

from windguard.cli.main import COMMANDS
from windguard.web.app import create_app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "firmware-bridge/README.md", *sorted(ROOT.glob("docs/*.md"))]
MANUAL = "\n".join(page.read_text("utf-8") for page in PAGES)


def prose(page):
    return re.sub(r"(?ms)^ *```.*?^ *```", "", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.+)", prose(page))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def leads_somewhere(link, folder, page=None):
    name, _, anchor = link.partition("#")
    target = folder / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


def test_links_lead_somewhere():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page))
    ]
    assert links
    broken = [(p.name, link) for p, link in links if not leads_somewhere(link, p.parent, p)]
    assert broken == []


def test_the_code_points_at_pages_that_exist():
    sources = [*ROOT.glob("windguard/**/*.py"), *ROOT.glob("windguard/**/*.toml")]
    sources += [*ROOT.glob("deploy/**/*.*"), *ROOT.glob("scripts/*.py")]
    texts = (path.read_text("utf-8") for path in sources if path.suffix != ".pyc")
    named = {link for text in texts for link in re.findall(r"docs/[\w-]+\.md(?:#[\w-]+)?", text)}
    assert named
    assert [link for link in named if not leads_somewhere(link, ROOT)] == []


def test_the_readme_lists_each_page():
    readme = prose(PAGES[0])
    assert [
        page.name for page in PAGES[1:] if page.relative_to(ROOT).as_posix() not in readme
    ] == []


def test_examples_are_valid_toml():
    examples = re.findall(r"(?ms)^```toml\n(.*?)^```", MANUAL)
    assert examples
    assert all(map(tomllib.loads, examples))


def test_each_command_is_described():
    assert [command for command in COMMANDS if f"windguard {command}" not in MANUAL] == []


@pytest.mark.filterwarnings("ignore:Duplicate Operation ID")
def test_each_route_is_described():
    paths = get_openapi(title="-", version="-", routes=create_app(MagicMock()).routes)["paths"]
    assert "/api/v1/status" in paths
    # The manual may spell a parameter as {id} or as ID.
    spellings = {path: re.sub(r"\{.*?\}", r"\\S+", path.removeprefix("/api/v1")) for path in paths}
    assert [path for path, spelt in spellings.items() if not re.search(spelt, MANUAL)] == []
