"""What can be checked without a root of its own; deploy/check/fresh-root.sh does the rest."""

import shutil
import subprocess
from pathlib import Path

import pytest
import typer.main

from windguard.cli.main import COMMANDS, build_app

DEPLOY = Path(__file__).parents[2] / "deploy"
ON_THE_BOX = ("init", "limits", "card", "alerts", "doctor", "report", "user", "log", "backup")


def bash(*words: object) -> subprocess.CompletedProcess[str]:
    return subprocess.run(["bash", *map(str, words)], capture_output=True, text=True)


@pytest.fixture
def installer(tmp_path):
    """The installer up to its first change to the machine."""
    script, found, _ = (DEPLOY / "install.sh").read_text().partition("\ncheck_machine\n")
    assert found
    for name in ("common.sh", "system.sh"):
        shutil.copy(DEPLOY / name, tmp_path)
    (tmp_path / "install.sh").write_text(f'{script}\necho "$name/$country"\ncheck_machine\n')
    return tmp_path / "install.sh"


@pytest.fixture
def wrapper(tmp_path):
    """The wrapper, with a program that prints its arguments and no change of user."""
    script = (DEPLOY / "files/windguard").read_text()
    for real, stand_in in {
        "/opt/windguard/current/bin/windguard": "echo",
        "/etc/windguard/site.toml": f"{tmp_path}/site.toml",
        "/etc/default/windguard": f"{tmp_path}/environment",
        "/srv/windguard": str(tmp_path),
        "setpriv --reuid windguard --regid windguard --init-groups --no-new-privs": "env",
        "((EUID == 0))": "true",
    }.items():
        assert real in script
        script = script.replace(real, stand_in)
    (tmp_path / "windguard").write_text(script)
    (tmp_path / "site.toml").touch()
    return tmp_path / "windguard"


@pytest.mark.skipif(not shutil.which("shellcheck"), reason="needs shellcheck")
def test_shellcheck_finds_nothing():
    scripts = [*DEPLOY.glob("*.sh"), *DEPLOY.glob("check/*.sh"), DEPLOY / "files/windguard"]
    result = subprocess.run(
        ["shellcheck", "-x", *scripts], cwd=DEPLOY.parent, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        (["--name"], "main-stage"),
        (["--name", "main stage"], "main-stage"),
        (["--name", "--hotspot"], "main-stage"),
        (["--hotspot"], "two-letter"),
        (["--hotspot", "uk"], "GB"),
        (["--hotpsot", "NL"], "--help"),
    ],
)
def test_a_wrong_option_gets_a_remedy(installer, words, remedy):
    result = bash(installer, *words)
    assert (result.returncode, result.stdout) == (2, "")
    assert remedy in result.stderr


def test_options_are_taken_in_any_case(installer):
    assert bash(installer, "--name", "Stage.local", "--hotspot", "nl").stdout == "stage/NL\n"


def test_a_half_copied_bundle_is_refused(installer):
    (installer.parent / "wheels").mkdir()
    (installer.parent / "SHA256SUMS").write_text(f"{'0' * 64}  common.sh\n")
    result = bash(installer)
    assert result.returncode == 2
    assert "copy it again" in result.stderr


def test_a_bundle_overwrites_nothing(tmp_path):
    result = bash(DEPLOY / "bundle.sh", tmp_path)
    assert result.returncode == 2
    assert "name a new folder" in result.stderr


@pytest.mark.parametrize(
    ("typed", "run"),
    [
        ("init", "init SITE"),
        ("doctor --send", "doctor --send SITE --data /var/lib/windguard"),
        ("user invite Bob", "user invite Bob --data /var/lib/windguard"),
        ("user list --data=other", "user list --data=other"),
        ("limits other.TOML", "limits other.TOML"),
        ("books", "books"),
        ("user", "user"),
    ],
)
def test_the_wrapper_fills_in_the_boxs_files(wrapper, typed, run):
    said = bash(wrapper, *typed.split()).stdout.strip()
    assert said == run.replace("SITE", f"{wrapper.parent}/site.toml")


def test_the_wrapper_starts_no_second_service(wrapper):
    result = bash(wrapper, "run")
    assert (result.returncode, result.stdout) == (2, "")


@pytest.mark.parametrize("name", ON_THE_BOX)
def test_the_wrapper_fills_in_what_the_real_command_takes(wrapper, name):
    assert name in COMMANDS
    command = typer.main.get_command(build_app((name,))).commands[name]
    leaves = {(name, word): leaf for word, leaf in getattr(command, "commands", {}).items()}
    for words, leaf in (leaves or {(name,): command}).items():
        takes = {parameter.name for parameter in leaf.params}
        said = bash(wrapper, *words).stdout
        assert ("--data" in said) == ("data" in takes)
        assert ("site.toml" in said) == bool(takes & {"site", "site_file"})
