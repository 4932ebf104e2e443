"""DXF drawings as the survey, as breaklines and as the clip."""

from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import BSpline, CubicSpline

from harness import DATA, cota, hills, read_raster, write_points
from surveys import info, points_of, refusal, same_points

FILES = DATA / "faults" / "files"
POINTS = hills(60)


def drawing(entities, blocks="", path="a.dxf"):
    sections = ["HEADER", f"BLOCKS {blocks}", f"ENTITIES {entities}"]
    text = "".join(f"0 SECTION 2 {section} 0 ENDSEC " for section in sections) + "0 EOF"
    Path(path).write_text("\n".join(text.split()).replace("~", " ") + "\n")
    return path


def at(points, kind="0 POINT 8 GROUND"):
    return "".join(f" {kind} 10 {x} 20 {y} 30 {z}" for x, y, z in points)


def height_at_the_middle(*args):
    Path("at.csv").write_text("x,y\n1050,1050\n")
    cota("sample", "-alg", "linear", "-at", "at.csv", "-overwrite", *args, "z.csv")
    return np.genfromtxt("z.csv", delimiter=",", names=True)["z"]


@pytest.mark.parametrize("name", ["b_spline.dxf", "b_pl2d.dxf"])
def test_lines_keep_their_height(name):
    assert height_at_the_middle(FILES / "c_base.dxf", "-breaklines", FILES / name) == 60


def test_a_spline_is_evaluated_in_three_dimensions():
    knots, weights = [0, 0, 0, 0, 1, 3, 3, 3, 3], np.array([1, 2, 0.5, 1, 1])
    frame = np.array([(0, 0, 5), (10, 20, 6), (30, 25, 9), (45, 5, 7), (60, 30, 8)])
    path = drawing("0 SPLINE 8 G 70 4 71 3" + "".join(f" 40 {knot}" for knot in knots)
                   + "".join(f" 41 {weight}" for weight in weights) + at(frame, ""))
    t = np.r_[np.linspace(0, 1, 13), np.linspace(1, 3, 13)[1:]]
    curve = BSpline(knots, frame * weights[:, None], 3)(t) / BSpline(knots, weights, 3)(t)[:, None]
    read = points_of(path)
    assert all(np.abs(read - point).max(axis=1).min() < 1e-9 for point in curve)


@pytest.mark.parametrize("groups, ends", [
    ("70 8", "natural"), ("70 9", "periodic"),
    ("70 8 12 0 22 2 32 0 13 1 23 0 33 0", ((1, [0, 1, 0]), (1, [1, 0, 0])))])
def test_a_spline_is_the_curve_through_its_fit_points(groups, ends):
    fit = np.array([(0, 0, 5), (10, 20, 6), (30, 25, 9), (45, 5, 7)], float)
    read = points_of(drawing(f"0 SPLINE 8 G 71 3 {groups}"
                             + "".join(f" 11 {x} 21 {y} 31 {z}" for x, y, z in fit)))
    fit = np.r_[fit, fit[:1]] if ends == "periodic" else fit
    t = np.r_[0, np.cumsum(np.linalg.norm(np.diff(fit, axis=0), axis=1))]
    for point in CubicSpline(t, fit, bc_type=ends)((t[1:] + t[:-1]) / 2):
        assert np.abs(read - point).max(axis=1).min() < 1e-9
    assert info(FILES / "dxf_spline_fit.dxf")["line_vertices"] > 20


def test_hidden_entities_are_no_ground():
    report = info(FILES / "dxf_hidden.dxf")
    assert (report["points"], report["passed_over"]) == (4, 2)
    off = (FILES / "dxf_hidden.dxf").read_text().replace("70\n1\n62\n7", "70\n0\n62\n-7")
    Path("a.dxf").write_text(off.replace("8\nOLD", "8\nOld"))
    assert info("a.dxf")["points"] == 4
    assert info("a.dxf", "-where", "Layer IN ('0', 'Old')")["points"] == 5


@pytest.mark.parametrize("page, encoding, layer", [
    ("ANSI_1252", "utf-8", "Bäume"), ("ANSI_1252", "cp1252", "Bäume"), (None, "utf-8", "Bäume"),
    ("ANSI_1251", "cp1251", "Деревья"), ("ANSI_932", "cp932", "樹木")])
def test_layers_are_named_in_any_encoding(page, encoding, layer):
    text = (FILES / "dxf_utf8_layer.dxf").read_text("utf-8").replace("Höhen", "G")
    text = text.replace("ANSI_1252", page) if page else text[text.index("ENDSEC") + 7:]
    Path("a.dxf").write_text(text.replace("Bäume", layer), encoding)
    assert info("a.dxf", "-where", f"Layer <> '{layer}'")["points"] == 4


def test_a_triangular_face_needs_no_fourth_corner():
    corners = " ".join(f"1{k} {x} 2{k} {y} 3{k} {z}" for k, (x, y, z) in enumerate(POINTS[:3]))
    assert same_points(points_of(drawing(f"0 3DFACE 8 G {corners}")), POINTS[:3])


def test_lines_may_end_in_blanks():
    Path("b.dxf").write_text(Path(drawing(at(POINTS))).read_text().replace("\n", "  \n"))
    assert same_points(points_of("b.dxf", "-where", "Layer = 'GROUND'"), POINTS)


def test_labels_as_drawings_write_them():
    read = points_of(FILES / "dxf_text_escapes.dxf", "-zfield", "Text")
    assert sorted(read[:, 2]) == [0, 1.35, 1.45, 1.5, 1.6, 1.7, 1.8]
    texts = ["[2.5]", "+3.5", "(-4.5)", "EL.~5.5m", "6.5'", "%%u7.5%%u"]
    path = drawing("".join(at([point], "0 TEXT 8 Z") + f" 1 {text}"
                           for point, text in zip(POINTS, texts)))
    assert sorted(points_of(path, "-zfield", "Text")[:, 2]) == [-4.5, 2.5, 3.5, 5.5, 6.5, 7.5]


def test_aligned_text_stands_at_its_second_point():
    assert same_points(points_of(FILES / "dxf_text_centred.dxf", "-zfield", "Text"),
                       [(x, y, 50.25) for x in (0, 100) for y in (0, 100)])


@pytest.mark.parametrize("entity", [
    "0 POINT 10 1 20 2 30 1x0.5", "0 POINT 20 2 30 5", "0 POINT 30 5", "0 POINT 10 1 20 ~ 30 5",
    "0 LINE 10 1 20 2 30 5 11 4 31 5", "0 LWPOLYLINE 90 2 38 12,75 10 1 20 2 10 3 20 4",
    "0 LWPOLYLINE 90 2 38 5 10 1 20 2 10 3", "0 POLYLINE 70 8 0 VERTEX 10 1 30 5 0 SEQEND"])
def test_numbers_are_read_whole(entity):
    assert "line " in refusal(drawing(at(POINTS[:4]) + " " + entity))


def test_a_damaged_number_is_named_with_its_line():
    assert 'line 10: "0,5"' in refusal(FILES / "comma.dxf")
    assert "line 6" in refusal(FILES / "noy.dxf")


CORNERS = np.array([(0, 0, 5), (9, 0, 6), (9, 9, 8), (0, 9, 7)])
MESHES = {
    "polyface": "0 POLYLINE 8 G 66 1 70 64 71 4 72 2" + at(CORNERS, "0 VERTEX 70 192")
    + " 0 VERTEX 70 128 71 1 72 2 73 -3 0 VERTEX 70 128 71 1 72 3 73 4 74 0 0 SEQEND",
    "mesh": "0 MESH 100 AcDbSubDMesh 8 G 71 2 91 0 92 4" + at(CORNERS, "")
    + " 93 8 90 3 90 0 90 1 90 2 90 3 90 0 90 2 90 3 94 0 95 0 90 0",
}


@pytest.mark.parametrize("kind", MESHES)
def test_meshes_are_read(kind):
    assert same_points(points_of(drawing(MESHES[kind]), "-where", "Layer = 'G'"), CORNERS)


def test_a_polygon_mesh_is_ground_and_a_circle_is_not():
    assert height_at_the_middle(FILES / "d_polymesh.dxf") == 62
    assert height_at_the_middle(FILES / "d_circle_r12.dxf") in (51, 52)
    assert "1 CIRCLE" in cota("info", FILES / "d_circle_r12.dxf").stdout


def test_what_is_not_read_is_counted_and_named():
    path = drawing(at(POINTS) + " 0 SOLID 8 G 10 1 20 1 30 9 11 2 21 1 31 9 12 2 22 2 32 9"
                   " 0 AECC_TIN_SURFACE 8 G 0 3DSOLID 8 G 0 3DSOLID 8 G 0 SPLINE 8 G 71 3"
                   " 0 POINT 67 1 10 5 20 5 30 5")
    assert "1 AECC_TIN_SURFACE, 2 3DSOLID, 1 damaged SPLINE" in cota("info", path).stderr
    report = info(path)
    assert (report["points"], report["lines"], report["passed_over"]) == (60, 0, 6)
    assert "binary DXF" in refusal(FILES / "binary.dxf")


def test_heights_that_are_only_text():
    path = FILES / "text_heights.dxf"
    message = refusal(path)
    assert "-zfield Text" in message and "PaperSpace" not in message
    assert sorted(points_of(path, "-zfield", "Text")[:, 2]) == [10.5, 11.2, 12.1, 12.9]


@pytest.mark.parametrize("mark", ["0 POINT 8 MARKS", "0 CIRCLE 8 MARKS 40 1"])
def test_a_height_in_text_goes_to_the_mark_beside_it(mark):
    texts = "".join(f" 0 TEXT 8 Z 10 {x + 4} 20 {y - 2} 30 0 40 1 1 +{z:.3f}"
                    f" 0 TEXT 8 NAMES 10 {x + 1} 20 {y + 1} 30 0 40 1 1 {number}"
                    for number, (x, y, z) in enumerate(POINTS))
    path = drawing(at(POINTS * [1, 1, 0], mark) + texts + " 0 TEXT 10 1 20 1 40 1 1 2.5")
    assert same_points(points_of(path, "-zfield", "Text"), POINTS)
    assert same_points(points_of(path, "-zfield", "Text", "-where", "Layer = 'Z'"), POINTS)


def test_heights_in_the_attributes_of_blocks():
    blocks = "".join(f" 0 INSERT 66 1 2 PT 10 {x} 20 {y} 30 0"
                     f" 0 ATTRIB 10 {x + 2} 20 {y} 40 1 1 {z} 2 ELEV 70 0 0 SEQEND"
                     for x, y, z in POINTS)
    path = drawing(blocks, "0 BLOCK 2 PT 10 0 20 0 30 0 0 POINT 10 0 20 0 30 0 0 ENDBLK")
    assert "-zfield ELEV" in refusal(path)
    assert same_points(points_of(path, "-zfield", "ELEV"), POINTS)


def area_clipped_by(path, *args):
    write_points("wide.csv", [(0, 0, 1), (2000, 0, 1), (2000, 2000, 1), (0, 2000, 1)])
    cota("grid", "-alg", "linear", "-tr", 2, 2, "-clipdst", path, *args, "-overwrite", "wide.csv",
         "a.tif")
    return 4 * np.isfinite(read_raster("a.tif")[0]).sum()


def test_a_clip_is_the_site_and_not_its_decoration():
    assert area_clipped_by(FILES / "c_site_hatch.dxf") == 80 * 80
    assert area_clipped_by(FILES / "c_site_paper.dxf") == 80 * 80
    assert area_clipped_by(FILES / "c_site_hatch.dxf", "-clipdstwhere", "Layer = 'BUILDING'") == 400
    site = "0 LWPOLYLINE 8 SITE 90 4 70 1 10 10 20 10 10 90 20 10 10 90 20 90 10 10 20 90"
    arrow = " 0 LWPOLYLINE 8 NORTH 90 3 70 1 10 200 20 200 10 206 20 200 10 203 20 212"
    path = drawing(site + arrow + " 0 INSERT 2 N 10 100 20 0", "0 BLOCK 2 N" + arrow + " 0 ENDBLK")
    assert area_clipped_by(path) == 80 * 80
