"""The finished coordinates in the files of instruments and data collectors."""

from pathlib import Path

import numpy as np
import pytest

from harness import DATA, cota, hills, read_features
from surveys import info, points_of, refusal, same_points

FILES = DATA / "faults" / "files"
POINTS = hills(12, origin=(1000, -500))
CODES = ["EP1"] * 3 + ["GS"] * 9


def saved(text, name="a.txt"):
    Path(name).write_text(text)
    return name


def codes_of(path, *args):
    return {entry["code"]: entry["count"] for entry in info(path, *args)["codes"]}


def gsi_word(index, unit, value, width):
    data = f"{round(value * {0: 1e3, 1: 1e3, 6: 1e4}[unit]):+0{width + 1}d}"
    return f"{index}..0{unit}{data} "


def gsi(width, unit=0, code_record=False):
    star, lines = "*" * (width == 16), []
    for i, point in enumerate(POINTS):
        code = f"....+{'EP1' if i < 3 else 'GS':0>{width}} "
        place = "".join(gsi_word(81 + k, unit, value, width) for k, value in enumerate(point))
        lines.append(f"{star}11{i:04}+{i:0{width}} {place}"
                     + (f"\n{star}41" if code_record else "71") + code)
    return "\n".join(lines) + "\n"


def sdr(order="1"):
    columns = [1, 0, 2] if order == "1" else [0, 1, 2]
    return (f"\x02\n{'00NMSDR33 V04-04.02':40}1111{order}1\n10NM{'JOB':16}121111\n"
            + "".join(f"08TP{i:>16}" + "".join(f"{value:<16.3f}" for value in point[columns])
                      + f"{'EP1' if i < 3 else 'GS':16}\n" for i, point in enumerate(POINTS))
            + "\x0300000\n")


def rw5_shot(name, point, code="GS"):
    x, y, z = point
    return (f"GPS,PN{name},LA45.2313,LN-66.0419,EL{z - 21:.6f},--{code}\n"
            f"--GS,PN{name},N {y:.4f},E {x:.4f},EL{z:.4f},--{code}\n")


def rw5(unit=1):
    return (f"JB,NMjob,DT01-01-2026\nMO,AD0,UN{unit},SF1.0\n--Equipment: rover\n"
            "BP,PN900,LA45.2,LN-66.1,EL9.0,--\n--GS,PN900,N 9000.0,E 9000.0,EL30.0,--Base\n"
            "LS,HR2.0\n" + "".join(map(rw5_shot, range(12), POINTS, CODES)))


def sima():
    return "G00,03,site,\nA00,\n" + "".join(
        f"A01,{i + 1:5},T.{i:<8},{y:12.3f},{x:12.3f},{z:9.3f},\n"
        for i, (x, y, z) in enumerate(POINTS)) + "A99,\n"


def jobxml_point(tag, name, point, more="", grid="Grid"):
    return (f"<{tag}><Name>{name}</Name>{more}<{grid}>\n<North>{point[1]}</North>"
            f"<East>{point[0]}</East><Elevation>{point[2]}</Elevation></{grid}></{tag}>\n")


def jobxml(log="", reductions=None, system=""):
    if reductions is None:
        reductions = "".join(jobxml_point("Point", i, point, f"<Code>{CODES[i]}</Code>")
                             for i, point in enumerate(POINTS))
    return (f"<JOBFile><FieldBook>{log}</FieldBook><Reductions>{reductions}</Reductions>"
            f"<Environment><CoordinateSystem>{system}</CoordinateSystem></Environment></JOBFile>")


TEXTS = {"GSI-8": gsi(8), "GSI-16": gsi(16, 6), "code records": gsi(8, code_record=True),
         "SDR NEZ": sdr(), "SDR ENZ": sdr("2"), "RW5": rw5(), "JobXML": jobxml(),
         "TDS": rw5().replace("GPS,", "EP,").replace("--GS,", "GS,"),
         "SDR spelled out": sdr().replace("\x02\n", "<STX>").replace("\x03", "<ETX>")}


@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
def test_instruments_give_coordinates_and_codes(text):
    assert same_points(points_of(saved(text)), POINTS)
    cota("lines", "a.txt", "lines.gpkg")
    (_, line), = read_features("lines.gpkg")
    assert same_points(line.GetPoints(), POINTS[:3])
    assert "truncated" in refusal(saved(text[:-40]))
    Path("wide.txt").write_text(text, "utf-16")
    assert info("wide.txt")["points"] == len(POINTS)


def test_gsi():
    read = points_of(FILES / "coords.gsi")
    assert len(read) == 6 and [146.702, 105.358, 5.197] in read.tolist()
    assert info(saved(gsi(8, 1)))["z_unit"] == "foot"
    polar = "110099+00000099 21.102+19723700 22.102+10000000 31..00+00045179 \n"
    assert "raw angles" in refusal(saved(polar * 5))
    assert "line 13" in cota("info", saved(gsi(8) + polar)).stderr


@pytest.mark.parametrize("text, name", [
    ("CO,Nikon RAW data format V2.00\n" + "SS,1,1.5,20.1,45.1,90.2,10:00,GS\n" * 5, "Nikon"),
    ("JB,NMjob,DT01-01-2020\nMO,AD0,UN1\nOC,OP1,N 1.0,E 2.0,EL3.0\n", "RW5"),
    ('<?xml version="1.0"?>\n<JOBFile version="5.6"></JOBFile>\n', "JobXML"),
    ("For M5|Adr     1|PI1 1|Y   1.000 m |X   2.000 m |Z  3.000 m |\n", "M5"),
    ("AC1032\0\0\0\0\0\0", "DWG")])
def test_other_formats_are_named(text, name):
    assert name in refusal(saved(text, "job.raw"))


@pytest.mark.parametrize("name, count, corner", [
    ("rover_a.jxl", 20, (6500106.615, 5800200.417)), ("sdrwrap_a.sdr", 15, None),
    ("preamble_a.sim", 30, (-16298.291, -35190.84))])
def test_what_rovers_and_offices_hand_over(name, count, corner):
    report = info(FILES / name)
    assert report["points"] == count
    assert corner in [None, (report["extent"]["xmin"], report["extent"]["ymin"])]


@pytest.mark.parametrize("text", [sdr(), sima(), jobxml(), rw5(), gsi(8)],
                         ids=["SDR", "SIMA", "JobXML", "RW5", "GSI"])
def test_no_cut_and_no_slip_gives_a_wrong_point(text):
    height = f"{POINTS[-1, 2]:.3f}".rstrip("0").replace(".", "" if "81.." in text else ".")
    at = text.rindex(height)
    for damaged in [text[:at - 9], text[:at], text[:at + 2], text[:at + 1] + "x" + text[at + 2:]]:
        assert "line " in refusal(saved(damaged))
    if "," in text:
        assert "line " in refusal(saved(text[:at] + text[at:].replace(".", ",", 1)))


@pytest.mark.parametrize("name", ["cut.gsi", "cut.sdr"])
def test_a_file_that_is_cut_between_records(name):
    assert "truncated" in refusal(FILES / name)


def test_the_last_record_of_a_point_holds():
    assert [2000.003, 1000.004, 100] in points_of(FILES / "sdr_reshot.sdr").tolist()
    assert "1 record (line 7)" in cota("info", FILES / "sdr_reshot.sdr").stderr
    text = (FILES / "sdr_reshot.sdr").read_text().replace("13NM", "10NM")
    assert info(saved(text))["points"] == 6, "each job has its own names"


def test_a_reshot_point_keeps_its_place_in_its_string():
    again = POINTS[1] + [0.5, 0, 1]
    cota("lines", saved(rw5() + rw5_shot(1, again, "EP1")), "lines.gpkg")
    (_, line), = read_features("lines.gpkg")
    np.testing.assert_allclose(line.GetPoints(), [POINTS[0], again, POINTS[2]])


def test_rw5_records():
    more = ("DP,PN11\nSP,PN20,N -400.5,E 1400.5,EL 99.5,--CP, nail\n"
            "SS,OP20,FP21,AR10.0,ZE90.0,SD5.0,--GS\nGPS,PN22,LA45.2,LN-66.0,EL9.0,--GS\n--"
            + rw5_shot(23, (1500, -300, 5)))
    assert same_points(points_of(saved(rw5(2) + more)), [*POINTS[:11], (1400.5, -400.5, 99.5)])
    report = info("a.txt")
    assert report["z_unit"] == "US survey foot"
    assert (report["no_position"]["count"], report["passed_over"]) == (1, 4)


def test_sima():
    assert same_points(points_of(saved(sima())), POINTS)
    assert info(saved(sima().replace("A99", "A01,13,IP.2,10.0,10.0,,\nA99")))["rows_skipped"] == 1
    assert "A99" in refusal(saved(sima().replace("A99,\n", "")))
    table = "".join(f"A{i:02},{x},{y},{z}\n" for i, (x, y, z) in enumerate(POINTS))
    assert info(saved("Name,E,N,Z\n" + table))["format"] == "text"


def test_jobxml_without_reductions_gives_its_field_book():
    far = (1500, -300, 5)
    log = "".join(jobxml_point("PointRecord", *record, grid="ComputedGrid") for record in [
        (0, far), *enumerate(POINTS), (1, far, "<Deleted>true</Deleted>"),
        (2, far, "<Classification>Check</Classification>"),
        ("B", far, "<Method>FromBase</Method>")])
    assert same_points(points_of(saved(jobxml(log, ""))), POINTS)
    assert same_points(points_of(saved(jobxml(jobxml_point("PointRecord", 99, far)))), POINTS)


def test_jobxml_holds_metres_whatever_its_crs():
    tag = "ProjectedCoordinateReferenceSystemEPSG"
    path = saved(jobxml(system=f"<{tag}>2229</{tag}>"))
    assert info(path)["crs"]["code"] == "EPSG:2229"
    assert same_points(points_of(path), POINTS * 3937 / 1200, 1e-6)
    calibrated = "<HorizontalAdjustment><Type>PlaneAdjustment</Type></HorizontalAdjustment>"
    assert info(saved(jobxml(system=f"<{tag}>2229</{tag}>{calibrated}")))["crs"] is None


@pytest.mark.parametrize("place", ["81..00+00000000", "81..00+00005000"])
def test_gsi_angles_alone_are_no_point(place):
    text = (FILES / "gsi_angle_only.gsi").read_text().replace("81..00+00000000", place)
    report = info(saved(text))
    assert (report["points"], report["passed_over"]) == (4, 1)


def test_a_gsi_set_up_is_no_code():
    assert codes_of(FILES / "gsi_station_block.gsi") == {"GND": 5, "TOP": 1}
