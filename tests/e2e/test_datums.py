"""A site is moved between datums by a real operation, or not at all."""

import json
from pathlib import Path

import numpy as np
import pytest
from osgeo import osr

from harness import DATA, cota, read_raster, write_points
from surveys import crs, info, moved, points_of, refusal, same_points, write_point_layer

FILES = DATA / "faults" / "files"
SQUARE = np.array([[0, 0, 10], [1, 0, 10], [1, 1, 10], [0, 1, 10.0]])


def square(x, y, side=0.001):
    return SQUARE * [side, side, 1] + [x, y, 0]


def least(report):
    return report["extent"]["xmin"], report["extent"]["ymin"]


def volume(*args):
    return json.loads(cota("volume", "-json", *args).stdout)


def said(*args):
    return " ".join(cota("info", *args).stderr.split())


def test_a_gnss_frame_reaches_a_national_grid_by_way_of_wgs84():
    args = FILES / "gnss_london.csv", "-s_srs", "EPSG:9000", "-t_srs", "EPSG:27700"
    assert least(info(*args)) == pytest.approx((530588.3, 179571.1), abs=2)
    assert "good to" in said(*args)


@pytest.mark.parametrize("option", ["-regions", "-clipdst", "-clipsrc"])
def test_an_outline_takes_the_same_way(option):
    x, y = np.meshgrid(np.arange(530300, 530900, 2), np.arange(179400, 179900, 2))
    dense = write_points("dense.csv", np.column_stack([x.flat, y.flat, (x.ravel() - 530300) / 10]))
    found = volume(dense if option == "-clipsrc" else FILES / "bng_slope.csv", "-s_srs",
                   "EPSG:27700", "-base", 0, option, FILES / "site_itrf2014.geojson")
    assert found["fill"] == pytest.approx(250573, rel=0.05 if option == "-clipsrc" else 0.005)


def test_a_ballpark_shift_is_refused_and_the_advice_works():
    path = write_points("a.csv", square(-0.12, 51.5))
    airy = "+proj=longlat +ellps=airy"
    assert "+towgs84" in refusal(path, "-s_srs", airy, "-t_srs", "EPSG:32630")
    report = info(path, "-s_srs", airy + " +towgs84=375,-111,431", "-t_srs", "EPSG:32630")
    expected = moved(square(-0.12, 51.5), "EPSG:4277", "EPSG:32630").min(axis=0)[:2]
    assert least(report) == pytest.approx(expected, abs=15)

    beijing = write_point_layer("b.gpkg", square(116, 40), srs="EPSG:4610")
    other = write_point_layer("c.gpkg", square(116, 40), srs="EPSG:4326")
    assert "ballpark" in cota("info", other, beijing, status=1).stderr


def test_an_ellipsoid_alone_is_taken_for_the_other_datum_with_a_warning():
    args = write_points("a.csv", square(5e5, 4e6, 100)), "-s_srs", \
        "+proj=utm +zone=30 +ellps=GRS80", "-t_srs", "EPSG:25830"
    assert least(info(*args)) == pytest.approx((5e5, 4e6))
    assert "names no datum" in said(*args)


def test_a_poor_shift_is_a_warning_and_a_good_one_is_not():
    kansas = write_points("a.csv", square(-100, 40))
    assert "good to" in said(kansas, "-s_srs", "EPSG:4267", "-t_srs", "EPSG:32614", "-q")
    madrid = write_points("b.csv", square(-3, 40))
    assert said(madrid, "-s_srs", "EPSG:4326", "-t_srs", "EPSG:25830") == ""
    assert "outside the area" in said(kansas, "-s_srs", "EPSG:4230", "-t_srs", "EPSG:4326")


def test_the_epoch_moves_heights_too():
    def at(epoch):
        source = crs("EPSG:7912")
        source.SetCoordinateEpoch(epoch)
        return osr.CoordinateTransformation(source, crs("EPSG:6319")).TransformPoint(
            -100, 40, 10, epoch)

    path = write_points("a.csv", square(-100, 40))
    args = path, "-t_srs", "EPSG:6319", "-convert_heights", "-s_srs"
    assert abs(at(2000)[2] - at(2030)[2]) > 0.01
    for epoch in (2000, 2030):
        extent = info(*args, f"EPSG:7912@{epoch}")["extent"]
        assert [extent["xmin"], extent["ymin"]] == pytest.approx(at(epoch)[:2], abs=1e-8)
        assert extent["zmin"] == pytest.approx(at(epoch)[2], abs=1e-3)
    assert "date" in said(*args, "EPSG:7912") and "date" not in said(*args, "EPSG:7912@2020")


def test_southings_and_westings_keep_their_place():
    Path("named.csv").write_text("northing,easting,z\n1043000,743000,1\n1043100,743000,1\n"
                                 "1043000,743100,1\n")
    cota("tin", FILES / "lx_sjtsk.xml", "again.xml")
    assert "1043000 743000" in Path("again.xml").read_text()
    cota("tin", FILES / "lx_sjtsk.xml", "layer.gpkg")
    for source in ([FILES / "lx_sjtsk.xml"], ["again.xml"], ["layer.gpkg"],
                   ["named.csv", "-s_srs", "EPSG:5513"]):
        assert least(info(*source, "-t_srs", "EPSG:4326")) == pytest.approx((14.418, 50.087),
                                                                            abs=0.002)
    assert same_points(points_of("again.xml"), points_of(FILES / "lx_sjtsk.xml"))


def landxml(name, system):
    text = (FILES / "lx_vdatum_88.xml").read_text()
    start = text.index("<CoordinateSystem")
    Path(name).write_text(
        f"{text[:start]}<CoordinateSystem {system}/>{text[text.index('>', start) + 1:]}")
    return name


def test_landxml_states_its_vertical_datum():
    new, old = FILES / "lx_vdatum_88.xml", FILES / "lx_vdatum_29.xml"
    assert "datums differ" in cota("volume", new, "-base", old, status=1).stderr
    assert crs(info(new)["crs"]["wkt"]).IsSame(crs("EPSG:26910+5703"))
    spaced = landxml("a.xml", 'epsgCode="26910" verticalDatum="NAVD 88"')
    assert volume(new, "-base", spaced)["net"] == 0
    own = landxml("b.xml", 'epsgCode="26910" verticalDatum="Harbour datum"')
    assert "Harbour datum" in cota("volume", new, "-base", own, status=1).stderr
    cota("grid", "-outsize", 4, 4, own, "own.tif")
    assert np.allclose(read_raster("own.tif")[0], 10.8)


def test_a_datum_counts_on_a_local_grid_too():
    new = landxml("a.xml", 'verticalDatum="NAVD88"')
    old = landxml("b.xml", 'verticalDatum="NGVD29"')
    assert "datums differ" in cota("volume", new, "-base", old, status=1).stderr
    assert "mixed as they are" in said(new, old)
    assert volume(new, "-base", old, "-s_srs", "none")["net"] == 0
