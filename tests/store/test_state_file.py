import errno
import os
import subprocess
import sys
import threading

import pytest

from tests.support.basics import wait_for
from windguard.language import Voice
from windguard.store import StoreError, slots
from windguard.store.state_file import StateFile

SAVE_FOR_EVER = """
import itertools, sys
from windguard.store.state_file import StateFile
file = StateFile(sys.argv[1])
file.start()
for n in itertools.count((file.load() or {"n": 0})["n"]):
    file.save({"n": n, "padding": str(n) * 20_000})
    if n % 3 == 0 and file.flush(30):
        print(n, flush=True)
"""


@pytest.fixture
def running(tmp_path, monkeypatch):
    monkeypatch.setattr("windguard.store.state_file.RETRY_SECONDS", 0.02)
    file = StateFile(tmp_path)
    file.start()
    yield file
    file.stop()


def save(folder, *states):
    file = StateFile(folder)
    file.start()
    for state in states:
        file.save(state)
        assert file.flush(30)
    file.stop()


def test_the_newest_state_comes_back_over_restarts(tmp_path):
    assert StateFile(tmp_path).load() is None
    save(tmp_path)
    assert StateFile(tmp_path).load() is None
    for n in range(3):
        save(tmp_path, {"n": "long" * 50}, {"n": "longer" * 50}, {"n": n})
        assert StateFile(tmp_path).load() == {"n": n}
    assert [path.stat().st_size for path in tmp_path.iterdir()] == [slots.SLOT_BYTES] * 2


def test_a_torn_slot_leaves_the_state_before_it(tmp_path):
    save(tmp_path, {"n": "first"}, {"n": "second"})
    save(tmp_path, {"n": "third"})
    for path in tmp_path.iterdir():
        path.write_bytes(path.read_bytes().replace(b"third", b"thirt"))
    assert StateFile(tmp_path).load() == {"n": "second"}


@pytest.mark.parametrize("damage", [b"", b"\0" * 4096, b"\xff" * 4096], ids=len)
def test_unreadable_slots_are_kept_and_never_pass_for_a_first_start(tmp_path, damage):
    save(tmp_path, {"n": 1})
    for path in tmp_path.iterdir():
        path.write_bytes(damage)
    with pytest.raises(StoreError, match="damaged"):
        StateFile(tmp_path).load()
    save(tmp_path, {"n": 2})
    assert StateFile(tmp_path).load() == {"n": 2}
    assert [path.read_bytes() for path in tmp_path.glob("*.unreadable-*")] == [damage] * 2


def test_a_newer_format_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(slots, "VERSION", slots.VERSION + 1)
        save(tmp_path, {"n": 1})
    with pytest.raises(StoreError, match="upgrade"):
        StateFile(tmp_path).load()


def test_kill_9_never_loses_a_flushed_state(tmp_path):
    for turns in (1, 7, 20):
        command = [sys.executable, "-c", SAVE_FOR_EVER, tmp_path]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            flushed = [int(process.stdout.readline()) for _ in range(turns)]
            process.kill()
        assert StateFile(tmp_path).load()["n"] >= flushed[-1]


def test_a_slow_sync_holds_up_no_write_and_spares_the_safe_slot(tmp_path, running, monkeypatch):
    running.save({"n": "safe"})
    assert running.flush(30)
    syncing, done = threading.Event(), threading.Event()
    monkeypatch.setattr(os, "fsync", lambda _: (syncing.set(), done.wait()))
    running.save({"n": 1})
    assert syncing.wait(30)
    running.save({"n": 2})
    wait_for(lambda: StateFile(tmp_path).load() == {"n": 2})
    assert any(b"safe" in path.read_bytes() for path in tmp_path.iterdir())
    assert not running.flush(0)
    done.set()
    assert running.flush(30)


@pytest.mark.parametrize("call", ["pwrite", "fsync"])
def test_a_failing_disk_is_a_fault_until_it_works(tmp_path, running, monkeypatch, call):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, call, fail)
        running.save({"n": 1})
        assert "The disk is full" in Voice().say(wait_for(running.faults)[0].text)
        assert not running.flush(0.05)
    assert running.flush(30)
    assert (running.faults(), running.alive()) == ([], True)
    assert StateFile(tmp_path).load() == {"n": 1}


@pytest.mark.parametrize("state", [{"level": "watch"}, {"not JSON": object()}])
def test_the_log_is_woken_after_a_save_whether_or_not_it_worked(tmp_path, state):
    woken = threading.Event()
    file = StateFile(tmp_path, after_save=woken.set)
    file.start()
    file.save(state)
    assert woken.wait(30)
    file.stop()
