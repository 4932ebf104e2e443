"""Tables that can be read in more than one way: the doubt is settled or spoken, never hidden."""

from pathlib import Path

import numpy as np
import pytest

from harness import DATA, cota, hills
from surveys import info, points_of, refusal, same_points

FILES = DATA / "faults" / "files"
POINTS = hills(30, origin=(2000, 5000))


def table(header, row, points=POINTS, encoding="utf-8"):
    rows = [row.format(i=i, x=x, y=y, z=z) for i, (x, y, z) in enumerate(points, 1)]
    Path("a.csv").write_text("\n".join([header] * bool(header) + rows) + "\n", encoding)
    return "a.csv"


def warnings(path, *args):
    return " ".join(cota("info", path, *args).stderr.split())


def test_degrees_without_a_header_ask_for_their_order_and_crs():
    path = FILES / "degrees_a.csv"
    assert "-columns NEZ" in warnings(path) and "-s_srs EPSG:4326" in warnings(path)
    assert "-columns NEZ" in warnings(path, "-s_srs", "EPSG:4326")
    assert "-s_srs" in warnings(path, "-columns", "NEZ")
    assert warnings(path, "-columns", "NEZ", "-s_srs", "EPSG:4326") == ""
    assert warnings(path, "-s_srs", "none") == ""
    assert "degrees" not in cota("grid", "-alg", "linear", "-a_srs", "EPSG:4326", "-outsize", 9, 9,
                                 path, "a.tif").stderr


@pytest.mark.parametrize("origin, side, warns", [
    ((-122.3, 47.6), 0.01, True), ((7, -33), 1.5, True), ((0, 0), 1, False),
    ((10, 20), 30, False), ((1000, 1000), 1, False)])
def test_degrees_are_told_from_small_lengths(origin, side, warns):
    points = hills(30) - [500000, 4400000, 0]
    points[:, :2] = points[:, :2] * side / 1000 + origin
    assert ("degrees" in warnings(table("x,y,z", "{x},{y},{z}", points))) == warns


@pytest.mark.parametrize("header, encoding", [
    ("点名,X座標,Y座標,標高", "cp932"), ("点号,X坐标,Y坐标,高程", "gbk"), ("Nokta,Y,X,Z", "utf-8"),
    ("Точка,X,Y,Z", "utf-8"), ("Nr,X,Y,H", "utf-8"), ("Numer,X,Y,Rzędna", "cp1250")])
def test_headers_whose_x_may_point_north(header, encoding):
    assert "mirrored" in warnings(table(header, "{i},{x},{y},{z}", encoding=encoding))
    assert "mirrored" not in warnings("a.csv", "-x_field", 3, "-y_field", 2)


def test_headers_whose_x_points_east():
    assert "-x_field 3 -y_field 2" in warnings(FILES / "xnorth_a.csv")
    assert warnings(table("id,X,Y,Z", "{i},{x},{y},{z}")) == ""
    assert warnings(table("Nr,Y,X,H", "{i},{y},{x},{z}", hills(30))) == ""
    assert "mirrored" in warnings(table("Nr,Y,X,H", "{i},{x},{y},{z}", hills(30)))


def test_a_long_name_of_the_heights_goes_before_h1():
    extent = info(FILES / "heightcol_a.csv")["extent"]
    assert (extent["zmin"], extent["zmax"]) == (2400.471, 2403.549)
    for name in ["Final elevation of shot", "Отметка земли", "地面高程"]:
        assert same_points(points_of(table(f"E,N,H1,{name}", "{x},{y},{i},{z}")), POINTS)
    assert "ambiguous" in refusal(table("E,N,H1,Height of shot", "{x},{y},{i},{z}"))
    assert same_points(points_of(table("E,N,H1,Antenna height", "{x},{y},{z},2")), POINTS)
    assert same_points(points_of(table("E,N,H,Design elevation", "{x},{y},{z},2")), POINTS)
    for name in ["Tree height", "Elevation RMS"]:
        assert "-zfield" in refusal(table(f"E,N,{name}", "{x},{y},{z}"))


def test_a_matrix_is_named():
    assert "matrix" in refusal(FILES / "matrix_a.txt")
    rng = np.random.default_rng(1)
    rough, slope = rng.uniform(90, 110, (20, 15)), 100.5 + np.add.outer(np.arange(9), np.arange(7))
    for matrix in [rough, slope, np.c_[5000 + np.arange(9), slope], np.round(rough)]:
        np.savetxt("a.csv", matrix, "%g", ",")
        assert "matrix" in refusal("a.csv")
    np.savetxt("a.csv", np.c_[rng.uniform(0, 255, (40, 9))], "%.2f", ",")
    assert info("a.csv")["points"] == 40


@pytest.mark.parametrize("title", ["J00,01,site", "Job,North yard,rev B", "Site,A", "30"])
def test_a_short_title_fixes_no_width(title):
    path = table(title, "A01,{i},K{i},{y},{x},{z},")
    assert "-columns P_DNEZ" in refusal(path)
    assert same_points(points_of(path, "-columns", "P_DNEZ"), POINTS)


@pytest.mark.parametrize("code, encoding", [
    ("ถนน", "cp874"), ("ось", "cp1251"), ("道路", "gbk"), ("SKAŁA", "cp1250"), ("οδός", "cp1253")])
def test_other_code_pages_get_a_hint(code, encoding):
    assert "-encoding" in warnings(table("E,N,Z,Code", "{x},{y},{z}," + code, encoding=encoding))
    assert warnings("a.csv", "-encoding", encoding) == ""
    assert info("a.csv", "-encoding", encoding)["codes"][0]["code"] == code


def test_a_word_that_is_utf8_by_chance():
    with open(table("E,N,Z,Code", "{x},{y},{z},路", encoding="gbk"), "a", encoding="gbk") as file:
        file.write("2500,5500,100,房屋\n")
    assert info("a.csv", "-encoding", "GBK")["codes"][0]["code"] == "路"


def test_western_text_gets_none():
    assert "-encoding" in warnings(FILES / "codepage_a.csv")
    assert warnings(table("E,N,Z,Code", "{x},{y},{z},estação Größe Nº1 à 5°",
                          encoding="cp1252")) == ""


@pytest.mark.parametrize("header, row", [("", "{x},{y},{z}"), ("", "{x},{y},{z},GS"),
                                         ("E,N,Z,Code", "{x},{y},{z},GS")])
@pytest.mark.parametrize("axis", range(3))
def test_one_decimal_comma_among_commas(header, row, axis):
    text = Path(table(header, row)).read_text()
    number = str(POINTS[7, axis])
    Path("a.csv").write_text(text.replace(number, number.replace(".", ",")))
    assert f"line {8 + bool(header)} " in refusal("a.csv", "-columns", "ENZ")


@pytest.mark.parametrize("wkt", ["POINT Z (1 2 1x0.5)", "POINT Z (1 10.5)", "POINT (1 2 3-4)",
                                 "LINESTRING (1 2 3,4 6)"])
def test_wkt_is_read_whole(wkt):
    with open(table("WKT", '"POINT Z ({x} {y} {z})"'), "a") as file:
        file.write(f'"{wkt}"\n')
    assert info("a.csv")["no_position"] == {"count": 1, "first": [32]}
