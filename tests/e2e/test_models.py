"""-model and -streams, on made-up ground."""

from pathlib import Path

import numpy as np
import pytest

import clouds
import las
from harness import cota, read_raster, write_points

EAST, NORTH = 500000, 4400000
WINDOW = ["-txe", EAST, EAST + 200, "-tye", NORTH, NORTH + 200, "-tr", 2, 2]
X, Y = np.meshgrid(np.arange(1.0, 200, 2), np.arange(199.0, 0, -2))


def grid(*words):
    Path("dem.tif").unlink(missing_ok=True)
    done = cota("grid", *WINDOW, *words, "dem.tif")
    return read_raster("dem.tif")[0], done.stderr


def test_the_three_models_of_a_warehouse():
    points, _ = clouds.scan(clouds.warehouse, 0.6)
    points[:40, 2] += np.resize([-15, 60], 40) * clouds.inside(*(points[:40, :2] - [EAST, NORTH]).T,
                                                               5, 5, 195, 195)
    write_points("raw.csv", points)
    ground, top = clouds.warehouse(X, Y, None)
    clear = np.all([np.abs(clouds.warehouse(X + dx, Y + dy, None)[1] - top) < 1
                    for dx in (-5, 5) for dy in (-5, 5)], axis=0)
    for model, truth in [("dtm", ground), ("dsm", top), ("chm", top - ground)]:
        z, _ = grid("-model", model, "raw.csv")
        assert np.nanmax(np.abs(z - truth)[clear]) < 0.5, model
    assert np.nanmin(z) >= 0


def test_the_top_of_a_forest_has_no_pits():
    rng = np.random.default_rng(1)
    x, y = rng.uniform(0, 200, (2, 30000))
    z = np.where(rng.random(len(x)) < 0.3, 0, 20 + np.sin(x / 5))
    write_points("raw.csv", np.round(np.column_stack([x + EAST, y + NORTH, z]), 3))
    assert np.min(grid("-model", "chm", "raw.csv")[0][3:-3, 3:-3]) > 18


@pytest.mark.parametrize("scene", clouds.SCENES)
def test_only_trees_and_buildings_get_the_hint(scene):
    points, height = clouds.scan(scene, 0.5)
    write_points("bare.csv", points[height == 0])
    assert "-model" not in grid("-alg", "linear", "bare.csv")[1]
    if scene in (clouds.forest, clouds.photographed):
        assert "-model dtm" in grid("-alg", "linear", write_points("raw.csv", points))[1]


def test_a_ground_class_is_trusted_file_by_file():
    points, height = clouds.scan(clouds.warehouse, 0.3)
    is_west = points[:, 0] < EAST + 20
    on_stilts = points[is_west] + [0, 0, 3] * (points[is_west, 1:2] > NORTH + 190)
    Path("west.las").write_bytes(las.las_bytes(on_stilts, classes=2))
    Path("east.las").write_bytes(las.las_bytes(points[~is_west], classes=1))
    z, _ = grid("-model", "dtm", "-alg", "linear", "-spat", EAST, NORTH + 4, EAST + 200,
                NORTH + 200, "west.las", "east.las")
    assert z[2, 4] == pytest.approx(53.09, abs=0.15) and z[50, 50] == pytest.approx(51, abs=0.15)


def basin(has_echoes, fall=0.0):
    """A round lake at 10 m, with an island."""
    rng = np.random.default_rng(4)
    x, y = rng.uniform(0, 200, (2, 25000))
    radius = np.hypot(x - 100, y - 100)
    bank = 0.1 * np.maximum(radius - 60, 15 - radius)
    z = 10 + fall * x + np.maximum(bank, 0) + rng.normal(0, 0.03, len(x))
    kept = (bank > 0) | (has_echoes & (rng.random(len(x)) < 0.3))
    points = np.column_stack([x + EAST, y + NORTH, z])[kept]
    Path("lake.las").write_bytes(las.las_bytes(points, classes=np.where(bank > 0, 2, 9)[kept]))


@pytest.mark.parametrize("has_echoes", [True, False])
def test_a_lake_is_level_and_keeps_its_island(has_echoes):
    basin(has_echoes)
    z, report = grid("-model", "dtm", "lake.las")
    water = z[np.abs(np.hypot(X - 100, Y - 100) - 37.5) < 19]
    assert "lakes: 1" in report and np.ptp(water) < 1e-5 and abs(water[0] - 10) < 0.06
    assert z[50, 50] > 11


@pytest.mark.parametrize("has_echoes", [True, False])
def test_water_that_falls_is_no_lake(has_echoes):
    basin(has_echoes, fall=0.03)
    z, report = grid("-model", "dtm", "lake.las")
    assert "lakes" not in report and z[50, 70] - z[50, 30] == pytest.approx(2.4, abs=0.3)


def tiled(*words):
    cota("tile", "plan", "-size", 32, *WINDOW, *words, "job")
    cota("tile", "run", "job")
    cota("tile", "merge", "job", "tiled.tif")
    return read_raster("tiled.tif")[0]


@pytest.mark.parametrize("model", ["dtm", "chm"])
def test_tiles_of_a_model_equal_a_single_run(model):
    points, _ = clouds.scan(clouds.warehouse, 0.4)
    points = points[~clouds.inside(*(points[:, :2] - [EAST, NORTH]).T, 10, 8, 90, 30)]
    is_west = points[:, 0] < EAST + 100
    words = ["-model", model, "-alg", "linear", write_points("west.csv", points[is_west]),
             write_points("east.csv", points[~is_west])]
    z, report = grid(*words)
    assert "lakes: 1" in report and np.nanmax(z) < 53
    assert np.allclose(tiled(*words), z, 0, 1e-5, equal_nan=True)


def write_lines(path, lines, heights=None):
    Path(path).write_text("WKT,elev\n" + "".join(
        '"LINESTRING ({})",{}\n'.format(",".join(f"{x + EAST} {y + NORTH}" for x, y in line), z)
        for line, z in zip(lines, heights or [""] * len(lines))))
    return path


def profile(line, *words):
    """The surface at 400 places along a line."""
    line = np.array(line, float)
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(line, axis=0).T))]
    places = [np.interp(np.linspace(0, along[-1], 400), along, axis) for axis in line.T]
    write_points("at.csv", np.column_stack(places) + [EAST, NORTH], "x,y")
    Path("z.csv").unlink(missing_ok=True)
    done = cota("sample", "-at", "at.csv", *words, "z.csv")
    return np.genfromtxt("z.csv", delimiter=",", names=True)["z"], done.stderr


MAIN, BRANCH = [(10, 100), (190, 100)], [(60, 180), (120, 100)]


def valley(seed):
    """Falls to the east, rough, and dammed by a road at x = 150."""
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(0, 200, (2, 3000))
    z = 50 - 0.02 * x + 0.05 * np.abs(y - 100) + rng.normal(0, 0.1, len(x))
    return np.round(np.column_stack([x + EAST, y + NORTH, z + 2 * (np.abs(x - 150) < 6)]), 3)


@pytest.mark.parametrize("seed, main_way, branch_way", [(1, 1, 1), (2, -1, 1), (3, 1, -1)])
def test_streams_only_descend_and_change_nothing_else(seed, main_way, branch_way):
    write_points("shots.csv", valley(seed))
    words = ["-streams", write_lines("streams.csv", [MAIN[::main_way], BRANCH[::branch_way]]),
             "shots.csv"]
    for line in MAIN, [*BRANCH, MAIN[1]]:
        z, report = profile(line, *words)
        assert np.max(np.diff(z)) < 1e-6 and z[-1] == pytest.approx(46.2, abs=0.5)
    assert "would have to climb" in report and f"at ({EAST // 100 + 1}" in report
    change = grid("-alg", "linear", *words)[0] - grid("-alg", "linear", "shots.csv")[0]
    assert np.nanmax(np.abs(change[Y < 85])) < 1e-5


def test_a_shot_on_a_stream_keeps_its_height_or_is_named():
    bed = [(20, 10), (60, 9), (100, 9.6), (140, 8), (180, 7)]
    Path("shots.csv").write_text("point,x,y,z\n" + "".join(
        f"{10 * i + k},{EAST + x},{NORTH + 60 + 40 * k},{z + 3 * abs(k - 1)}\n"
        for i, (x, z) in enumerate(bed) for k in range(3)))
    line = [(20, 100), (180, 100)]
    z, report = profile(line, "-streams", write_lines("streams.csv", [line]), "shots.csv")
    assert np.interp([20, 60, 140, 180], np.linspace(20, 180, 400), z) == pytest.approx(
        [10, 9, 8, 7], abs=0.01)
    assert np.max(np.diff(z)) < 0 and "point 21" in report


def test_a_stream_meets_each_contour_at_its_height():
    tips = [30, 70, 150]
    contours = [[(200, 100 - (200 - x) / 2), (x, 100), (200, 100 + (200 - x) / 2)] for x in tips]
    line = [(30, 100), (150, 100)]
    words = ["-zfield", "elev", "-streams", write_lines("streams.csv", [line[::-1]]),
             write_lines("contours.csv", contours, [30, 20, 10])]
    z, _ = profile(line, *words)
    assert np.max(np.diff(z)) < 0
    assert np.interp(tips, np.linspace(30, 150, 400), z) == pytest.approx([30, 20, 10], abs=0.05)


def test_streams_in_tiles_and_in_depths():
    points = valley(1)
    words = ["-alg", "linear", "-streams", write_lines("streams.csv", [MAIN, BRANCH])]
    z, _ = grid(*words, write_points("shots.csv", points))
    assert np.allclose(tiled(*words, "shots.csv"), z, 0, 1e-5, equal_nan=True)
    depths, _ = grid(*words, "-a_srs", "EPSG:32616+5715",
                     write_points("depths.csv", points * [1, 1, -1]))
    assert np.allclose(-depths, z, 0, 1e-5, equal_nan=True)
