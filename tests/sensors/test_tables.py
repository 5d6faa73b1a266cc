import random
import tracemalloc
from datetime import UTC, date, datetime, time, timedelta

import openpyxl
import pytest

from windguard.errors import UserError
from windguard.monitor.readings import Reading
from windguard.sensors.files import FileOptions, read_file

TIME = datetime(2024, 7, 13, 18, tzinfo=UTC)
PLAIN = "time,speed_ms,gust_ms,direction_deg\n"
DAVIS = (
    "\t\tTemp\tWind\tWind\tWind\tHi\tHi\tWind\n"
    "Date\tTime\tOut\tSpeed\tDir\tRun\tSpeed\tDir\tChill\n"
    "7/13/24\t6:00 p\t20\t5\tW\t3\t9\tNW\t19"
)
# Each holds 5 m/s with a gust of 9 m/s from the west, at TIME.
KINDS = {
    "toa5": '"TOA5","a","CR300"\n"TIMESTAMP","WS_Min","WS_TMx","WS_Max","WS_Std","WS_Avg","WD"\n'
    '"TS","m/s","","meters/second","m/s","meters/second","degrees"\n'
    '"","Min","TMx","Max","Std","Avg","Smp"\n'
    '"2024-07-13 18:00:00",1,"2024-07-13 17:55:00",9,2,5,270',
    "vector": "TOA5,a\nTIMESTAMP,WS_ms_WVc(1),WS_ms_WVc(2),WS_ms_WVc(3),WS_ms_Max\n"
    "TS,,,,\n,WVc,WVc,WVc,Max\n2024-07-13 18:00,5,270,12,9",
    "wvt": "TIMESTAMP,WS_ms_S_WVT,WindDir_SD1_WVT,WindDir_D1_WVT,WS_ms_Max\n"
    "2024-07-13 18:00,5,12,270,9",
    "knmi": "# FF : Windsnelheid (in 0.1 m/s)\n# FX : Hoogste windstoot (in 0.1 m/s)\n"
    "# STN,YYYYMMDD,HH,DD,FH,FF,FX\n 260,20240713, 18, 270, 40, 50, 90",
    "dwd": "STATIONS_ID;MESS_DATUM;F;FX_911;D;eor\n 1;2024071318; 5.0; 9.0; 270;eor",
    "ndbc": "#YY  MM DD hh mm WDIR WSPD GST\n#yr  mo dy hr mn degT m/s  m/s\n"
    "2024 07 13 18 00 270  5.0  9.0",
    "inmet": "REGIAO:;S\nDATA DE FUNDACAO:;22/09/00\nData;Hora UTC;VENTO, DIREÇÃO HORARIA (gr);"
    "VENTO, RAJADA MAXIMA (m/s);VENTO, VELOCIDADE HORARIA (m/s);\n2024/07/13;1800 UTC;270;9;5;",
    "meteoswiss": "station_abbr;reference_timestamp;fkl010z1;fkl010z0;dkl010z0;fu3010z0\n"
    "SMA;13.07.2024 18:00;9;5;270;18",
    "smhi": "Parameternamn;Beskrivning;Enhet\nVindhastighet;medelvärde 10 min;meter per sekund\n"
    "Byvind;max;meter per sekund\n\nDatum;Tid (UTC);Vindriktning;Kvalitet;Vindhastighet;Byvind\n"
    "2024-07-13;18:00:00;270;G;5;9",
    "midas": "Conventions,G,BADC-CSV,1\n" + "comments,G,a note\n" * 250 + "long_name,wind_speed,"
    "speed,m/s\nlong_name,q10mnt_mxgst_spd,gust,m/s\ndata\nob_time,src_id,wind_speed_unit_id,"
    "wind_direction,wind_speed,q10mnt_mxgst_spd,wind_speed_q\n2024-07-13 18:00:00,1,4,270,5,9,6",
    "nl": "Datum;Tijd;Windsnelheid (km/u);Windstoot (km/u);Windrichting\n13-7-2024;18:00;18;32,4;W",
    "de": "Zeit;Windgeschwindigkeit [m/s];Böen [m/s];Windrichtung\n13. Juli 2024 18:00;5;9;W",
    "fr": "Date;Heure;Vent moyen (km/h);Rafales (km/h);Direction du vent\n"
    "13/07/2024;18h00;18;32,4;O",
    "da": "Tidspunkt;Middelvind (m/s);Højeste vindstød (m/s);Vindretning\n13.07.2024 18.00;5;9;V",
    "es": "Fecha y hora,Velocidad del viento (km/h),Dirección del viento,Racha (km/h)\n"
    "13/07/2024 18:00,18,270,32.4",
    "decoys": "Gust time,Time,Wind chill,Wind run,Crosswind (m/s),Max daily gust (m/s),Fan speed,"
    "Wind (m/s),Gust (m/s),Gust dir,Wind dir\n2024-07-13 17:01,2024-07-13 18:00,1,2,3,20,7,5,9,1,W",
    "zone": '"Date Time, GMT-07:00","Wind Speed, m/s","Gust Speed, m/s",Dir\n'
    "07/13/24 11:00:00 AM,5,9,270",
    "parts": "Year,Month,Day,Hour,windspeedkmh,windgustkmh,winddir\n2024,7,13,18,18,32.4,West",
    "cells": "Time,Speed,Gust,Direction\n2024-07-13 18:00,18 km/h,9 m/s,270°",
    "aligned": "Wind speed in m/s\n                Wind  Wind    Hi\n"
    "  Date    Time Speed   Dir Speed\n--------------------------------\n"
    "13/07/24 6:00p   5.0     W   9.0",
    "points": "Time,Wind,Speed,Gust\n2024-07-13 18:00,W,5 m/s,9 m/s",
    "serial": "Date,Time,speed_ms,gust_ms,Wind (°)\n45486,18:00,5,9,270",
    "total": "Stations ID;Mess Datum;FF 10;FX 10;DD 10\n1;2.02407131800E+11;5;9;270\nTotal;1;5;9;1",
    "unix": "time speed_ms gust_ms dir\n1720893600 5 9 270",
    "resaved": "TOA5,MET,46385,1,DataOut\nTIMESTAMP,RECORD,Gain,WS_ms_Mean,Wdir_Mean,WS_ms_Max\n"
    "7/13/2024 18:00,1,2,5,270,9",
    "note": 'time,note,speed_ms,gust_ms,dir\n2024-07-13 18:00,"two\nlines",5,9,270',
    "open-meteo": "latitude,utc_offset_seconds,timezone\n52.5,7200,Europe/Berlin\n\n"
    "time,wind_speed_10m (m/s),wind_gusts_10m (m/s),wind_direction_10m\n2024-07-13T20:00,5,9,270",
    "weathercloud": "Date;Wspdhi (m/s);Wspdavg (m/s);Wdiravg (°)\n2024-07-13 18:00;9;5;270",
    "merged": ",Wind speed (m/s),,,Direction\nTime,Min,Avg,Max,\n2024-07-13 18:00,1,5,9,270",
    "it": "Data;Ora;Velocità vento (m/s);Raffica (m/s);Direzione vento\n13/07/2024;18:00;5;9;O",
    "half": "Date,Time,AM/PM,speed_ms,gust_ms,dir\n2024-07-13,6:00,PM,5,9,270",
    "uhr": "Datum;Uhrzeit;Wind (m/s);Sturmböen (m/s);Richtung\n13.07.24;18:00 Uhr;5;9;W",
    "year first": "Time (YY/MM/DD),speed_ms,gust_ms,dir\n24/07/13 18:00,5,9,270",
    "unit columns": "time,Temp,Unit,Wind,Unit,Gust,Unit,dir\n"
    "2024-07-13 18:00,20,C,5,m/s,32.4,km/h,270",
}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "wind").write_text(text, "utf-8")
        read.notes = []
        return list(read_file(tmp_path / "wind", FileOptions(**options), note=read.notes.append))

    return read


def assert_the_wind(items):
    assert items == [Reading(pytest.approx(5), pytest.approx(9), 270, time=TIME)]


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_gives_the_same_wind(read, kind):
    assert_the_wind(read(KINDS[kind]))


def test_a_davis_export_with_tabs_says_what_was_assumed(read):
    assert_the_wind(read(DAVIS, unit="m/s"))
    for said in ("gust from 'Hi Speed' in m/s", "month first", "taken as UTC"):
        assert said in " ".join(read.notes)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("When,A,B,C\n2024-07-13 18:00,5,9,270", "time=when, speed=A,gust=3,direction=c"),
        ("2024-07-13,18:00,5,9,270", "time=1+2,speed=3,gust=4,direction=5"),
        ("time;Wind, mast;WS 2;gust;dir\n2024-07-13 18:00;5;1;9;270", "speed=Wind, mast"),
    ],
)
def test_columns_by_name_or_number(read, text, columns):
    assert_the_wind(read(text, columns=columns, unit="m/s"))


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        (DAVIS, {}, "--unit"),
        ("STN,YYYYMMDD,HH,FF\n260,20240713,1,50", {}, "--unit"),
        ("time,WS_10m (m/s),WS_20m (m/s)\n2024-07-13,1,2", {}, "--columns speed=2"),
        ("time,a,b\n2024-07-13,1,2", {}, "--columns"),
        ("time,a,b\n2024-07-13,1,2", {"columns": "speed=c"}, "no single column is 'c'"),
        ("time,a,b\n2024-07-13,1,2", {"columns": "wind=a"}, "not understood"),
        ("time,speed_ms\n18:00,5", {}, "not a date"),
        (KINDS["knmi"] + "\n 270,20240713,18,1,1,1,1", {}, "--device"),
        ("Wind accuracy 0.1 m/s\ntime,Wind,Gust\n2024-07-13,18,32", {}, "--unit"),
        ("time,Wind (Bft)\n2024-07-13,5", {"columns": "speed=2", "unit": "m/s"}, "Beaufort"),
        ("time,Wind (Bft)\n2024-07-13 18:00,5", {"unit": "m/s"}, "Beaufort"),
        ("time,a,b\n2024-07-13 18:00,5,9", {"unit": "m/s"}, "--columns"),
        ("2024-07-13 18:00,5,9", {"unit": "m/s"}, "--columns"),
        ("time,sensor,speed_ms\n2024-07-13,mast,15\n2024-07-13,tent,1", {}, "--device"),
        (KINDS["knmi"], {"talker": "270"}, "'270' is not in it"),
        ("time,speed_ms\n2024-07-13,5\ntime,speed_kmh\n2024-07-14,18", {}, "line 3: another"),
        (KINDS["nl"] + "\nDatum;Tijd;Windstoot (km/u);Windsnelheid (km/u)", {}, "another header"),
        ("PK\x03\x04broken", {}, "damaged workbook"),
    ],
)
def test_what_cannot_be_known_is_refused(read, text, options, said):
    with pytest.raises(UserError, match=said):
        read(text, **options)


@pytest.mark.parametrize(
    ("unit", "cell"),
    [
        ("m/s x10", "90"),
        ("0.01 m/s", "900"),
        ("ft/s", "29.53"),
        ("ft/min", "1,772"),
        ("m/s, resolution 0.1", "9"),
        ("m/s ±0.1", "9"),
        ("m/s at 0.1 m", "9"),
        ("m/s, CR10X 10", "9"),
    ],
)
def test_a_scale_is_told_from_other_figures(read, unit, cell):
    (wind,) = read(f'time,"Gust ({unit})"\n2024-07-13 18:00,"{cell}"')
    assert wind.gust == pytest.approx(9, abs=0.01)


@pytest.mark.parametrize(
    ("zone", "clock"), [("UTC−4", "14:00"), ("UTC + 2", "20:00"), ("GMT+5.5", "23:30")]
)
def test_offsets_in_the_header(read, zone, clock):
    assert read(f"Time ({zone}),speed_ms\n2024-07-13 {clock},5")[0].time == TIME


def test_a_direction_in_radians(read):
    (wind,) = read("time,speed_ms,Wind direction (rad)\n2024-07-13 18:00,5,4.7124")
    assert wind.direction == pytest.approx(270, abs=0.01)


@pytest.mark.parametrize("kind", ["toa5", "knmi", "ndbc", "aligned", "merged", "smhi", "zone"])
def test_joined_files_with_the_same_header_are_one_table(read, kind):
    items = read(f"{KINDS[kind]}\n{KINDS[kind]}")
    assert [item.gust for item in items if isinstance(item, Reading)] == pytest.approx([9, 9])


def test_a_clock_that_was_not_found_is_pointed_out(read):
    read("Date,When,speed_ms\n2024-07-13,noon,5\n2024-07-13,dusk,6")
    assert "no clock was found" in " ".join(read.notes)


def test_one_station_of_several(read):
    assert_the_wind(read(KINDS["knmi"] + "\n 270,20240713,18,1,1,1,1", talker="260"))


@pytest.mark.parametrize("code", ["99.0", "-999", "-9999", '"NAN"', "---", "***", "MM", "999.9"])
def test_a_missing_gust_keeps_the_mean(read, code):
    text = f"time,WS_ms_Avg,WS_ms_Max\n2024-07-13 18:00,5,{code}"
    assert read(text) == [Reading(5, None, None, True, TIME)]


def test_99_is_wind_where_it_can_be(read):
    assert read("time,gust (km/h)\n2024-07-13 18:00,99.0")[0].gust == pytest.approx(27.5)


def test_hour_24_is_the_next_midnight(read):
    (wind,) = read(KINDS["knmi"].replace(" 18,", " 24,"), timezone="Asia/Tokyo")
    assert wind.time == datetime(2024, 7, 14, tzinfo=UTC)


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("clocks", ["1:00 2:00 2:00 3:00", "2:00 2:30 2:00 2:30 3:00"])
def test_the_repeated_hour_in_either_order(read, clocks, step):
    rows = [f"27/10/2024 {clock},{at},," for at, clock in enumerate(clocks.split())]
    winds = read(PLAIN + "\n".join(rows[::step]), timezone="Europe/Amsterdam")
    assert [wind.speed for wind in winds] == list(range(len(rows)))
    assert len({wind.time for wind in winds}) == len(rows)
    assert winds[-1].time == datetime(2024, 10, 27, 2, tzinfo=UTC)


def seconds(count, zone="Z"):
    times = (TIME + timedelta(seconds=at) for at in range(count))
    return [f"{moment:%Y-%m-%dT%H:%M:%S}{zone},{moment.second},,360\n" for moment in times]


def test_shuffled_rows_come_out_as_the_ordered_ones(read):
    rows = seconds(50)
    expected = [Reading(at, None, 0, time=TIME + timedelta(seconds=at)) for at in range(50)]
    assert read(PLAIN + "".join(rows)) == expected
    random.Random(1).shuffle(rows)
    assert read(PLAIN + "".join(rows)) == expected


@pytest.mark.parametrize("zone", ["Z", ""])
def test_memory_is_flat_in_time_order(tmp_path, zone):
    peaks = []
    for count in (10, 6000, 12000) if zone else (10, 3000, 5000):
        (tmp_path / "wind").write_text(PLAIN + "".join(seconds(count, zone)))
        items = read_file(tmp_path / "wind", FileOptions("table"))
        tracemalloc.start()
        assert sum(1 for _ in items) == count
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 100_000


def test_a_workbook_with_a_cover_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Wind", "report"])
    sheet = book.create_sheet("Data")
    sheet.append(["Mast 1"])
    sheet.append([None, "Date", "Time", "Wind speed\n(m/s)", "Gust (m/s)", "Direction"])
    sheet.append([None, date(2024, 7, 13), time(18), 5, "9,0", "W"])
    book.save(tmp_path / "wind.xlsx")
    assert_the_wind(list(read_file(tmp_path / "wind.xlsx", FileOptions())))


@pytest.mark.parametrize(
    ("columns", "cells", "wind"),
    [
        ("", "5", (5, None, None)),
        (",gust_ms", "5,9", (5, 9, None)),
        (",gust_ms", ",9", (None, 9, None)),
        (",direction_deg", "5,270", (5, None, 270)),
        (",direction_deg", "5,W", (5, None, 270)),
        (",direction_deg", "9999,270", None),
        (",direction_deg", "5,9,270", None),
    ],
)
def test_own_columns_may_be_left_out(tmp_path, columns, cells, wind):
    path = tmp_path / "wind.csv"
    usual = ",".join(["2024-07-13T17:00:00Z", "1", *["1"] * columns.count(",")])
    path.write_text(f"time,speed_ms{columns}\n{usual}\n2024-07-13T18:00:00Z,{cells}\n")
    _, last = read_file(path, FileOptions())
    assert last == Reading(*wind, time=TIME) if wind else not isinstance(last, Reading)
