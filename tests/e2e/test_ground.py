"""cota ground, on made-up clouds whose ground is known."""

import struct
from pathlib import Path

import numpy as np
import pytest

import clouds
import las
from harness import cota, read_raster, write_points


def classify(points, *options):
    write_points("raw.csv", points)
    cota("ground", "-overwrite", *options, "raw.csv", "out.csv")
    assert Path("out.csv").read_text().startswith("x,y,z,class\n")
    table = np.loadtxt("out.csv", delimiter=",", skiprows=1, ndmin=2)
    Path("out.csv").unlink()
    assert np.array_equal(table[:, :3], points)
    return table[:, 3]


def records_of(data):
    start, size = struct.unpack_from("<I", data, 96)[0], struct.unpack_from("<H", data, 105)[0]
    count = las.point_count(data)
    return np.frombuffer(data, np.uint8, count * size, start).reshape(count, size)


@pytest.mark.parametrize("density", [0.2, 1.5])
@pytest.mark.parametrize("scene", clouds.SCENES)
def test_the_ground_is_found(scene, density):
    points, height = clouds.scan(scene, density, seed=5)
    is_ground = classify(points) == 2
    assert np.mean(is_ground[height == 0]) > 0.98
    assert np.mean(is_ground[height > 4.5] if np.any(height > 4.5) else 0) < 0.1


def test_order_and_feet_change_nothing():
    points, _ = clouds.scan(clouds.stockpiles, 0.5)
    classes, order = classify(points), np.random.default_rng(1).permutation(len(points))
    assert np.array_equal(classify(points[order]), classes[order])
    in_feet = classify(points / 0.3048, "-s_srs", "EPSG:2992")
    assert np.mean(in_feet != classes) < 0.001


@pytest.mark.parametrize("density, side", [(1, 150), (200, 12)])
def test_low_outliers_are_noise(density, side):
    rng = np.random.default_rng(2)
    x, y = rng.uniform(0, side, (2, density * side**2))
    is_low = rng.random(len(x)) < 0.005
    z = 0.1 * x + rng.normal(0, 0.03, len(x)) - is_low * rng.uniform(2, 30, len(x))
    classes = classify(np.round(np.column_stack([x, y, z]), 3))
    assert np.all(classes[is_low] == 7) and np.mean(classes[~is_low] == 2) > 0.995


def test_a_roof_across_the_filters_blocks_and_a_far_point():
    rng = np.random.default_rng(3)
    x, y = rng.uniform(0, 1, (2, 60000)) * [[1200], [50]]
    is_roof = clouds.inside(x, y, 990, 10, 1060, 40)
    points = np.round(np.column_stack([x, y, 0.02 * x + 6 * is_roof]), 2)
    assert np.array_equal(classify(np.vstack([points, [9e4, 9e4, 0]]))[:-1] != 2, is_roof)


def test_what_is_wider_than_the_largest_building_is_ground():
    points, height = clouds.scan(clouds.warehouse, 0.3)
    assert np.mean(classify(points, "-largest_building", 50)[height > 0] == 2) > 0.9


@pytest.mark.parametrize("points", [[[1, 2, 3]], [[0, 0, 1], [1, 1, 1], [2, 2, 1]]])
def test_a_few_points_are_ground(points):
    assert np.all(classify(np.array(points, float)) == 2)


def raw_las(points, minor, form, classes=0, withheld=False):
    """With random bytes for every other attribute, and records before and after the points."""
    later = [las.record(9, b"after", True)] if minor == 4 else []
    data = bytearray(las.las_bytes(points, minor, form, classes, withheld,
                                   [las.record(8, b"before")], later))
    rows = records_of(data)
    free = [12, 13, *range(16 + (form >= 6), rows.shape[1])]
    rows[:, free] = np.random.default_rng(1).integers(0, 100, (len(rows), len(free)))
    rows[:, 14] = 0x11 if form >= 6 else 0x09
    return bytes(data)


@pytest.mark.parametrize("minor, form", [(0, 1), (2, 3), (4, 7)])
def test_only_the_classes_of_a_las_file_change(minor, form):
    points, height = clouds.scan(clouds.warehouse, 0.3)
    given = np.resize([0, 1, 2] * 20 + [9, 17, 7, 18], len(points))
    withheld = (np.arange(len(points)) == 5) & (minor > 0)
    before = raw_las(points, minor, form, given, withheld)
    Path("raw.las").write_bytes(before)
    cota("ground", "raw.las", "out.las")
    expected = bytearray(before)
    changes = (given <= 2) & ~withheld
    records_of(expected)[changes, 15 if form < 6 else 16] = np.where(height > 0, 1, 2)[changes]
    assert Path("out.las").read_bytes() == expected


def test_las_files_are_joined_and_a_folder_is_a_source():
    points, height = clouds.scan(clouds.warehouse, 0.3)
    order = np.argsort(points[:, 0] > 500100, kind="stable")
    points, height, half = points[order], height[order], np.sum(points[:, 0] <= 500100)
    Path("scan").mkdir()
    Path("scan/a.las").write_bytes(raw_las(points[:half], 4, 6))
    Path("scan/b.las").write_bytes(raw_las(points[half:], 4, 6))
    cota("ground", "scan", "out.las")
    data = Path("out.las").read_bytes()
    assert np.array_equal(records_of(data)[:, 16] == 2, height == 0)
    assert data[struct.unpack_from("<Q", data, 235)[0]:] == las.record(9, b"after", True)
    assert not cota("ground", "out.las", "out.csv").stderr.count("Warning")
    assert np.allclose(np.loadtxt("out.csv", delimiter=",", skiprows=1)[:, :3], points, 0, 1e-6)
    Path("scan/c.las").write_bytes(raw_las(points[:9], 2, 0))
    assert "without loss" in cota("ground", "scan", "mixed.las", status=1).stderr
    assert not Path("mixed.las").exists()


def test_a_table_becomes_las_with_its_crs():
    points, height = clouds.scan(clouds.warehouse, 0.3)
    cota("ground", "-s_srs", "EPSG:32616", write_points("raw.csv", points), "out.las")
    assert np.array_equal(records_of(Path("out.las").read_bytes())[:, 16] == 2, height == 0)
    assert "UTM zone 16N" in cota("info", "out.las").stdout


@pytest.mark.parametrize("minor, form", [(2, 3), (4, 7)])
def test_laz_is_written_and_read_back(minor, form):
    Path("raw.las").write_bytes(raw_las(clouds.scan(clouds.warehouse, 0.1)[0], minor, form))
    if not las.laszip():
        assert "without LASzip" in cota("ground", "raw.las", "out.laz", status=2).stderr
        return
    cota("ground", "raw.las", "out.las")
    cota("ground", "raw.las", "out.laz")
    cota("ground", "out.laz", "back.las")
    back = Path("back.las").read_bytes()
    assert np.array_equal(records_of(back), records_of(Path("out.las").read_bytes()))
    assert b"before" in back and (b"after" in back) == (minor == 4)
    query = ["-where", "PointSourceId > 9000 AND Red < 20000 AND ScanAngle > 30", "-zfield",
             "intensity", "-json"]
    assert cota("info", *query, "out.laz").stdout.split('"points"')[1] == cota(
        "info", *query, "out.las").stdout.split('"points"')[1]


@pytest.mark.parametrize("minor, form", [(2, 3), (4, 7)])
def test_where_and_zfield_read_las_attributes(minor, form):
    points, _ = clouds.scan(clouds.cliff, 0.1)
    data = bytearray(raw_las(points, minor, form))
    rows, is_last = records_of(data), np.arange(len(points)) % 3 == 0
    rows[:, 14] = np.where(is_last, 2, 1) + (2 << (4 if form >= 6 else 3))
    intensity = rows[:, 12] + 256.0 * rows[:, 13]
    Path("raw.las").write_bytes(data)
    cota("ground", "-zfield", "Intensity", "raw.las", "all.csv")
    assert np.array_equal(np.loadtxt("all.csv", delimiter=",", skiprows=1)[:, 2], intensity)
    cota("grid", "-where", "return_number = NumberOfReturns AND intensity > 9000", "-alg",
         "count:radius=1000", "-outsize", 1, 1, "raw.las", "count.tif")
    assert read_raster("count.tif")[0][0, 0] == np.sum(is_last & (intensity > 9000))
    assert "Its fields: X" in cota("info", "-where", "colour = 1", "raw.las", status=2).stderr
