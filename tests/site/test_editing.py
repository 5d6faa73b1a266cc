import pytest

from windguard.errors import UserError
from windguard.site import load_site
from windguard.site.editing import Changes, Edit, FileChangedError, SiteFile

SITE = """\
# Fête du Lac
Terrain = "Rural"  # walked round it

# The mast
[[Sensors]]
id = "mast"
Height = 10  # measured
format = "nmea"
source = "udp://127.0.0.1:4999"

# The big one
[[structures]]
id = "main"
book = "organic-concept-20x15"

[structures.people]
monitors = "Duty officer"

# For the children
[[structures]]
id = "castle"
gust_limit = "12,5 m/s"

# Rules last
[rules]
quiet_minutes = 45
"""


def change(path, *edits, **site):
    file = SiteFile(path)
    content = file.edited(Changes(site=site, edits=list(edits)))
    file.check(content)
    file.save(content)
    return content.decode("utf-8-sig")


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "site.toml"
    path.write_text(SITE, encoding="utf-8")
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_only_the_changed_values_differ(path, encoding, line_end):
    path.write_bytes(SITE.replace("\n", line_end).encode(encoding))
    text = change(path, Edit(part="sensors", index=0, keys={"height": 6}), terrain="coast")
    expected = SITE.replace("Height = 10", "Height = 6").replace('"Rural"', '"coast"')
    assert text == expected.replace("\n", line_end)


def test_additions_stand_above_the_comment_of_what_follows(path):
    text = change(
        path,
        Edit(part="sensors", index=0, keys={"stale_seconds": 20}),
        Edit(part="structures", keys={"id": "bar", "gust_limit": "15 m/s"}),
        name="Lake",
    )
    assert text == (
        SITE.replace("round it\n", 'round it\nname = "Lake"\n')
        .replace('4999"\n', '4999"\nstale_seconds = 20\n')
        .replace("# Rules", '[[structures]]\nid = "bar"\ngust_limit = "15 m/s"\n\n# Rules')
    )


def test_removing_a_table_keeps_the_comments_of_the_next(path):
    text = change(path, Edit(part="structures", index=0))
    assert "# For the children\n[[structures]]" in text
    assert "Duty officer" not in text
    assert [each.id for each in load_site(path).structures] == ["castle"]


def test_inline_tables_and_sectors_are_edited_too(path):
    path.write_text(
        'sensors = [{id = "mast", height = 10, format = "nmea", source = "udp://127.0.0.1:4999"}]\n'
        'structures = [{id = "a", gust_limit = “9 m/s”}]\n'
        '[[terrain]]\nfrom = 0\nto = 180\nterrain = "coast"\n'
        '[[terrain]]\nfrom = 180\nto = 360\nterrain = "city"',
        encoding="utf-8",
    )
    added = Edit(part="structures", keys={"id": "b", "gust_limit": "8 m/s"})
    change(path, Edit(part="structures", index=0), added, terrain="flat")
    site = load_site(path)
    assert [each.id for each in site.structures] == ["b"]
    assert [each.name for each in site.exposure.terrains] == ["flat"]


def test_tables_out_of_order_stay_where_they_are(path):
    more = '[[Sensors]]\nid = "b"\nheight = 4\nformat = "nmea"\nsource = "udp://127.0.0.1:4998"\n'
    path.write_text(SITE + more, encoding="utf-8")
    text = change(path, Edit(part="sensors", index=1, keys={"height": 5}))
    assert text == SITE + more.replace("height = 4", "height = 5")
    change(path, Edit(part="structures", keys={"id": "c", "gust_limit": "9 m/s"}))
    change(path, Edit(part="sensors", index=1))
    site = load_site(path)
    assert [each.id for each in (*site.sensors, *site.structures)] == [
        "mast",
        "main",
        "castle",
        "c",
    ]


def test_a_name_stays_text(path):
    name = 'A"\n[[alerts]]\\ # \x1b'
    change(path, name=name + "z")
    assert load_site(path).name == name + "z"


def test_the_old_file_and_its_permissions_are_kept_behind_a_link(path):
    path.chmod(0o640)
    link = path.with_name("link.toml")
    link.symlink_to(path)
    change(link, name="Lake")
    backup = path.with_name("site.toml.bak")
    assert link.is_symlink()
    assert load_site(path).name == "Lake"
    assert backup.read_text("utf-8") == SITE
    assert {each.stat().st_mode & 0o777 for each in (path, backup)} == {0o640}


def test_a_broken_result_leaves_no_trace(path):
    with pytest.raises(UserError, match=r"site\.toml: sensors 'mast': height"):
        change(path, Edit(part="sensors", index=0, keys={"height": 1}))
    assert list(path.parent.iterdir()) == [path]
    assert path.read_text("utf-8") == SITE


def test_a_file_that_changed_meanwhile_is_not_overwritten(path):
    file = SiteFile(path)
    path.write_text(SITE + "# mine\n", encoding="utf-8")
    with pytest.raises(FileChangedError):
        file.save(file.edited(Changes(site={"name": "Lake"})))
    assert path.read_text("utf-8").endswith("# mine\n")
