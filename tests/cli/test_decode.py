from tests.support.basics import mwv, nmea, windguard

HEADER = "time,speed_ms,gust_ms,direction_deg\n"


def test_rows_go_to_output_and_counts_and_hints_to_errors(tmp_path):
    other = nmea("IIMWV,10,R,20,M,A")
    (tmp_path / "log").write_bytes(mwv(36, unit="K") + other + mwv("") + mwv(0))
    result = windguard("decode", tmp_path / "log")
    assert result.stdout == HEADER + ",10,,240\n,0,,240\n"
    assert "2 readings, 1 rejected" in result.stderr
    assert "--talker II" in result.stderr


def test_its_own_output_decodes_unchanged(tmp_path):
    text = HEADER + "2024-07-13T18:20:00Z,5.5,9,240\n2024-07-13T18:20:00.100Z,,10.25,\n"
    (tmp_path / "wind.csv").write_text(text)
    assert windguard("decode", tmp_path / "wind.csv").stdout == text


def test_the_wrong_format_is_a_mistake(tmp_path):
    (tmp_path / "log").write_text("5\n6\n")
    result = windguard("decode", tmp_path / "log", "--format", "nmea")
    assert (result.returncode, result.stdout) == (2, "")
    assert "no wind was found" in result.stderr


def test_a_known_message_without_wind_is_no_mistake(tmp_path):
    strike = '{"serial_number":"ST-1","type":"evt_strike","hub_sn":"HB-1","evt":[1700000000,9,40]}'
    (tmp_path / "log").write_text(strike)
    result = windguard("decode", tmp_path / "log")
    assert (result.returncode, result.stdout) == (0, "time,speed_ms,gust_ms,direction_deg\n")
