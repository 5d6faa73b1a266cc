"""Getting in, against a real process."""

import re
import ssl
import subprocess
from unittest.mock import MagicMock

import httpx
import pytest
from fastapi.openapi.utils import get_openapi
from PIL import Image

from tests.support.basics import WINDGUARD, free_port, wait_for, windguard
from tests.support.service import site_text
from windguard.errors import UserError
from windguard.web import guesses
from windguard.web.address import best_for_phones
from windguard.web.app import create_app
from windguard.web.server import checked_tls

PAGE = {"X-WindGuard": "page"}
SOURCE = "udp://127.0.0.1:{}"


def quiet_site(**options):
    return site_text(SOURCE.format(free_port()), **options)


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def last_link(text):
    return re.findall(r"\S+#invite=\w+", text)[-1]


def join(client, link, name="Ann"):
    body = {"code": link.partition("#invite=")[2], "name": name}
    return client.post("/api/v1/session/join", json=body, headers=PAGE)


def scan_terminal(text, picture):
    lines = [line for line in text.splitlines() if line.startswith("█")]
    rows = [[char in light for char in line] for line in lines for light in ("█▀", "█▄")]
    image = Image.new("L", (len(rows[0]), len(rows)))
    image.putdata([255 * light for row in rows for light in row])
    image.resize((image.width * 8, image.height * 8), Image.NEAREST).save(picture)
    return subprocess.check_output(["zbarimg", "-q", "--raw", "--nodbus", picture], text=True)


def test_from_the_first_start_to_a_removal(serve, tmp_path):
    service = serve(quiet_site(top='url = "http://windguard.test:81"'))
    api, printed = service.client, service.output.read_text()
    link = last_link(printed)
    assert link.startswith("http://windguard.test:81/#invite=")
    assert scan_terminal(printed, tmp_path / "qr.png") == f"{link}\n"
    assert join(api, link, "\x1b").status_code == 422
    cookie = join(api, link).headers["set-cookie"].casefold()
    assert ["httponly" in cookie, "samesite=strict" in cookie] == [True, True]
    assert "secure" not in cookie
    assert join(api, link).status_code == 404

    def invite(role):
        return api.post("/api/v1/invitations", json={"name": "Bob", "role": role}, headers=PAGE)

    def remove(name):
        return api.request("DELETE", "/api/v1/people", json={"name": name}, headers=PAGE)

    assert invite("king").status_code == 422
    made = invite("officer").json()
    code = made["link"].partition("=")[2]
    assert not any(code.encode() in path.read_bytes() for path in service.data.iterdir())
    assert code not in api.get("/api/v1/people").text
    with httpx.Client(base_url=service.url, trust_env=False) as bob:
        assert join(bob, made["link"], "Eve").json()["user"] == {"name": "Bob", "role": "officer"}
        assert bob.get("/api/v1/people").status_code == 403
        assert [remove(name).status_code for name in ("Ann", "Eve", "bob")] == [409, 404, 200]
        assert {bob.get("/api/v1/events").status_code for _ in range(15)} == {401}

    made = windguard("user", "invite", "--data", service.data).stdout
    assert made.splitlines()[-1].startswith("http://windguard.test:81/#invite=")
    assert join(api, last_link(made), "Cy").json()["user"]["role"] == "admin"


def test_wrong_tokens_are_limited_and_good_ones_never(serve):
    service = serve(quiet_site())

    def ask(token):
        return service.client.get("/api/v1/events", headers=bearer(token))

    old = service.token("viewer")
    service.kill()
    service.start()
    assert [ask(f"wrong{n}").status_code for n in range(12)] == [401] * 10 + [429] * 2
    assert 0 < int(ask("wrong").headers["retry-after"]) <= 60
    assert join(service.client, "#invite=wrong").status_code == 429
    signing_in = service.client.post("/api/v1/session", json={"token": "no"}, headers=PAGE)
    assert signing_in.status_code == 429
    assert [ask(token).status_code for token in (old, service.token("officer"))] == [200, 200]
    assert join(service.client, last_link(service.output.read_text())).status_code == 200
    windguard("user", "remove", "duty viewer", "--data", service.data)
    wait_for(lambda: ask(old).status_code != 200)


@pytest.mark.filterwarnings("ignore:Duplicate Operation ID")
def test_every_route_limits_its_body_and_refuses_other_sites(serve):
    routes = create_app(MagicMock()).routes
    paths = get_openapi(title="-", version="-", routes=routes)["paths"]
    calls = [
        (method.upper(), re.sub(r"\{.*?\}", "main", path))
        for path, methods in paths.items()
        for method in methods
        if path.startswith(("/api", "/ack"))
    ]
    assert ("POST", "/api/v1/structures/main/acknowledge") in calls
    service = serve(quiet_site())
    api = service.client
    assert join(api, last_link(service.output.read_text())).is_success
    for method, path in [*calls, ("GET", "/"), ("POST", "/nowhere")]:
        for body in (b" " * 65537, iter([b" " * 65536, b" "])):
            assert api.request(method, path, content=body, headers=PAGE).status_code == 413, path
        if method not in ("GET", "HEAD") and path.startswith("/api"):
            assert api.request(method, path, json={}).status_code == 403, path
    full = b'{"state": "belts"}'.ljust(65536)
    assert api.post("/api/v1/structures/main/state", content=iter([full]), headers=PAGE).is_success
    preflight = api.options("/api/v1/session", headers={"Origin": "http://other.test"})
    assert "access-control-allow-origin" not in preflight.headers


def test_the_limit_ends_and_its_memory_is_bounded():
    counter = guesses.Guesses()
    assert [counter.count("a", second) for second in range(11)] == [0] * 10 + [50]
    assert [counter.count("b", 11), counter.count("a", 60), counter.count("a", 60)] == [0, 0, 1]
    for number in range(guesses.REMEMBERED):
        counter.count(str(number), 60)
    assert counter.count("a", 60) == 0


def test_the_address_is_one_that_phones_share():
    found = {"lo": "127.0.0.1", "docker0": "172.17.0.1", "wwan0": "10.6.4.2", "eth0": "10.0.0.2"}
    assert best_for_phones(found) == "10.0.0.2"
    assert best_for_phones(found | {"wlan0": "10.42.0.1"}) == "10.42.0.1"
    assert best_for_phones(found | {"wlan0": "169.254.3.4"}) == "10.0.0.2"
    assert best_for_phones({"lo": "127.0.0.1"}) is None


@pytest.fixture
def tls_folder(tmp_path):
    (tmp_path / "site.toml").write_text(quiet_site())
    for command in (
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert "
        "-subj /CN=windguard -addext subjectAltName=IP:127.0.0.1",
        "pkey -in key -aes128 -passout pass:rain -out locked",
        "genpkey -algorithm ec -pkeyopt ec_paramgen_curve:P-256 -out other",
    ):
        subprocess.run(["openssl", *command.split()], cwd=tmp_path, check=True, capture_output=True)
    return tmp_path


def test_tls_gives_an_https_link_and_a_secure_cookie(tls_folder):
    options = [
        "run",
        "site.toml",
        "--host",
        "127.0.0.1",
        "--port",
        "0",
        "--tls-cert",
        "cert",
        "--tls-key",
        "key",
    ]
    with subprocess.Popen(
        [*WINDGUARD, *options], cwd=tls_folder, stdout=subprocess.PIPE, encoding="utf-8"
    ) as process:
        try:
            link = next(line.strip() for line in process.stdout if "#invite=" in line)
            assert link.startswith("https://127.0.0.1:")
            trust = ssl.create_default_context(cafile=tls_folder / "cert")
            address = link.partition("#")[0]
            with httpx.Client(base_url=address, verify=trust, trust_env=False, timeout=30) as api:
                assert "; secure" in join(api, link).headers["set-cookie"].casefold()
                assert api.get("/api/v1/people").is_success
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("certificate", "key", "said"),
    [
        ("cert", None, "go together"),
        ("gone", "key", "gone: No such file"),
        ("key", "cert", "key: not a certificate"),
        ("cert", "other", "other: not the private key"),
        ("cert", "locked", "has a passphrase"),
    ],
)
def test_bad_tls_files_are_explained(tls_folder, certificate, key, said):
    with pytest.raises(UserError, match=said):
        checked_tls(tls_folder / certificate, key and tls_folder / key)
