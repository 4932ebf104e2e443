"""In the formats that GDAL parses, no damaged number becomes a plausible one."""

import re
import zipfile
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal

from harness import DATA, cota
from surveys import info, points_of, refusal, same_points, write_point_layer

FILES = DATA / "faults" / "files"
POINTS = np.array([(7 + i % 4 / 100, 45 + i // 4 / 100, 10.25 + i) for i in range(11)]
                  + [(7.125, 45.375, 12.75)])
SLIPS = [("12.75", "12,75"), ("12.75", "1x2.75"), ("45.375", "45,375"), ("45.375", "")]


def damaged(path, old, new):
    text = Path(path).read_text()
    assert old in text
    Path(path).write_text(text.replace(old, new))
    return path


def translated(path, driver):
    if driver == "GPX":
        Path(path).write_text('<gpx version="1.1">' + "".join(
            f'<wpt lat="{y}" lon="{x}"><ele>{z}</ele></wpt>' for x, y, z in POINTS) + "</gpx>")
        return path
    write_point_layer("a.gpkg", POINTS, srs="EPSG:4326")
    gdal.VectorTranslate(path, "a.gpkg", format=driver)
    return path


@pytest.mark.parametrize("path, driver", [
    ("a.gpx", "GPX"), ("a.kml", "KML"), ("a.gml", "GML"), ("a.geojson", "GeoJSON"),
    ("a.geojsonl", "GeoJSONSeq"), ("a.gmt", "OGR_GMT")])
def test_vectors(path, driver):
    assert same_points(points_of(translated(path, driver)), POINTS)
    sound = Path(path).read_text()
    for old, new in SLIPS:
        Path(path).write_text(sound)
        refusal(damaged(path, old, new))


def test_the_message_gives_the_line_and_the_value():
    assert 'line 1: "45,002" is not a number' in refusal(FILES / "comma_lat.gpx")
    path = damaged(translated("a.kml", "KML"), "12.75", "12,75")
    text = Path(path).read_text()
    line = text[:text.index("12,75")].count("\n") + 1
    assert f'line {line}: "7.125,45.375,12,75"' in refusal(path)
    if gdal.GetDriverByName("LIBKML"):
        with zipfile.ZipFile("a.kmz", "w") as packed:
            packed.write(path, "doc.kml")
        assert "12,75" in refusal("a.kmz")


def test_loose_but_sound_coordinates():
    damaged(translated("a.kml", "KML"), "7.125,45.375,", "\n 7.125, 45.375, ")
    assert info("a.kml")["points"] == 12
    measured = ",".join(f"[{x},{y},{z},1700000000]" for x, y, z in POINTS)
    Path("a.geojson").write_text(
        f'{{"type": "MultiPoint", "note": "\\"coordinates\\"", "coordinates": [{measured}]}}')
    assert info("a.geojson")["points"] == 12


@pytest.mark.parametrize("driver", ["AAIGrid", "GSAG", "ZMap"])
def test_grids(driver):
    grid = gdal.GetDriverByName("MEM").Create("", 4, 3, 1, gdal.GDT_Float64)
    grid.SetGeoTransform((0, 1, 0, 3, 0, -1))
    grid.GetRasterBand(1).WriteArray(POINTS[::-1, 2].reshape(3, 4))
    gdal.Translate("a.grd", grid, format=driver)
    sound = Path("a.grd").read_text()
    assert info("a.grd")["points"] == 12
    assert '"1x2.75' in refusal(damaged("a.grd", "12.75", "1x2.75"))
    assert "1x2.75" in cota("contour", "a.grd", "a.gpkg", status=1).stderr
    Path("a.grd").write_text(sound)
    if driver == "AAIGrid":
        assert 12.75 in points_of(damaged("a.grd", "12.75", "12,75"))[:, 2]
        assert "11 values" in refusal(damaged("a.grd", "12,75", ""))
        Path("a.grd").write_text(sound.rstrip()[:-1])
        assert "truncated" in refusal("a.grd")
    else:
        assert '"12,75' in refusal(damaged("a.grd", "12.75", "12,75"))


def test_a_vrt_of_columns():
    Path("a.csv").write_text("a;b;c\n" + "".join(f"{x};{y};{z}\n" for x, y, z in POINTS))
    Path("a.vrt").write_text(
        '<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>a.csv</SrcDataSource>'
        '<GeometryField encoding="PointFromColumns" x="a" y="b" z="c"/>'
        '</OGRVRTLayer></OGRVRTDataSource>')
    damaged("a.csv", "12.75", "12,75")
    assert same_points(points_of("a.vrt"), POINTS)
    damaged("a.csv", "45.375", "4x5.375")
    assert info("a.vrt")["no_position"]["count"] == 1


@pytest.mark.parametrize("text", ["12,75", ""])
def test_text_in_a_numeric_column_of_a_geopackage(text):
    write_point_layer("a.gpkg", POINTS[:, :2], level=POINTS[:, 2].tolist())
    gdal.OpenEx("a.gpkg", gdal.OF_UPDATE).ExecuteSQL(
        f"UPDATE survey SET level = '{text}' WHERE fid = 12")
    assert info("a.gpkg", "-zfield", "level", "-where", "fid < 12")["points"] == 11
    assert "feature 12" in refusal("a.gpkg", "-zfield", "level", "-where", "fid > 0")


def test_a_numeric_field_of_a_shapefile():
    write_point_layer("a.shp", POINTS[:, :2], level=POINTS[:, 2].tolist())
    Path("a.dbf").write_bytes(Path("a.dbf").read_bytes().replace(b"12.75", b"12,75"))
    assert "12,75" in refusal("a.shp", "-zfield", "level", "-where", "1 = 1")


def test_a_workbook_with_many_drawings_is_sound_unless_it_is_cut():
    assert info(FILES / "workbook_a.xlsx")["points"] == 30
    Path("a.xlsx").write_bytes((FILES / "workbook_a.xlsx").read_bytes()[:-900])
    assert "truncated" in refusal("a.xlsx")


@pytest.mark.parametrize("old, new", [(r"<(/?)(?=\w)", r"<\1x:"), (r' r="\w+"', "")],
                         ids=["prefixes", "no numbers"])
def test_workbooks_as_other_libraries_write_them(old, new):
    with zipfile.ZipFile(FILES / "workbook_a.xlsx") as book, zipfile.ZipFile("a.xlsx", "w") as out:
        for name in book.namelist():
            text = re.sub("<Override[^>]*drawing[^>]*>", "", book.read(name).decode())
            if "sheet1" in name:
                text = re.sub(old, new, text).replace("xmlns=", 'xmlns:x="x" xmlns=')
            out.writestr(name, text)
    assert same_points(points_of("a.xlsx"), points_of(FILES / "workbook_a.xlsx"))
