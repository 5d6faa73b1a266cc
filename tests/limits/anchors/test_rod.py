import pytest

from windguard.limits.anchors.rod import Rod, Soil, capacity, parse_force, parse_rod, parse_soil


@pytest.mark.parametrize(
    ("rod", "soil", "angle", "kilonewtons"),
    [
        ("3.5 x 120 cm", "dense-sand", 45, 7.14),
        ("3.5 x 120 cm", "dense-sand", 82.88, 7.14),
        ("3.5 x 120 cm", "dense-sand", 36.73, 6.33),
        ("2.5 x 80 cm", "very-stiff-clay", 30, 1.86),
        ("2.5 x 80 cm", "very-stiff-clay", 16, 1.74),
        ("3.54 x 70 cm", "dense-sand", 45, 4.21),
        ("3.54 x 50 cm", "dense-sand", 45, 3.01),
        # A rod of 200 cm2 shows the standard's factors: 6.5, 6.5, 8 and 10.
        ("2 x 100 cm", "dense-sand", 0, 1.3),
        ("2 x 100 cm", "stiff-clay", 0, 1.3),
        ("2 x 100 cm", "very-stiff-clay", 0, 1.6),
        ("2 x 100 cm", "stiff-clay", 60, 2.0),
    ],
)
def test_a_rod_holds_what_the_books_print(rod, soil, angle, kilonewtons):
    holds = capacity(parse_rod(rod), Soil(soil), angle)
    assert holds == pytest.approx(kilonewtons * 1000, abs=10)


@pytest.mark.parametrize("text", ["3.5x120cm", "Ø35 \u00d7 1200 MM", "3,5 x 120 cm", "35mm x 1.2m"])
def test_spellings_of_a_rod(text):
    assert parse_rod(text) == Rod(0.035, 1.2)


@pytest.mark.parametrize("text", ["3.5 x 120", "35 x 1200 cm", "120 x 3.5 cm", "3.5 x 120 mm", ""])
def test_a_rod_with_a_missing_or_slipped_unit_is_refused(text):
    with pytest.raises(ValueError, match="unit"):
        parse_rod(text)


@pytest.mark.parametrize(
    ("text", "newtons"),
    [("16 kN", 16000), ("16,5KN", 16500), ("1600 daN", 16000), ("100 kg", 980.665)],
)
def test_spellings_of_a_force(text, newtons):
    assert parse_force(text) == pytest.approx(newtons)


@pytest.mark.parametrize("value", [16, "1600 kN", "16 N", "-3 kN", "nan kN", "1,600 kg"])
def test_an_unclear_force_is_refused(value):
    with pytest.raises(ValueError, match="kN"):
        parse_force(value)


def test_a_soil_outside_the_standard_is_not_taken_for_a_firmer_one():
    assert parse_soil(" Dense sand") is Soil.DENSE_SAND
    with pytest.raises(ValueError, match="pull tests"):
        parse_soil("sand")
