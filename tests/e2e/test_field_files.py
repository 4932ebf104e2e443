"""Files as survey software writes them, and the advice that a refusal gives."""

import itertools
import re
from pathlib import Path

import numpy as np
import pytest

from harness import DATA, cota, hills, read_features, write_points
from surveys import crs, info, points_of, refusal, rows_of, same_points

FILES = DATA / "faults" / "files"
POINTS = hills(12, origin=(1000, -500))


def saved(text, name="a.txt"):
    Path(name).write_text(text)
    return name


def heights_at(source, places, *args):
    write_points("at.csv", places, "x,y")
    cota("sample", "-alg", "linear", "-at", "at.csv", "-overwrite", *args, source, "z.csv")
    return np.genfromtxt("z.csv", delimiter=",", names=True)["z"]


def test_landxml_boundaries():
    places = [(50, 50), (5, 50), (25, 50)]
    assert np.isnan(heights_at(FILES / "lx_bound.xml", places)).tolist() == [True, True, False]
    assert np.isnan(heights_at(FILES / "lx_bound.xml", places, "-clipdst", 0, 0, 60, 60)).sum() == 2
    text = (FILES / "lx_bound.xml").read_text()
    island = re.sub('"outer".*?</PntList2D>',
                    '"island"><PntList2D>45 45 45 55 55 55 55 45</PntList2D>', text)
    found = heights_at(saved(island, "a.xml"), [(50, 50), (42, 50), (5, 50)])
    assert np.isnan(found).tolist() == [False, True, False]


def test_landxml_boundaries_cut_faces_that_ignore_them():
    boundaries = re.search("<Boundaries>.*</Boundaries>", (FILES / "lx_bound.xml").read_text())[0]
    text = (FILES / "lx_mm.xml").read_text().replace(
        "<Definition", f"<SourceData>{boundaries}</SourceData><Definition")
    found = heights_at(saved(text, "a.xml"), [(50, 50), (25, 50)])
    assert np.isnan(found).tolist() == [True, False]


def test_landxml_walls_and_references():
    assert heights_at(FILES / "lx_wall.xml", [(50, 50), (50, 49.9)]) == pytest.approx([20, 22])
    assert same_points(points_of(FILES / "lx_pntref.xml"),
                       [(0, 0, 10), (100, 0, 10), (100, 100, 10), (0, 100, 10)])
    lost = (FILES / "lx_pntref.xml").read_text().replace('pntRef="4"', 'pntRef="44"')
    assert '"44"' in refusal(saved(lost, "a.xml"))


def test_landxml_faces_mark_their_breaklines():
    text = (FILES / "lx_mm.xml").read_text().replace("<F>1 2 3", '<F b="4">1 2 3')
    cota("tin", saved(text.replace("<F>1 3 4", '<F b="1">1 3 4'), "a.xml"), "b.xml")
    lines = re.findall("<PntList3D>(.*?)<", Path("b.xml").read_text())
    assert lines in (["0 0 10 100 100 10"], ["100 100 10 0 0 10"])


@pytest.mark.parametrize("old, new", [
    ("", ""), ('<CgPoint name="5" DTMAttribute="donotinclude">50 50 7</CgPoint>',
               '<CgPoints DTMAttribute="DoNotInclude"><CgPoint>50 50 7</CgPoint></CgPoints>'
               "<CgPoint>20 20 10</CgPoint>")])
def test_landxml_points_that_are_marked_to_be_left_out(old, new):
    path = saved((FILES / "lx_donotinclude.xml").read_text().replace(old, new), "a.xml")
    assert heights_at(path, [(50, 50)]) == 10
    assert (info(path)["passed_over"], info(path)["points"]) == (1, 5 if new else 4)


@pytest.mark.parametrize("order", itertools.permutations(range(3)))
def test_landxml_curves_list_their_points_in_any_order(order):
    text = (FILES / "lx_curve_order.xml").read_text()
    parts = re.findall(r"<(?:Start|End|Center)>.*?</\w+>", text)
    cota("lines", saved(text.replace("".join(parts), "".join(parts[i] for i in order)), "a.xml"),
         "a.gpkg")
    (_, line), = read_features("a.gpkg")
    assert line.Length() == pytest.approx(10 * np.pi, rel=1e-3)


def test_landxml_points_with_only_a_latitude_are_counted():
    assert info(FILES / "lx_latlon.xml")["no_position"] == {"count": 1, "first": [6]}


def test_landxml_boundaries_need_not_be_closed():
    assert cota("info", FILES / "lx_open_boundary.xml").stderr == ""


@pytest.mark.parametrize("encoding, name", [
    ("windows-1251", "Земля"), ("windows-1250", "Łąka"), ("Shift_JIS", "現況地形ｱ表"),
    ("GB2312", "原地面"), ("Big5", "地形"), ("EUC-KR", "지형"), ("UTF-16", "Земля")])
def test_landxml_in_any_encoding(encoding, name):
    text = (FILES / "lx_cp1251.xml").read_text("cp1251").replace("Земля", name)
    Path("a.xml").write_text(text.replace("windows-1251", encoding), encoding)
    assert info("a.xml", "-l", name)["faces"] == 2


def test_landxml_attributes_are_read_whole():
    text = re.sub('height="[^"]*"', 'height="2,5"', (FILES / "lx_wall.xml").read_text())
    assert 'height="2,5" is not a number' in refusal(saved(text, "a.xml"))


def test_a_second_table_is_refused_at_its_header():
    assert re.search("line 4 .* another table", refusal(FILES / "two_tables.txt"))
    rows = rows_of(POINTS)
    assert "another table" in refusal(saved(f"E,N,Z\n{rows}\nStation,Offset,Cut\n{rows}"))
    remarks = f"E N Z\n{rows}end of day\n{rows}Signed By Surveyor\n".replace(",", " ")
    assert info(saved(remarks))["points"] == 24


def test_raw_observations_are_not_taken_for_coordinates():
    polar = np.random.default_rng(1).uniform([0, 86, 3], [360, 93, 60], (20, 3))
    assert "raw angles" in refusal(write_points("a.csv", polar, "Hz Angle,Zenith,Slope Dist"))
    assert "raw angles" in cota("info", saved(rows_of(polar))).stderr


def follows_advice(path, pattern):
    return info(path, *re.search(pattern, refusal(path))[0].split())


def test_rows_without_a_fix():
    assert "rows lie at 0, 0" in refusal(FILES / "nofix.csv")
    rows = np.loadtxt(FILES / "nofix.csv", delimiter=",")
    report = follows_advice(FILES / "nofix.csv", r"-spat( [\d.]*\d){4}")
    assert report["points"] == (rows[:, 0] != 0).sum()


@pytest.mark.parametrize("row, letters", [("{i},{place}", "PENZ"), ("{i},7,{place},GS", "P_ENZD"),
                                          ("p{i},GS,10:31,{place}", "PD_ENZ")])
def test_the_suggested_columns_work(row, letters):
    path = saved("".join(row.format(i=i, place=place) + "\n"
                         for i, place in enumerate(rows_of(POINTS).split())))
    assert f"-columns {letters}" in refusal(path)
    assert same_points(points_of(path, "-columns", letters), POINTS)


def test_other_advice_works():
    assert follows_advice(FILES / "cass.dat", r"-columns PDENZ")["points"] == 12
    assert '-separator "~"' in refusal(saved(rows_of(POINTS).replace(",", "~")))
    assert "-separator" not in refusal(saved("no numbers\nat all\n"))


def test_columns_are_found_by_name_and_content():
    assert info(FILES / "collar.csv")["columns"] == {"x": "XCOLLAR", "y": "YCOLLAR", "z": "ZCOLLAR"}
    assert list(info(FILES / "gnss_global.csv")["columns"].values()) == [
        "Longitude", "Latitude", "Ellipsoidal height"]
    both = saved("E,N,Ellipsoidal height,H\n" + rows_of(POINTS).replace("\n", ",7\n"))
    assert info(both)["columns"]["z"] == "H"


def test_a_column_of_ellipsoidal_heights_gets_no_geoid_for_a_label():
    args = [FILES / "gnss_global.csv", "-s_srs", "EPSG:4326", "-t_srs", "EPSG:32632+5773"]
    assert not crs(info(*args)["crs"]["wkt"]).IsCompound()
    assert 45 < 301.2 - info(*args, "-convert_heights")["extent"]["zmin"] < 55


def test_a_place_in_degrees_is_named_as_it_was_given():
    assert "(20, 60)" in cota("tin", FILES / "lonlat_dup.csv", "a.2dm").stderr


def test_a_gpx_track():
    heights = [float(z) for z in re.findall("<ele>(.*?)<", (FILES / "track.gpx").read_text())]
    assert sorted(points_of(FILES / "track.gpx")[:, 2]) == sorted(heights)
    assert info(FILES / "track.gpx")["lines"] == 0


def test_a_warning_names_its_points():
    rows = "".join(f"P{i},{row}\n" for i, row in enumerate(rows_of(POINTS).split()))
    again = f"P99,{rows_of(POINTS[4:5] + [0, 0, 1])}"
    assert "points P4, P99 (" in cota("tin", saved(f"Point,E,N,Z\n{rows}{again}"), "a.2dm").stderr
