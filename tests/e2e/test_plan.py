"""The finished plan: DXF is read back with ezdxf, sheets with Poppler, GeoPackage with GDAL."""

import math
import re
from pathlib import Path
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import bulge_center, bulge_radius

from harness import SAMPLES, cota, hills, open_dataset, read_features, run, write_points

ROAD = ("-i", 0.25, "-codes", "auto", "-a_srs", "EPSG:25830+5782", SAMPLES / "road.csv")
CORNERS = [(0, 0, 50, "GND"), (100, 0, 50, "GND"), (0, 80, 58, "GND"), (100, 80, 58, "GND")]
MM = 72 / 25.4


def survey(rows):
    lines = [f"{i},{x},{y},{z},{code}" for i, (x, y, z, code) in enumerate(rows, 1)]
    Path("s.csv").write_text("\n".join(["point,x,y,z,code", *lines]) + "\n", "utf-8")
    return "-codes", "auto", "-a_srs", "EPSG:25830", "s.csv"


def plan(*options, **expected):
    return cota("map", "-overwrite", "-alg", "linear", "-shade", 0, *options, **expected)


def drawing(*options):
    plan(*options, "p.dxf")
    document = ezdxf.readfile("p.dxf")
    audit = document.audit()
    assert not audit.errors and not audit.fixes
    return document


def on(document, layer, kind="*"):
    return document.modelspace().query(f'{kind}[layer=="{layer}"]')


def texts(document, layer):
    return [decode_dxf_unicode(text.dxf.text) for text in on(document, layer, "TEXT")]


def pages(*options):
    plan(*options, "p.pdf")
    return run("pdftotext", "-layout", "p.pdf", "-").stdout.split("\f")[:-1]


def words(page=1):
    """Each with its middle, in points from the top left."""
    found = re.findall(r'xMin="(\S+)" yMin="(\S+)" xMax="(\S+)" yMax="(\S+)">([^<]*)<',
                       run("pdftotext", "-bbox", "-f", page, "-l", page, "p.pdf", "-").stdout)
    return [(word[4], np.array(word[:4], float).reshape(2, 2).mean(axis=0)) for word in found]


def test_the_drawing_has_every_part_and_agrees_with_the_other_outputs():
    document = drawing("-scale", 500, "-tin", *ROAD)
    assert document.dxfversion >= "AC1015" and document.header["$INSUNITS"] == 6
    assert all(on(document, name) for name in "frame grid north_arrow scale_bar legend".split())
    handles = [int(entity.dxf.handle, 16) for entity in document.entitydb.values()]
    assert len(set(handles)) == len(handles)
    cota("contour", "-alg", "linear", *ROAD, "c.gpkg")
    for name, is_index in ("contour", 0), ("contour_index", 1):
        assert sorted(line.dxf.elevation for line in on(document, name)) == sorted(
            fields["elev"] for fields, _ in read_features("c.gpkg", "contour")
            if fields["is_index"] == is_index)
    assert all(line.dxf.elevation % 1 == 0 for line in on(document, "contour_index"))
    for label in on(document, "labels", "TEXT"):
        assert float(label.dxf.text) == label.dxf.insert.z and 1.5 < label.dxf.height / 0.5 < 2.5
    cota("tin", "-max_edge", "auto", *ROAD[2:], "t.gpkg")
    assert len(on(document, "tin", "3DFACE")) == len(read_features("t.gpkg"))
    layers = document.layers
    assert layers.get("contour_index").dxf.lineweight > layers.get("contour").dxf.lineweight
    assert len({layers.get(name).dxf.linetype for name in ("CL", "EP", "DITCH", "BLDG")}) == 4
    assert {"ETRS89 / UTM zone 30N", "Alicante height", "metres", "0.25 m", "1:500 on A3"} <= set(
        texts(document, "title_block"))


def test_every_shot_is_a_block_with_its_number_height_and_description():
    rows = [line.split(",") for line in (SAMPLES / "road.csv").read_text().splitlines()[1:]]
    shots = {block.get_attrib_text("NUMBER"): block
             for block in drawing(*ROAD).modelspace().query("INSERT") if block.attribs}
    assert len(shots) == len(rows)
    names = {"TREE": "TREE", "MH": "MANHOLE", "FH": "HYDRANT", "BM1": "CONTROL", "GND": "SHOT"}
    for number, north, east, height, code in rows:
        shot = shots[number]
        assert shot.dxf.insert.xyz == (float(east), float(north), float(height))
        assert shot.get_attrib_text("HEIGHT") == f"{float(height):.2f}"
        assert shot.get_attrib_text("DESCRIPTION") == code
        assert shot.dxf.name == names.get(code, shot.dxf.name)


@pytest.mark.parametrize("side", [1, -1])
def test_a_curve_is_one_true_arc_beside_its_3d_string(side):
    arc = [(50 + side * 20 * math.cos(t), 30 + 20 * math.sin(t), 53 + t, f"KERB {word}")
           for t, word in [(0.2, "B PC"), (1, ""), (2.4, "PT E")]]
    document = drawing(*survey(CORNERS + arc))
    (line,), (string,) = on(document, "KERB"), on(document, "KERB_3D")
    points = list(line.get_points("xyb"))
    assert len(points) <= 3 and points[-1][:2] == pytest.approx(arc[-1][:2])
    for (*start, bulge), (*end, _) in zip(points, points[1:]):
        assert bulge_radius(start, end, bulge) == pytest.approx(20)
        assert tuple(bulge_center(start, end, bulge)) == pytest.approx((50, 30))
    assert document.layers.get("KERB_3D").is_off()
    assert [string[0].dxf.location.z, string[-1].dxf.location.z] == pytest.approx([53.2, 55.4])


@pytest.mark.parametrize("order", [1, -1])
def test_hachures_point_down_the_bank(order):
    bank = [(x, 40, 57, "TOB") for x in (10, 50, 90)][::order]
    ticks = on(drawing("-rotate", 70, *survey(CORNERS + bank)), "linework_ticks")
    assert len(ticks) > 20
    assert all(tick[0][1] == pytest.approx(40) and tick[1][1] < 40 for tick in ticks)


def test_linework_and_symbols_stop_at_the_boundary():
    rows = [(10, 40, 54, "FENCE B"), (90, 40, 56, "FENCE E"), (80, 9, 51, "TREE"), (9, 9, 51, "MH")]
    document = drawing("-clipdst", 0, 0, 50, 80, *survey(CORNERS + rows))
    assert [p.xyz for p in on(document, "FENCE_3D")[0].points()] == [(10, 40, 54), (50, 40, 55)]
    assert on(document, "boundary") and not on(document, "TREE")
    assert {"Manhole", "Fence", "Boundary"} <= set(texts(document, "legend"))
    assert "Tree" not in texts(document, "legend")


def test_the_code_file_sets_layer_symbol_style_and_words_which_stay_text():
    Path("codes.csv").write_text("code,use,layer,symbol,style,legend\n"
                                 "OAK,,Деревья,tree,,Дуб 100% %%c \\P\n"
                                 "FL,line,a/b:c,,fence,Cerca de ñandú\n"
                                 "TAP,skip,,SPT10,,\n", "utf-8")
    options = survey(CORNERS + [(30, 30, 53, "OAK"), (9, 9, 51, "FL"), (60, 9, 51, "FL")])[2:]
    assert "SPT10" in plan("-codes", "codes.csv", *options, "p.svg").stderr
    legends = {"Дуб 100% %%c \\P", "Cerca de ñandú"}
    assert legends <= {element.text for element in ElementTree.parse("p.svg").iter()}
    document = drawing("-codes", "codes.csv", "-sheet", "client=Ω\n0\nEOF", *options)
    (oak,) = document.modelspace().query('INSERT[name=="TREE" & layer!="legend"]')
    assert oak.dxf.layer == "Деревья" and on(document, "a_b_c", "LWPOLYLINE")
    assert legends <= set(texts(document, "legend")) and b"%%" not in Path("p.dxf").read_bytes()
    assert "Ω 0 EOF" in [text.dxf.text for text in on(document, "title_block", "TEXT")]
    drawing("-sheet", "client=Añover 5%", *options)
    assert "Añover 5%" in {fields["Text"] for fields, _ in read_features("p.dxf")}


def test_the_geopackage_holds_the_drawing_s_layers_each_with_a_style():
    document = drawing(*ROAD)
    plan(*ROAD, "p.gpkg")
    dataset = open_dataset("p.gpkg")
    tables = {dataset.GetLayer(i).GetName() for i in range(dataset.GetLayerCount())}
    tables.remove("layer_styles")
    styles = dataset.GetLayer("layer_styles")
    assert {row["f_table_name"] for row in styles} == tables
    names = {fields["layer"] for table in tables for fields, _ in read_features("p.gpkg", table)}
    assert names | {"0", "Defpoints"} == {own.dxf.name for own in document.layers if own.is_on()}
    (shot,) = (fields for fields, _ in read_features("p.gpkg", "points") if fields["layer"] == "FH")
    assert (shot["kind"], shot["number"], round(shot["elev"], 2)) == ("Hydrant", "82", 651.37)


@pytest.mark.parametrize("turn", [0, 30, -100])
def test_labels_read_from_the_foot_of_the_sheet_or_else_uphill(turn):
    slope = write_points("p.csv", [(x, y, 690 - y / 5) for x in (0, 100) for y in (0, 100)])
    upright, uphill = ({abs(round(label.dxf.rotation)) for label in on(document, "labels", "TEXT")}
                       for document in (drawing("-rotate", turn, *flag, slope)
                                        for flag in ((), ("-uphill_labels",))))
    assert upright == {180 if abs(turn) > 90 else 0} and uphill == {180}


@pytest.mark.parametrize("srs, scale, turn, points, stated", [
    ("EPSG:25830", "750", 0, 1000 / 750 * MM, "1:750 on A3"),
    ("EPSG:25830", "1:1000", 30, MM, "1:1000 on A3"),
    ("EPSG:2263", "1in=20ft", -60, 72 / 20, "1 in = 20 ft on A3"),
    ("EPSG:2263", None, 0, 72 / 10, "1 in = 10 ft on A3")])
def test_a_distance_on_paper_is_at_the_stated_scale_and_turn(srs, scale, turn, points, stated):
    source = survey(CORNERS + [(20, 20, 52, "CP"), (80, 20, 52, "CP")])[-1]
    (page,) = pages(*(("-scale", scale) if scale else ()), "-rotate", turn, "-paper", "A3",
                    "-codes", "auto", "-a_srs", srs, "-fl", 57, source)
    first, second = sorted((at for word, at in words() if word == "CP"), key=lambda at: at[0])
    wanted = 60 * points * np.array([math.cos(math.radians(turn)), -math.sin(math.radians(turn))])
    assert stated in page and second - first == pytest.approx(wanted, abs=0.05)


def test_auto_turns_a_slanting_strip_to_a_larger_scale():
    along, across = hills(60)[:, :2].T % 1000 * [[0.4], [0.03]]
    source = write_points("p.csv", np.column_stack([along + across, along - across, across]))
    sheets = (pages("-rotate", turn, "-a_srs", "EPSG:25830", source)[0] for turn in (0, "auto"))
    upright, turned = (int(re.search(r"1:(\d+) on", sheet)[1]) for sheet in sheets)
    assert turned <= 0.85 * upright


@pytest.mark.parametrize("turn", [0, 25, "auto"])
def test_a_series_shows_every_point_and_skips_empty_ground(turn):
    places = [(x, y) for x in range(0, 601, 40) for y in range(0, 601, 40) if min(x, y) <= 40]
    rows = [(x, y, 50 + x / 99, "TREE" if x == 600 else "GND") for x, y in places]
    sheets = pages("-scale", 500, "-paper", "A4", "-rotate", turn, "-max_edge", 70,
                   "-point_numbers", "-fl", 99, *survey(rows))
    assert 8 < len(sheets) < 26
    for number, text in enumerate(sheets, 1):
        assert f"Sheet {number} of {len(sheets)}" in text and "Key plan" in text
    assert 0 < sum("Tree" in text for text in sheets) < 4
    numbers = {word for page in range(len(sheets)) for word, _ in words(page + 1)}
    assert {str(i + 1) for i in range(len(sheets), len(rows))} <= numbers


def test_the_title_block_and_the_papers():
    (page,) = pages("-paper", "ARCH_D", "-sheet", "client=Old", "-sheet", "Client=Ana = Ruiz",
                    "-sheet", "job ref=7", "-sheet", "datum=TBM 1", "-spot_heights", *ROAD)
    for row in "Client +Ana = Ruiz", "Job ref +7", "Height datum +TBM 1", "INV 649.51", "Signed":
        assert re.search(row, page)
    assert "Old" not in page and "2592 x 1728" in run("pdfinfo", "p.pdf").stdout


def test_a_landxml_in_feet_with_no_crs_has_a_scale():
    points = "".join(f'<CgPoint name="{x}{y}">{y} {x} {x / 50}</CgPoint>'
                     for x in (0, 400) for y in (0, 300))
    Path("f.xml").write_text('<LandXML><Units><Imperial linearUnit="foot"/></Units>'
                             f"<CgPoints>{points}</CgPoints></LandXML>")
    (page,) = pages("-paper", "A4", "f.xml")
    assert "1 in = 60 ft on A4" in page and "units" not in page
    assert drawing("f.xml").header["$INSUNITS"] == 2


@pytest.mark.parametrize("options, status, said", [
    ("-scale 1:0 p.pdf", 2, "1in=60ft"), ("-scale 1cm=5m p.pdf", 2, "1in=60ft"),
    ("-rotate left p.pdf", 2, "-rotate"), ("-sheet client p.pdf", 2, "KEY=VALUE"),
    ("-scale 1000 -paper A4 p.png", 2, "Write a PDF"), ("-t_srs EPSG:4326 p.dxf", 2, "-t_srs"),
    ("-scale 1 p.pdf", 1, "smaller -scale"), ("-scale 1 p.dxf", 1, "smaller -scale")])
def test_what_cannot_be_drawn_is_refused(options, status, said):
    source, options = write_points("p.csv", hills(30)), options.split()
    assert said in plan("-s_srs", "EPSG:25830", source, *options, status=status).stderr
    assert not Path(options[-1]).exists()
