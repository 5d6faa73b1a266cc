import pytest

from windguard.alerts.config import by_id, parse_alert
from windguard.errors import UserError

URL = "http://127.0.0.1:9000/s3cret"


def test_ids_default_to_the_type_and_are_numbered():
    tables = [{"type": " Webhook"}, {"type": "webhook"}, {"type": "webhook", "id": "control"}]
    configs = [parse_alert(table | {"url": URL}, "site.toml") for table in tables]
    assert list(by_id(configs)) == ["webhook", "webhook-2", "control"]
    assert "s3cret" not in repr(configs)


@pytest.mark.parametrize(
    ("table", "remedy"),
    [
        ({"url": URL}, "type is missing"),
        ({"type": "webhok", "url": URL}, "did you mean 'webhook'"),
        ({"type": "Email"}, "did you mean 'apprise'"),
        ({"type": "siren"}, "did you mean 'gpio'"),
        ({"type": "webhook", "uri": URL}, "did you mean 'url'"),
        ({"type": "webhook"}, "url"),
        ({"type": "webhook", "url": "127.0.0.1/s3cret"}, "not a web address"),
        ({"type": "webhook", "url": "http://127.0.0.1:s3cret/"}, "not a web address"),
        ({"type": "webhook", "url": "http:///s3cret"}, "not a web address"),
        ({"type": "webhook", "url": URL + "\nHost: x"}, "not a web address"),
    ],
)
def test_a_mistake_names_the_remedy_and_no_secret(table, remedy):
    with pytest.raises(UserError, match=f"^site.toml.*{remedy}") as error:
        parse_alert(table, "site.toml")
    assert "s3cret" not in str(error.value)
