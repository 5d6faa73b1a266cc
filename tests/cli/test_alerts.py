import serial

from tests.support.basics import windguard
from tests.support.service import site_text


def run_test(tmp_path, channels):
    site = tmp_path / "site.toml"
    site.write_text(site_text("udp://127.0.0.1:9", more=channels))
    return windguard("alerts", "test", site)


def hook(webhook, name):
    return f'[[alerts]]\ntype = "webhook"\nid = "{name}"\nurl = "{webhook.url}?key=hush"\n'


def test_each_channel_gets_a_marked_test_and_a_line(tmp_path, webhook):
    done = run_test(tmp_path, hook(webhook, "Ann") + hook(webhook, "Bob"))
    assert done.returncode == 0, done.stderr
    assert "  Ann  delivered\n  Bob  delivered\n2 of 2 delivered." in done.stdout
    assert ["TEST" in body["text"] for body in webhook.received] == [True, True]


def test_one_failure_is_exit_1_with_its_reason(tmp_path, webhook):
    webhook.script = [404]
    done = run_test(tmp_path, hook(webhook, "Ann") + hook(webhook, "Bob"))
    assert done.returncode == 1
    assert "FAILED: it answers HTTP 404" in done.stdout
    assert "1 of 2 delivered" in done.stdout
    assert "hush" not in done.stdout + done.stderr
    assert "modem" not in done.stdout


def test_a_site_without_channels_is_no_success(tmp_path):
    done = run_test(tmp_path, "")
    assert done.returncode == 2
    assert "add an [[alerts]] table" in done.stderr


def test_a_modem_that_is_held_points_to_the_page(tmp_path, modem):
    channel = f'[[alerts]]\ntype = "sms"\ndevice = "{modem.path}"\nnumbers = ["+447700900123"]'
    with serial.Serial(str(modem.path), exclusive=True):
        done = run_test(tmp_path, channel)
    assert done.returncode == 1, done.stderr
    assert "another program holds the modem" in done.stdout
    assert "Leave it running, and use Alerts > Send a test" in done.stdout


def test_a_dead_man_ping_is_left_to_the_service(tmp_path, webhook):
    done = run_test(tmp_path, f'[[alerts]]\ntype = "deadman"\nurl = "{webhook.url}"')
    assert done.returncode == 0, done.stderr
    assert "Test that one from its page" in done.stdout
