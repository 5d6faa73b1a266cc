"""A POST of JSON to any URL."""

import logging
import ssl
from urllib.parse import urlsplit

from pydantic import SecretStr, field_validator

from windguard.alerts.alert import Alert
from windguard.alerts.channels import ChannelSettings, DeliveryError
from windguard.language import Phrase, phrase

TIMEOUT_SECONDS = 5.0


class Settings(ChannelSettings):
    url: SecretStr

    @field_validator("url")
    @classmethod
    def _check_url(cls, secret: SecretStr) -> SecretStr:
        url = secret.get_secret_value().strip()
        if not _is_web_address(url):
            raise ValueError('not a web address; write it as in "http://192.168.1.20:9000/hook"')
        return SecretStr(url)

    def connect(self) -> "Webhook":
        return Webhook(self.url.get_secret_value())


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        host = (parts.hostname or "").encode("idna")
        plain = url.isprintable() and " " not in url
        return parts.scheme in ("http", "https") and bool(host) and parts.port != 0 and plain
    except ValueError:
        return False


class Webhook:
    def __init__(self, url: str) -> None:
        import httpx

        # httpx logs the URL of each request, and a webhook's URL is often its password.
        logging.getLogger("httpx").setLevel(logging.WARNING)
        # The system's certificates, so that a site can add its own; plain HTTP need not load them.
        trust = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        if urlsplit(url).scheme == "https":
            trust.load_default_certs()
        self._url = url
        self._client = httpx.Client(
            timeout=TIMEOUT_SECONDS,
            verify=trust,
            trust_env=False,
            follow_redirects=False,
            limits=httpx.Limits(max_keepalive_connections=0),
            headers={"User-Agent": "WindGuard"},
        )

    def send(self, alert: Alert) -> None:
        import httpx

        payload = {
            "id": alert.id,
            "time": alert.time,
            "level": alert.level,
            "structures": alert.structures,
            "text": alert.text,
            "kind": alert.kind,
            "site": alert.site,
        }
        try:
            # Only the status counts; the body is not read, so an endless one holds nothing up.
            with self._client.stream("POST", self._url, json=payload) as response:
                status = response.status_code
        except httpx.TimeoutException:
            raise DeliveryError(phrase("alert.timeout")) from None
        except httpx.HTTPError as error:
            raise DeliveryError(_why_unreachable(error)) from None
        if not 200 <= status < 300:
            key = "alert.redirect" if 300 <= status < 400 else "alert.status"
            raise DeliveryError(phrase(key, status=status))

    def close(self) -> None:
        self._client.close()


def _why_unreachable(error: Exception) -> Phrase:
    untrusted = "CERTIFICATE_VERIFY_FAILED" in str(error)
    return phrase("alert.certificate" if untrusted else "alert.unreachable")
