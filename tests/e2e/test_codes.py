"""-codes and `cota lines`: from the field file to the surface and the plan."""

import itertools
import json
import re
from pathlib import Path

import numpy as np
import pytest

from harness import ROOT, SAMPLES, cota, host, open_dataset, read_features, read_raster, run

ROAD = SAMPLES / "road.csv"


def write_survey(path, rows):
    """Rows of x, y, z and description, numbered from 101."""
    Path(path).write_text("point,x,y,z,code\n" + "".join(
        f"{101 + i},{x},{y},{z},{code}\n" for i, (x, y, z, code) in enumerate(rows)), "utf-8")
    return path


def ditch(code="DITCH", more=()):
    """Level ground at 10, and a ditch at 9 whose shots are too far apart to hold it alone."""
    ground = [(x, y, 10, "GND") for x in range(0, 41, 4) for y in (-8, -2, 2, 8)]
    return write_survey("s.csv", [*ground, *((x, 0, 9, code) for x in (0, 20, 40)), *more])


def height_at(x, y, *options):
    Path("at.csv").write_text(f"x,y\n{x},{y}\n")
    cota("sample", "-overwrite", "-at", "at.csv", *options, "z.csv")
    return float(np.genfromtxt("z.csv", delimiter=",", names=True)["z"])


def lines_of(*options):
    cota("lines", "-overwrite", *options, "l.gpkg")
    return [(fields["code"], fields["use"], line.GetPoints())
            for fields, line in read_features("l.gpkg", "lines")]


def test_codes_make_breaklines_and_leave_inverts_out():
    source = ditch(more=[(10, 5, 7, "MH INV")])
    assert height_at(10, 0, "-alg", "linear", source) == 10
    assert height_at(10, 5, "-alg", "linear", source) == 7
    assert height_at(10, 0, "-codes", "auto", source) == pytest.approx(9)
    assert height_at(10, 5, "-alg", "linear", "-codes", "auto", source) == 10
    assert "-codes auto" in cota("tin", source, "plain.gpkg").stderr
    assert "1 shots left out as not ground: INV" in cota("tin", "-codes", "auto", source,
                                                         "coded.gpkg").stderr


def test_a_code_file_adds_to_the_table_and_overrides_it():
    source = ditch("Z\u00c1NJ\u00d3N2", [(2, 5, 12, "EP"), (6, 5, 12, "EP")])
    Path("c.csv").write_bytes("note;use;code\r\n;soft;zanj*\r\n;line;EP\r\n".encode("utf-16"))
    assert lines_of("-codes", "c.csv", source) == [
        ("ZANJON", "soft", [(0, 0, 9), (20, 0, 9), (40, 0, 9)]),
        ("EP", "line", [(2, 5, 12), (6, 5, 12)])]
    assert height_at(4, 5, "-alg", "linear", "-codes", "c.csv", source) == 10
    listed = json.loads(cota("info", "-json", "-codes", "c.csv", source).stdout)["codes"]
    assert [(row["code"], row["count"], row["use"]) for row in listed] == [
        ("GND", 44, "ground"), ("ZANJON", 3, "soft"), ("EP", 2, "line")]
    assert re.search(r"ZANJON +3 +ground +0 +\(in no table\)", cota("info", source).stdout)


@pytest.mark.parametrize("table, words", [
    ("code,use\nEP,break\n\nTOE,hard\n", "c.csv: line 4.*hard.*break, soft"),
    ("EP,break\n", "line 1 does not name the columns"),
    ("code,use\nEP,break\nep,skip\n", "line 3.*earlier line")])
def test_a_bad_table_gives_the_row_and_the_way_out(table, words):
    Path("c.csv").write_text(table)
    assert re.search(words, cota("lines", "-codes", "c.csv", ROAD, "l.gpkg", status=1).stderr, re.S)
    assert not Path("l.gpkg").exists()


def test_crossing_strings_are_named_by_their_points():
    source = write_survey("s.csv", [(0, 0, 1, "TOB1"), (9, 9, 1, "TOB1"), (0, 9, 2, "TOE1"),
                                    (9, 0, 2, "TOE1")])
    said = cota("lines", source, "l.gpkg").stderr
    assert "breaklines cross" in said and all(f"point {n} " in said for n in range(101, 105))


def test_a_layer_s_field_and_a_spreadsheet_give_the_same_lines():
    options = "-oo X_POSSIBLE_NAMES=easting -oo Y_POSSIBLE_NAMES=northing -oo AUTODETECT_TYPE=YES"
    run("ogr2ogr", *options.split(), "-oo", "Z_POSSIBLE_NAMES=elevation", "r.gpkg", ROAD)
    run("ogr2ogr", "-oo", "AUTODETECT_TYPE=YES", "r.xlsx", ROAD)
    assert lines_of("r.gpkg") == lines_of("r.xlsx") == lines_of(ROAD)


def test_offsets_stay_in_the_surveyor_s_unit():
    source = write_survey("s.csv", [(500000, 4400000, 5, "EP1 H2 V1"), (500030, 4400000, 5, "EP1")])
    cota("lines", "-s_srs", "EPSG:32630", "-t_srs", "EPSG:4326", source, "l.gpkg")
    run("ogr2ogr", "-t_srs", "EPSG:32630", "back.gpkg", "l.gpkg")
    np.testing.assert_allclose(read_features("back.gpkg")[1][1].GetPoints(),
                               [(500000, 4399998, 6), (500030, 4399998, 6)], rtol=0, atol=0.02)


def test_landxml_s_figures_replace_the_strings_of_their_code():
    points = "".join(f'<CgPoint name="{i}" desc="{code}">{y} {x} 5</CgPoint>' for i, (x, y, code) in
                     enumerate([(0, 0, "TOE"), (9, 0, "TOE"), (18, 1, "TOE"), (0, 9, "EP"),
                                (9, 9, "EP")]))
    figures = "".join(f'<PlanFeature name="{name}"><CoordGeom><Line><Start pntRef="0"/>'
                      f'<End pntRef="{end}"/></Line></CoordGeom></PlanFeature>'
                      for name, end in [("TOE1", 1), ("XSEC", 3)])
    Path("s.xml").write_text(f'<LandXML version="1.2"><CgPoints>{points}</CgPoints>'
                             f"<PlanFeatures>{figures}</PlanFeatures></LandXML>")
    assert [(code, use, len(line)) for code, use, line in lines_of("s.xml")] == [
        ("TOE", "break", 2), ("XSEC", "line", 2), ("EP", "break", 2)]
    assert "2 PlanFeature lines are not used" in cota("tin", "-q", "s.xml", "t.gpkg").stderr


def test_dxf_has_each_code_on_its_own_layer():
    cota("lines", ROAD, "l.dxf")
    drawn = read_features("l.dxf")
    assert {fields["Layer"] for fields, _ in drawn} == {
        "TOB", "DITCH", "EP", "CL", "TOE", "BLDG", "FENCE"}
    for (_, line), (_, _, points) in zip(drawn, lines_of(ROAD)):
        np.testing.assert_allclose(line.GetPoints(), points, rtol=0, atol=1e-6)


def test_the_driver_takes_codes_and_tiles_refuse_them():
    options = ("-codes", "auto", "-alg", "linear", "-tr", 2, 2, ditch())
    cota("grid", *options, "dem.tif")
    cota("grid", *options, "job.cota")
    host("gdal_translate", "job.cota", "opened.tif")
    np.testing.assert_array_equal(read_raster("opened.tif")[0], read_raster("dem.tif")[0])
    assert "-codes does not work in tiles" in cota("tile", "plan", *options, "job", status=2).stderr


def test_a_plan_s_lettering_never_overlaps():
    rng = np.random.default_rng(3)
    rows = [(x, y, 50 + x / 20, "GND") for x, y in rng.uniform(0, 100, (900, 2)).round(2).tolist()]
    source = write_survey("s.csv", [*rows, (50, 50, 40, "INV"), (20, 9, 51, "TOE"),
                                    (60, 9, 53, "TOE")])
    cota("map", "-codes", "auto", "-alg", "linear", "-spot_heights", "-point_numbers", "-shade", 0,
         source, "p.pdf")
    words = re.findall(r'xMin="(\S+)" yMin="(\S+)" xMax="(\S+)" yMax="(\S+)">([^<]*)<',
                       run("pdftotext", "-bbox", "p.pdf", "-").stdout)
    assert {"INV", "40.00", "1001", "Toe", "bank"} <= {word[4] for word in words}
    # A font's box is taller than its digits.
    boxes = [np.array(word[:4], float) + [0, 0.9, 0, -0.9] for word in words
             if re.fullmatch(r"\d{3,4}|\d\d\.\d\d", word[4])]
    assert len(boxes) > 500
    for a, b in itertools.combinations(np.array(boxes).tolist(), 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]


def test_a_map_names_its_method_in_words_and_keeps_the_string():
    for name in ("m.pdf", "m.png", "m.svg"):
        cota("map", "-alg", "akima:nc=5", "-size", 300, ROAD, name)
    footer = run("pdftotext", "m.pdf", "-").stdout
    assert "Surface: Akima" in footer and "nc=5" not in footer
    assert "nc=5" in open_dataset("m.png").GetMetadataItem("COTA_ALG")
    assert "nc=5" in run("pdfinfo", "m.pdf").stdout and "nc=5" in Path("m.svg").read_text()


def test_the_manual_lists_the_built_in_codes():
    page = (ROOT / "docs" / "reference" / "codes.md").read_text("utf-8")
    rows = re.findall(r"^\| `(\w+)` \| [^|]+ \| ([A-Z* ]+) \|$", page, re.M)
    listed = {code.rstrip("*"): use for use, codes in rows for code in codes.split()}
    source = write_survey("s.csv", [(i, i * i, 0, code) for i, code in enumerate(listed)])
    known = json.loads(cota("info", "-json", source).stdout)["codes"]
    assert len(listed) > 300
    assert {row["code"]: row["use"] for row in known if row["in_table"]} == listed
