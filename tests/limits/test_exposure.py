import pytest

from windguard.limits import parse_exposure


def sector(start, end, terrain="II"):
    return {"from": start, "to": end, "terrain": terrain}


@pytest.mark.parametrize(
    ("value", "name"),
    [("II", "rural"), ("ii", "rural"), (" Rural ", "rural"), (0, "coast"), ("iv", "city")],
)
def test_one_terrain_all_round(value, name):
    exposure = parse_exposure(value)
    assert [terrain.name for terrain in exposure.terrains] == [name]
    assert {exposure.sector_of(direction) for direction in (0, 180, 360)} == {0}


def test_sectors_in_any_order_and_across_north():
    exposure = parse_exposure([sector(315, 225, "village"), sector(225, 315, "coast")])
    directions = (0, 224.9, 225, 314.9, 315, 360)
    names = [exposure.terrains[exposure.sector_of(each)].name for each in directions]
    assert names == ["village", "village", "coast", "coast", "village", "village"]


@pytest.mark.parametrize(("z0", "zmin"), [(0.005, 1), (0.05, 2), (0.2, 4), (0.5, 7), (1, 10)])
def test_a_roughness_alone_gets_about_the_zmin_that_the_codes_give_it(z0, zmin):
    (terrain,) = parse_exposure({"z0": z0}).terrains
    assert (terrain.z0, terrain.zmin) == (z0, pytest.approx(zmin, rel=0.05))


def test_sectors_give_their_bounds_and_take_any_terrain():
    own = {"z0": 0.1, "zmin": 3}
    exposure = parse_exposure([sector(315, 225, own), sector(225, 315, "NL-Coast")])
    found = [(start, end, each.z0, each.zmin) for start, end, each in exposure.sectors()]
    assert found == [(225, 315, 0.005, 1), (315, 225, 0.1, 3)]
    assert parse_exposure("II").sectors()[0][:2] == (0, 360)


def test_one_sector_may_be_the_whole_compass():
    assert parse_exposure([sector(0, 360)]) == parse_exposure("II")


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("rurall", "did you mean 'rural'"),
        (2, "0, I, II, III, IV"),
        (False, "not a terrain"),
        ({"z0": 0.001}, "from 0.003 .open sea. to 1"),
        ({"z0": 1.5}, "outside"),
        ({"z0": float("nan")}, "outside"),
        ({"z0": True}, "not a number"),
        ({"z0": "0.1 m"}, "without quotes"),
        ({"zo": 0.1}, "did you mean 'z0'"),
        ({"zmin": 2}, "needs its roughness"),
        ({"z0": 0.05, "zmin": 20}, "give 1 to 4 m"),
        ({"z0": 1, "zmin": 1}, "give 5 to 20 m"),
        (sector(0, 360), "list of sectors"),
        ([], "list of sectors"),
        (["II"], "not a sector"),
        ([sector(225, 315)], "cover the whole compass"),
        ([sector(0, 180), sector(190, 360)], "ends at 180° but the next starts at 190°"),
        ([sector(0, 200), sector(190, 360)], "ends at 200° but the next starts at 190°"),
        ([sector(0, 360), sector(0, 360)], "two sectors start at 0°"),
        ([sector(0, 400)], "0 to 360"),
        ([sector("west", 0)], "0 to 360"),
        ([{"from": 0, "to": 360}], "no 'terrain'"),
        ([{"form": 0}], "did you mean 'from'"),
    ],
)
def test_a_mistake_names_its_remedy(value, message):
    with pytest.raises(ValueError, match=message):
        parse_exposure(value)
