import email
import email.policy
import subprocess
import sys

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.alerts.channels.outlets import ODD_NAME, ODD_STRUCTURE, Host, alert, connect, failure
from tests.support.basics import free_port, wait_for
from tests.support.service import site_text
from windguard.alerts.alert import Kind
from windguard.alerts.channels import apprise
from windguard.errors import UserError
from windguard.monitor.levels import Level

pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data")


class Mailbox:
    def __init__(self):
        self.port = free_port()
        self.mails = []
        self.answer = "250 OK"

    def url(self, password="s3cret"):
        people = "from=wind@site.example&to=ann@site.example"
        return f"mailto://wind:{password}@127.0.0.1:{self.port}?smtp=127.0.0.1&{people}"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802 - aiosmtpd's name
        assert envelope.rcpt_tos == ["ann@site.example"]
        if self.answer.startswith("250"):
            self.mails.append(
                email.message_from_bytes(envelope.content, policy=email.policy.default)
            )
        return self.answer


@pytest.fixture
def mailbox():
    def check(server, session, envelope, mechanism, login):
        return AuthResult(success=login.password == b"s3cret", handled=False)

    box = Mailbox()
    server = Controller(
        box, "127.0.0.1", box.port, authenticator=check, auth_require_tls=False, ready_timeout=30
    )
    server.start()
    yield box
    server.stop()


def test_a_mail_is_plain_text_whatever_the_names(mailbox):
    headline = f"EVACUATE {ODD_NAME}\r\nBcc: eve@site.example"
    link = "http://127.0.0.1:8080/ack/x"
    channel = connect(Host(), type="apprise", url=mailbox.url())
    channel.send(alert(ODD_NAME, headline=headline, ack_url=link))
    [mail] = mailbox.mails
    assert mail["Subject"] == 'EVACUATE Zelt "Süd" (b)&_* Bcc: eve@site.example'
    assert mail["Bcc"] is None
    assert mail.get_content_type() == "text/plain"
    assert mail.get_content().splitlines() == [
        'Zelt "Süd" <b>&_*',
        ": gust 25 m/s (limit 20 m/s).",
        "20:20",
        f"Acknowledge: {link}",
    ]


def test_a_mail_that_is_asked_for_as_html_is_escaped(mailbox):
    connect(Host(), type="apprise", url=mailbox.url() + "&format=html").send(alert(ODD_NAME))
    page = mailbox.mails[0].get_body(["html"]).get_content()
    assert "&lt;b&gt;&amp;" in page
    assert "<b>" not in page


def test_a_refusal_is_a_failure_and_no_secret_is_logged(mailbox, caplog):
    caplog.set_level(1)
    caplog.set_level(100, "mail.log")
    caplog.handler.setLevel(1)
    wrong = connect(Host(), type="apprise", url=mailbox.url("s3cret-old"))
    said = failure(wrong.send, alert())
    assert said.startswith("E-Mail did not take")
    channel = connect(Host(), type="apprise", url=mailbox.url())
    mailbox.answer = "451 try later, s3cret"
    said += failure(channel.send, alert())
    said += failure(connect, Host(), type="apprise", url="nosuch://s3cret@127.0.0.1")
    assert "s3cret" not in said + caplog.text
    mailbox.answer = "250 OK"
    channel.send(alert())
    assert len(mailbox.mails) == 1


def test_only_a_real_return_to_normal_is_green(webhook):
    channel = connect(Host(), type="apprise", url=webhook.url.replace("http", "json"))
    channel.send(alert())
    channel.send(alert(kind=Kind.FALL, level=Level.WATCH))
    channel.send(alert(kind=Kind.FAULT, level=None))
    channel.send(alert(kind=Kind.ALL_CLEAR, level=Level.NORMAL, drill=True))
    channel.send(alert(kind=Kind.ALL_CLEAR, level=Level.NORMAL))
    types = [body["type"] for body in webhook.received]
    assert types == ["failure", "warning", "warning", "info", "success"]
    for kind in (Kind.LIGHTNING, Kind.LIGHTNING_OVER, Kind.FORECAST):
        channel.send(alert(kind=kind, level=None))
    assert [body["type"] for body in webhook.received[5:]] == ["failure", "info", "warning"]


def test_mistakes_are_named(monkeypatch):
    with pytest.raises(UserError, match="not an Apprise URL"):
        connect(Host(), type="apprise", url="ann@site.example")
    with pytest.raises(UserError, match="several URLs"):
        connect(Host(), type="apprise", url="json://127.0.0.1/a, json://127.0.0.1/b")
    monkeypatch.setattr(apprise, "find_spec", lambda name: None)
    with pytest.raises(UserError, match=r"windguard\[apprise\]"):
        connect(Host(), type="apprise", url="json://127.0.0.1")


def test_reading_a_site_file_does_not_import_apprise():
    script = (
        "import sys; from windguard.alerts.config import parse_alert;"
        "parse_alert({'type': 'apprise', 'url': 'json://127.0.0.1'}, '');"
        "assert 'apprise' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_service_mails_an_evacuation(mailbox, serve, anemometer):
    table = '[[alerts]]\ntype = "apprise"\nurl_env = "MAIL_URL"'
    text = site_text(anemometer.source, structure=ODD_STRUCTURE, more=table)
    service = serve(text, {"MAIL_URL": mailbox.url()})
    anemometer.blow(25)
    mail = wait_for(lambda: [m for m in mailbox.mails if "EVACUATE NOW" in m["Subject"]])[0]
    assert 'Zelt "Süd" <b>&_*' in mail.get_content()
    assert "\x1a" not in mail.get_content()
    assert "s3cret" not in service.output.read_text() + str(service.events())
