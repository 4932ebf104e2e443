"""cota map: pictures are read back as pixels, SVG as XML and PDF by its page."""

import os
import re
import resource
import signal
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import ndimage

from harness import SAMPLES, cota, hills, open_dataset, run, write_points

SVG = "{http://www.w3.org/2000/svg}"
SQUARE = np.array([[0, 0], [100, 0], [0, 100], [100, 100]], float)


def draw(source, *options, size=300):
    """The picture as rows of red, green and blue."""
    if not isinstance(source, (str, Path)):
        source = write_points("points.csv", source)
    if str(source).endswith(".csv") and "-alg" not in options:
        options += ("-alg", "linear")
    cota("map", "-overwrite", "-size", size, *options, source, "map.png")
    return open_dataset("map.png").ReadAsArray().transpose(1, 2, 0).astype(int)


def slope(east, north, base=0):
    return np.column_stack([SQUARE, base + SQUARE @ [east, north]])


def box_of(mask):
    """Its width and height."""
    rows, cols = np.nonzero(mask)
    return np.ptp(cols) + 1, np.ptp(rows) + 1


def is_coloured(picture):
    return np.ptp(picture, axis=2) > 12


def test_bands_run_from_green_to_brown_with_north_up():
    picture = draw(slope(0, 1, base=-70), "-bare", "-shade", 0, "-i", 10)
    low, high = picture[-15, 20], picture[45, 20]
    assert picture.shape == (300, 300, 3)
    assert low[1] > low[0] + 30 and high[0] > high[1] + 30


def test_a_line_is_broken_under_its_label():
    options = ("-bare", "-shade", 0, "-colors", "none", "-fl", 50, "-label_height", 8)
    ink = draw(slope(0, 1), *options, "-label_spacing", 100, size=600).min(axis=2) < 230
    pieces = ndimage.find_objects(ndimage.label(ink, np.ones((3, 3)))[0])
    heights = [rows.stop - rows.start for rows, cols in sorted(pieces, key=lambda p: p[1].start)]
    assert [height > 20 for height in heights] == [False, True, True, False]


@pytest.mark.parametrize("kind", ["points", "raster", "south-up raster", "rotated raster"])
def test_the_light_comes_from_the_north_west(kind):
    from osgeo import gdal
    transform = {"south-up raster": (-20, 1, 0, -20, 0, 1),
                 "rotated raster": (-20, 0, 1, -20, 1, 0)}.get(kind, (-20, 1, 0, 20, 0, -1))
    col, row = np.meshgrid(np.arange(40) + 0.5, np.arange(40) + 0.5)
    x, y = (transform[i] + col * transform[i + 1] + row * transform[i + 2] for i in (0, 3))
    z = 10 * np.exp(-(x ** 2 + (y - 8) ** 2) / 50)
    source = np.column_stack([x.ravel(), y.ravel(), z.ravel()])
    if kind != "points":
        source, z[0, 0] = "hill.tif", -9999
        raster = gdal.GetDriverByName("GTiff").Create(source, 40, 40, 1, gdal.GDT_Float32)
        raster.SetGeoTransform(transform)
        raster.GetRasterBand(1).SetNoDataValue(-9999)
        raster.GetRasterBand(1).WriteArray(z)
        del raster
    options = ("-bare", "-fl", 99)
    light = (draw(source, *options) - draw(source, *options, "-shade", 0)).sum(axis=2)
    assert light[65, 125] > 10 and light[115, 175] < -60 and abs(light[250, 150]) <= 3


def test_flat_ground_has_one_colour_and_no_shade():
    flat = hills(50) * [1, 1, 0] + [0, 0, 12.3]
    picture = draw(flat, "-bare", "-alg", "clough_tocher")
    assert len(np.unique(picture[120:180, 120:180].reshape(-1, 3), axis=0)) == 1
    assert is_coloured(picture[150:151]).mean() > 0.7


@pytest.mark.parametrize("stretch", [(1, 1), (1000, 1), (1, 1000), (1e-6, 1e-6), (1e9, 1e9)])
def test_furniture_stays_on_the_page_at_any_shape(stretch):
    three = np.array([[0, 0, -5], [10, 1, 2], [4, 8, 3.5]]) * [*stretch, 1]
    picture = draw(three, "-title", "Long " * 60, "-points", "-tin", size=500)
    ink = picture.min(axis=2) < 250
    assert max(ink.shape) == 500 and min(ink.shape) > 200
    assert ink.sum() == ink[5:-5, 5:-5].sum() > 3000


def test_a_surface_that_goes_on_is_shaded_only_where_it_is_contoured():
    lon, lat = np.meshgrid(np.arange(-170, 180, 20), np.arange(-80, 90, 20))
    z = np.sin(np.radians(lon)) * np.cos(np.radians(lat))
    source = write_points("p.csv", np.column_stack([lon.flat, lat.flat, z.flat]), "lon,lat,z")
    options = (source, "-alg", "sphere", "-bare", "-paper", "A4")
    shaded, plain = (draw(*options, "-shade", shade).min(axis=2) < 250 for shade in (1, 0))
    assert box_of(shaded) == pytest.approx(box_of(plain), abs=1)


def test_longitude_is_shrunk_to_true_shape_across_the_antimeridian():
    corners = [[179, 59.5, 0], [-179, 59.5, 1], [179, 60.5, 2], [-179, 60.5, 3]]
    width, height = box_of(is_coloured(draw(write_points("p.csv", corners, "lon,lat,z"), "-bare")))
    assert width / height == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("srs, north, metres", [
    ("EPSG:32630", 4400000, 1000), ("EPSG:3857", 8399738, 501.3), ("EPSG:2263", 200000, 304.8)])
def test_the_scale_on_paper_is_round_and_true_on_the_ground(srs, north, metres):
    points = slope(0.1, 0) * [10, 10, 1] + [500000, north, 0]
    picture = draw(points, "-s_srs", srs, "-paper", "A4", "-bare", "-shade", 0, size=891)
    millimetres = box_of(is_coloured(picture))[0] / 3
    ratio = {1000: 6000, 501.3: 3000, 304.8: 2400}[metres]
    assert millimetres == pytest.approx(1000 * metres / ratio, abs=0.7)


def test_points_and_triangles_are_drawn_inside_the_boundary_only():
    options = (SAMPLES / "jacksboro.csv", "-bare", "-shade", 0, "-clipdst", SAMPLES / "site.shp")
    plain = draw(*options, size=500)
    for overlay in ("-points", "-tin"):
        changed = np.abs(draw(*options, overlay, size=500) - plain).max(axis=2) > 20
        outside = ndimage.binary_erosion(plain.min(axis=2) == 255, iterations=2)
        assert changed.sum() > 1000 and not (changed & outside).any()


def test_markup_and_bad_bytes_in_a_title_stay_text():
    markup = '</title><script>alert("&")</script>'
    title = os.fsdecode(markup.encode() + b"\xff\xed\xa0\x80\xef\xbf\xbf\x01\n\xc3\xb1\xe2")
    write_points("p.csv", slope(1, 0))
    for name in ("m.svg", "m.pdf", "m.png"):
        cota("map", "-alg", "linear", "-size", 200, "-title", title, "-font", title, "p.csv", name)
    tree = ElementTree.parse("m.svg")
    assert tree.find(f"{SVG}title").text == markup + "\ufffd" * 7 + "  ñ\ufffd"
    assert not any("script" in element.tag for element in tree.iter())


def test_a_pdf_is_an_a4_sheet_turned_to_suit_the_ground():
    write_points("p.csv", slope(1, 0) * [1, 2, 1])
    cota("map", "-alg", "linear", "-shade", 0, "p.csv", "m.pdf")
    box = re.search(r"Page size: +(\S+) x (\S+)", run("pdfinfo", "m.pdf").stdout)
    assert [round(float(side)) for side in box.groups()] == [595, 842]


def test_refusals_come_before_the_work():
    assert "PNG, PDF or SVG" in cota("map", "missing.csv", "m.jpg", status=2).stderr
    assert "-size" in cota("map", "-size", 99999, "missing.csv", "m.png", status=2).stderr


@pytest.mark.parametrize("name", ["m.png", "m.pdf", "m.svg"])
def test_a_failed_write_keeps_the_old_map(name):
    def cap_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    Path(name).write_text("old")
    done = cota("map", "-overwrite", "-alg", "linear", "-size", 200, SAMPLES / "akima_1978.csv",
                name, status=1, preexec_fn=cap_files)
    assert name in done.stderr and os.listdir() == [name] and Path(name).read_text() == "old"
