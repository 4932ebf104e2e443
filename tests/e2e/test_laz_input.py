"""LAZ and COPC, where LASzip is installed to make and to read them."""

import gzip
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest

from harness import DATA, cota, hills, program, read_raster
from las import copc_bytes, geokeys, las_bytes, laszip, laz_bytes, record
from surveys import info, points_of, refusal, same_points

POINTS = hills(300)
MANY = hills(110000)
LINEAR = ["-alg", "linear", "-tr", 10, 10, "-class", 2]


@pytest.fixture(autouse=True)
def needs_laszip(in_scratch_folder):
    if not laszip():
        pytest.skip("LASzip is not installed, and makes these files")
    probe = subprocess.run([program("cota"), "info", saved(laz_bytes(las_bytes(POINTS)), "p.laz")],
                           capture_output=True, text=True)
    if "built without LASzip" in probe.stderr:
        pytest.skip("Cota was built without LASzip")


def saved(data, name="a.laz"):
    Path(name).write_bytes(data)
    return name


@pytest.mark.parametrize("minor, form", [(2, 0), (2, 3), (4, 1), (4, 6), (4, 8)])
def test_each_format_gives_the_points_of_its_las_file(minor, form):
    classes = np.resize([2, 9, 5, 7, 2 if form < 6 else 66], 300)
    withheld = np.arange(300) % 7 == 0
    keys = record(34735, geokeys((1024, 1), (3072, 25830)))
    path = saved(laz_bytes(las_bytes(POINTS, minor, form, classes, withheld, [keys]), 64))
    kept = np.isin(classes, [2, 9]) & ~withheld
    assert same_points(points_of(path, "-class", "2,9"), POINTS[kept])
    assert info(path)["crs"]["code"] == "EPSG:25830"


@pytest.mark.parametrize("kind", ["chunks", "copc"])
def test_threads_and_tiles_give_the_dem_of_the_las_file(kind):
    classes = np.resize([2, 2, 5], len(MANY))
    las = saved(las_bytes(MANY, 2, 1, classes), "a.las")
    path = saved(copc_bytes(MANY, classes, [700, 52000, 3000, 48000, 6300]) if kind == "copc"
                 else laz_bytes(Path(las).read_bytes(), 7000))
    cota("grid", *LINEAR, las, "las.tif")
    cota("grid", *LINEAR, path, "laz.tif", env={"GDAL_NUM_THREADS": "3"})
    cota("tile", "plan", *LINEAR, "-size", 64, path, "job")
    cota("tile", "run", "job")
    cota("tile", "merge", "job", "tiled.tif")
    for dem in ["laz.tif", "tiled.tif"]:
        np.testing.assert_array_equal(read_raster(dem)[0], read_raster("las.tif")[0])


def test_a_chunk_size_of_0_means_that_it_varies():
    assert info(DATA / "faults" / "files" / "copc_chunk_size_0.laz")["points"] == 60


def test_a_stream_is_read_through_a_copy():
    path = saved(gzip.compress(laz_bytes(las_bytes(POINTS))), "a.laz.gz")
    Path("scratch").mkdir()
    assert same_points(points_of(path, env={"CPL_TMPDIR": "scratch"}), POINTS)
    assert not list(Path("scratch").iterdir())


@pytest.mark.parametrize("minor, form", [(2, 1), (4, 6)])
def test_damage_is_an_error(minor, form):
    data = laz_bytes(las_bytes(POINTS, minor, form), 64)
    start = struct.unpack_from("<I", data, 96)[0]
    for size in [start + 4, len(data) // 2, len(data) - 30, len(data) - 4]:
        assert "truncated" in refusal(saved(data[:size]))
    for at in [start + 200, len(data) // 2, len(data) - 250]:
        assert "corrupt" in refusal(saved(data[:at] + b"\x5a" * 16 + data[at + 16:]))
