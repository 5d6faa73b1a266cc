import pytest

from windguard.errors import UserError
from windguard.sensors.config import parse_sensor

MAST = {"id": "mast", "height": 10, "format": "nmea", "source": "serial:///dev/ttyUSB0?baud=9600"}


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"height": 1.9}, "2 m or more"),
        ({"format": "nmae"}, "did you mean 'nmea'"),
        ({"format": "table"}, "for files"),
        ({"format": "number"}, "add unit"),
        ({"format": "json"}, "add unit"),
        ({"talkr": "WI"}, "did you mean 'talker'"),
        ({"speed_field": "x"}, "unknown key 'speed_field'"),
        ({"baud": 4800}, "keep one"),
        ({"source": "serial:///dev/x?boud=1"}, "did you mean 'baud'"),
        ({"source": "/dev/ttyUSB0"}, "serial:///dev/ttyUSB0"),
        ({"source": "tcp://host"}, "host and a port"),
        ({"source": "tcp://host:70000"}, "65535"),
        ({"source": "mqtt://host/wind/#"}, "one topic"),
        ({"source": "mqtt://host/wind", "password": "x"}, "needs its user"),
    ],
)
def test_a_mistake_names_its_remedy(change, said):
    with pytest.raises(UserError, match=f"^site.toml.*{said}"):
        parse_sensor(MAST | change, "site.toml")


def test_a_misspelt_required_key_is_suggested():
    table = {key.replace("height", "hieght"): value for key, value in MAST.items()}
    with pytest.raises(UserError, match="did you mean 'height'"):
        parse_sensor(table, "site.toml")


@pytest.mark.parametrize(
    "login",
    [{"source": "mqtt://ann:hun/t#r@2@host/wind"}, {"user": "ann", "password": "hun/t#r@2"}],
)
def test_a_password_is_kept_but_never_shown(login):
    config = parse_sensor(MAST | {"source": "mqtt://host/wind"} | login, "site.toml")
    assert config.transport_settings.password.get_secret_value() == "hun/t#r@2"
    assert config.source == "mqtt://host/wind"
    assert "hun" not in repr(config)


@pytest.mark.parametrize("source", ["mqtt://a:hunter@h:x/t", "tcp://a:hunter@h:1", "a:hunter@h"])
def test_errors_hold_no_password(source):
    with pytest.raises(UserError) as error:
        parse_sensor(MAST | {"source": source}, "site.toml")
    assert "hunter" not in str(error.value)


def test_files_are_found_beside_the_site_file(tmp_path):
    config = parse_sensor(MAST | {"source": "mqtts://h/t", "ca_file": "ca.crt"}, "s", tmp_path)
    assert config.transport_settings.ca_file == tmp_path / "ca.crt"
