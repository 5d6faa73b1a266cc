import tracemalloc

import pytest

from windguard.errors import UserError
from windguard.textfile import open_text, read_toml

TEXT = 'name = "Kibæk fête"\n[[sensors]]\nheight = 10\n'
DATA = {"name": "Kibæk fête", "sensors": [{"height": 10}]}
UNICODE = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "site.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"), [("", "cp1252")] + [(m, e) for m in ("", "\ufeff") for e in UNICODE]
)
def test_encodings_and_line_endings(saved, mark, encoding, newline):
    path = saved((mark + TEXT.replace("\n", newline)).encode(encoding))
    assert read_toml(path) == DATA
    with open_text(path) as file:
        assert file.read() == TEXT


def test_a_code_page_of_another_alphabet(saved):
    name = "Летний фестиваль на берегу реки"
    assert read_toml(saved(f'name = "{name}"'.encode("cp1251"))) == {"name": name}


def test_a_stray_byte_does_not_spoil_the_other_letters(saved):
    assert read_toml(saved(TEXT.encode() + b"# 240\xb0")) == DATA


def test_a_word_processors_quotes_spaces_and_capitals(saved):
    assert read_toml(saved("Name\u00a0= “Kibæk fête”\n[[SENSORS]]\nHeight = 10")) == DATA


def test_curly_quotes_inside_text_stay(saved):
    path = saved('a = "The “Big” Top" # it’s\nb = “Jo’s tent”\nc = ‘II’')
    assert read_toml(path) == {"a": "The “Big” Top", "b": "Jo’s tent", "c": "II"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a = 1\nterrain = II\n", "line 2: .*in quotes"),
        ("a = 1\nb = 4,5", "line 2: .*with a point"),
        ("a = 1\na = 2\n", "line 2: .*each key once"),
        ("a = 1\nA = 2\n", "'a' is written in two ways"),
        ('book = "C:\\users"', "line 1: .*single quotes"),
        ("[[sensors]\n", "line 1: .*heading"),
        pytest.param("a = " + "[" * 5000, "nested", id="deep"),
        pytest.param("#" * 2**20 + "\n", "larger than 1 MiB", id="large"),
        (b"PK\3\4\0\0\x14\x99\x98 word/document", "save it as plain text"),
    ],
)
def test_a_bad_file_names_the_remedy(saved, content, message):
    with pytest.raises(UserError, match=rf"site\.toml: .*{message}"):
        read_toml(saved(content))


def test_a_syntax_error_does_not_repeat_a_password(saved):
    with pytest.raises(UserError) as error:
        read_toml(saved("password = hunter2"))
    assert "hunter2" not in str(error.value)


@pytest.mark.parametrize(("name", "message"), [("absent", "no such file"), (".", "is a folder")])
def test_a_path_that_is_no_file(tmp_path, name, message):
    with pytest.raises(UserError, match=message), open_text(tmp_path / name):
        pass


def test_a_long_file_streams_and_noise_does_not_stop_it(saved):
    path = saved(b"2026-07-04,12.5\n" * 200_000 + b"\x81\xff 240\xb0")
    tracemalloc.start()
    with open_text(path) as file:
        odd = [line for line in file if line != "2026-07-04,12.5\n"]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert odd == ["\ufffdÿ 240°"]
    assert peak < 1_000_000
