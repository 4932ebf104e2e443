"""-smooth: calm contours that keep to the ground, measured with GEOS and against known ground."""

import numpy as np
import pytest
from osgeo import ogr
from scipy import ndimage

from contour_checks import assert_bands_tile, segments, vertices, write_raster
from harness import cota, hills, host, open_dataset, read_features, write_points
from surveys import wkt, write_layer

INTERVAL, T = 0.5, 0.5 / 3
SMOOTH = ["-i", INTERVAL, "-smooth", "auto"]
GRID = (0, 0.5, 0, 100, 0, -0.5)
KNOLL, DITCH_X = (30, 42), 70


def field(x, y):
    """A gentle slope with a knoll in a hollow and a ditch, each two and a half tolerances tall."""
    knoll = np.exp(-((x - KNOLL[0])**2 + (y - KNOLL[1])**2) / 18)
    return 100 + 0.01 * y + 2.5 * T * (knoll - np.exp(-(x - DITCH_X)**2 / 2)) - 0.1 * knoll**0.09


def raster_of(ground, name="dem.tif", noise=0.0):
    y, x = np.mgrid[99.75:0:-0.5, 0.25:100:0.5]
    write_raster(name, ground(x, y) + np.random.default_rng(1).normal(0, noise, x.shape), GRID)
    return name


def cloud_of(ground, name="cloud.csv", noise=0.0, count=30000):
    random = np.random.default_rng(2)
    xy = random.uniform(0, 100, (count, 2))
    return write_points(name, np.column_stack([xy, ground(*xy.T) + random.normal(0, noise, count)]))


def method_for(source):
    return ["-alg", "linear"] * (source is cloud_of)


def lines_of(path):
    return [(fields["elev"], vertices(line)) for fields, line in read_features(path)]


def along(path):
    """x, y and the level at the vertices, and at three places between each two."""
    return np.vstack([np.column_stack([xy[:-1] + t * np.diff(xy, axis=0), [level] * (len(xy) - 1)])
                      for level, xy in lines_of(path) for t in (0, 0.25, 0.5, 0.75)])


def length_of(xy):
    return np.hypot(*np.diff(xy, axis=0).T).sum()


def degrees_a_metre(path):
    lines = [xy for _, xy in lines_of(path)]
    turns = [np.diff(np.unwrap(np.arctan2(*np.diff(xy, axis=0).T))) for xy in lines]
    return np.degrees(np.abs(np.concatenate(turns)).sum()) / sum(map(length_of, lines))


def assert_apart(path):
    lines = ogr.Geometry(ogr.wkbMultiLineString)
    for _, line in read_features(path):
        lines.AddGeometry(line)
    assert lines.IsSimple()
    ends = [tuple(end) for _, xy in lines_of(path) for end in np.unique(xy[[0, -1]], axis=0)]
    assert len(set(ends)) == len(ends)


def assert_bands_match(bands, lines, area):
    assert_bands_tile(bands, area)
    edges = {tuple(sorted(pair)) for _, band in read_features(bands) for polygon in band
             for ring in polygon for pair in zip(ring.GetPoints(), ring.GetPoints()[1:])}
    for rows in segments(lines).values():
        assert {tuple(sorted([tuple(row[:2]), tuple(row[2:])])) for row in rows} <= edges


def features_in(path):
    """Whether the knoll has its ring, and how far the ditch takes a contour uphill."""
    has_ring = any((xy[0] == xy[-1]).all() and np.hypot(*(xy.mean(axis=0) - KNOLL)) < 5
                   for _, xy in lines_of(path))
    return has_ring, max(xy[:, 1].max() for level, xy in lines_of(path) if level == 100.5) - 50


@pytest.mark.parametrize("source", [raster_of, cloud_of])
def test_noise_goes_and_features_stay(source):
    said = cota("contour", *SMOOTH, *method_for(source), source(field, noise=0.04), "a.gpkg").stderr
    assert "smoothed within 0.167" in said and "dropped" in said
    assert_apart("a.gpkg")
    assert degrees_a_metre("a.gpkg") < 8 and len(along("a.gpkg")) < 4 * 600
    assert all(length_of(xy) > 10 for _, xy in lines_of("a.gpkg") if (xy[0] == xy[-1]).all())
    has_ring, reach = features_in("a.gpkg")
    assert has_ring and reach > 15


def test_a_blur_that_is_as_calm_loses_them():
    raster_of(lambda x, y: ndimage.gaussian_filter(field(x, y), 10, mode="nearest"))
    cota("contour", "-i", INTERVAL, "dem.tif", "a.gpkg")
    has_ring, reach = features_in("a.gpkg")
    assert not has_ring and reach < 10


@pytest.mark.parametrize("source", [raster_of, cloud_of])
def test_a_plane_keeps_its_lines_up_to_edges_and_holes(source):
    def plane(x, y):
        return 100.013 + 0.03 * x - 0.02 * y

    holed = source is raster_of  # whose lines run on level for the last half cell
    path = source(lambda x, y: np.where(holed & (np.hypot(x, y - 50) < 9), np.nan, plane(x, y)))
    cota("contour", *SMOOTH, *method_for(source), path, "a.gpkg")
    x, y, level = along("a.gpkg").T
    assert np.abs(plane(x, y) - level).max() < (0.12 if holed else 0.01) * T


@pytest.mark.parametrize("seed", range(6))
def test_any_raster_gives_lines_apart_and_bands_that_match(seed):
    random = np.random.default_rng(seed)
    rows, cols = random.integers(1, 90, 2)
    z = ndimage.gaussian_filter(random.normal(0, 3 + 6 * seed, (rows, cols)), seed / 2 + 0.5)
    z = np.round(z) if seed % 3 == 2 else z
    z[random.random(z.shape) < 0.02 * (seed % 2)] = np.nan
    write_raster("a.tif", z, (5e5, 0.5, 0.1 * (seed % 2), 44e5, 0, 0.5 if seed == 4 else -0.5))
    cota("contour", *SMOOTH, "a.tif", "lines.gpkg")
    cota("contour", *SMOOTH, "-p", "a.tif", "bands.gpkg")
    assert_apart("lines.gpkg")
    assert_bands_match("bands.gpkg", "lines.gpkg", 0.25 * np.isfinite(z).sum())


def bumpy(count):
    points = hills(count)
    points[:, 2] += np.random.default_rng(3).normal(0, 1.5 * (count < 5000), count)
    return points


def corridor(count):
    """A bent strip, whose hull is closed by long steep slivers."""
    points = bumpy(count) - [5e5, 44e5, 0]
    points[:, 1] = points[:, 1] / 50 + (points[:, 0] - 500)**2 / 2e4
    return points


@pytest.mark.parametrize("alg, points", [
    ("auto", bumpy(60)), ("linear", bumpy(400)), ("tps", bumpy(150)),
    ("natural_neighbor", bumpy(150)), ("clough_tocher", bumpy(6000)), ("linear", corridor(150))])
def test_lines_stay_within_the_tolerance_of_the_surface(alg, points):
    args = ["-alg", alg, write_points("a.csv", points)]
    cota("contour", "-i", 4, "-smooth", 1, *args, "lines.gpkg")
    cota("contour", "-i", 4, "-smooth", 1, "-p", *args, "bands.gpkg")
    cota("contour", "-i", 4, "-p", *args, "plain.gpkg")
    places = along("lines.gpkg")
    cota("sample", "-at", write_points("at.csv", places[:, :2], "x,y"), *args, "z.csv")
    miss = np.nanmax(np.abs(np.genfromtxt("z.csv", delimiter=",", names=True)["z"] - places[:, 2]))
    assert 0.1 < miss <= 1
    assert_apart("lines.gpkg")
    assert_bands_match("bands.gpkg", "lines.gpkg",
                       sum(band.GetArea() for _, band in read_features("plain.gpkg")))


def test_rugged_ground_is_not_taken_for_noise():
    z = np.random.default_rng(5).normal(500, 30, (60, 60))
    write_raster("a.tif", z, (0, 500, 0, 0, 0, -500))
    cota("contour", "-i", 30, "-smooth", 10, "a.tif", "a.gpkg")
    x, y, level = np.vstack([np.column_stack([xy, [level] * len(xy)])
                             for level, xy in lines_of("a.gpkg")]).T
    given = ndimage.map_coordinates(z, [-y / 500 - 0.5, x / 500 - 0.5], order=1, mode="nearest")
    assert np.abs(given - level).max() <= 10


def test_the_leaps_in_a_tree_are_not_followed():
    def tree(x, y):
        crown = np.hypot(x - 50, y - 50) < 15
        return 100 + 0.02 * x + 15 * crown * np.random.default_rng(6).random(len(x))

    args = ["-alg", "linear", "-i", 2, cloud_of(tree, count=6000)]
    cota("contour", *args, "plain.gpkg")
    cota("contour", *args, "-smooth", "auto", "a.gpkg")
    assert len(read_features("a.gpkg")) < len(read_features("plain.gpkg")) / 2


def test_a_breakline_stays_sharp():
    def valley(x, y):
        return 100.1 + 0.02 * y + 0.05 * abs(x - 50)

    line = write_layer("line.gpkg", [wkt("LINESTRING", [[50, y, valley(50, y)] for y in (0, 100)])])
    cota("contour", *SMOOTH, "-breaklines", line, cloud_of(valley, count=8000), "a.gpkg")
    for level, xy in lines_of("a.gpkg"):
        if 100.2 < level < 102:
            tip = np.argmax(xy[:, 1])
            assert xy[tip] == pytest.approx([50, (level - 100.1) / 0.02], abs=0.02)
            for side in xy[[tip - 1, tip + 1]] - xy[tip]:
                assert abs(side[1] / side[0]) == pytest.approx(2.5, rel=0.05)


@pytest.mark.parametrize("rise", [-0.3, 0.3])
def test_level_ground_on_a_level_gets_no_lines(rise):
    raster_of(lambda x, y: 100 + rise * np.maximum(np.hypot(x - 50, y - 50) - 30, 0))
    cota("contour", *SMOOTH, "dem.tif", "a.gpkg")
    on_level = [xy for level, xy in lines_of("a.gpkg") if level == 100]
    assert len(on_level) == (rise < 0)
    assert all(np.hypot(*(xy - 50).T).min() > 26 for xy in on_level)


@pytest.mark.parametrize("bands", [False, True])
def test_tiles_give_the_lines_of_a_single_run(bands):
    random = np.random.default_rng(4)
    xy = random.uniform(0, 1, (60000, 2)) * [1500, 40]
    z = 100 + np.sin(xy[:, 0] / 37) * np.cos(xy[:, 1] / 19) + random.normal(0, 0.03, len(xy))
    args = ["-alg", "linear", *SMOOTH, *["-p"] * bands,
            write_points("a.csv", np.column_stack([xy, z]))]
    cota("contour", *args, "single.gpkg")
    cota("tile", "plan", "-tr", 1, 1, "-size", 400, *args, "job")
    cota("tile", "run", "job")
    assert "no partner" not in cota("tile", "merge", "job", "tiled.gpkg").stderr
    single, tiled = read_features("single.gpkg"), read_features("tiled.gpkg")
    assert len(single) == len(tiled) > 3
    measure = ogr.Geometry.GetArea if bands else ogr.Geometry.Length
    assert sorted(measure(shape) for _, shape in tiled) == pytest.approx(
        sorted(measure(shape) for _, shape in single), rel=1e-9)
    assert open_dataset("tiled.gpkg").GetLayer(0).GetMetadataItem("COTA_SMOOTH") == "0.1667"


def test_a_clip_and_the_threads_change_no_line():
    path = cloud_of(field, noise=0.04, count=8000)
    cota("contour", *SMOOTH, path, "whole.gpkg", env={"GDAL_NUM_THREADS": "1"})
    cota("contour", *SMOOTH, "-clipdst", 20, 30, 40, 60, path, "part.gpkg")
    whole = {tuple(at) for _, xy in lines_of("whole.gpkg") for at in xy}
    inner = {tuple(at) for _, xy in lines_of("part.gpkg") for at in xy[1:-1]}
    assert inner and inner <= whole


def test_stored_jobs_and_connection_strings_smooth_too():
    path = cloud_of(field, noise=0.04, count=6000)
    cota("contour", *SMOOTH, path, "direct.gpkg")
    cota("contour", *SMOOTH, path, "job.cota")
    for index, source in enumerate(["job.cota", f"COTA:{path}?i=0.5&smooth=auto"]):
        host("ogr2ogr", f"{index}.gpkg", source, "contour")
        assert np.array_equal(along(f"{index}.gpkg"), along("direct.gpkg"))


def test_a_map_smooths_rasters_and_clouds_unasked():
    def smooths(*args):
        return "smoothed" in cota("map", "-overwrite", "-size", 200, *args, "a.png").stderr

    assert smooths(raster_of(field)) and not smooths("-smooth", "none", "dem.tif")
    assert smooths("-alg", "linear", cloud_of(field, count=50000))
    survey = write_points("survey.csv", hills(100))
    assert not smooths(survey) and smooths("-fl", 100, 110, "-smooth", "auto", survey)


@pytest.mark.parametrize("value", ["-1", "lots", "nan"])
def test_a_bad_tolerance_is_refused(value):
    done = cota("contour", "-smooth", value, raster_of(field), "a.gpkg", status=2)
    assert "-smooth cannot be" in done.stderr
