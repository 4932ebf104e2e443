"""Flat areas are level, and bands stay valid over walls and faults."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from harness import DATA, cota, hills, read_features, read_raster, write_points
from surveys import wkt, write_layer

LINES = DATA / "faults" / "lines"


def fill_over_100(box, *args):
    report = cota("volume", "-json", "-base", 100, "-clipdst", *box, *args).stdout
    return json.loads(report)["fill"]


@pytest.mark.parametrize("alg", ["auto", "linear", "clough_tocher"])
def test_pads_that_share_part_of_a_side_are_level(alg):
    args = ["-alg", alg, "-flat", LINES / "two_pads.csv", LINES / "level.csv"]
    cota("sample", "-at", write_points("at.csv", [(34, 60), (35.01, 60)], "x,y"), *args, "z.csv")
    assert np.genfromtxt("z.csv", delimiter=",", names=True)["z"] == pytest.approx([105, 101])
    assert fill_over_100((20, 50, 35, 65), *args) == pytest.approx(1125, rel=1e-4)
    assert fill_over_100((35, 55, 50, 70), *args) == pytest.approx(225, rel=1e-4)


def test_a_polygon_in_another_is_no_island_but_a_hole_or_a_closed_line_is():
    def fill(flats):
        return fill_over_100((20, 20, 80, 80), "-flat", flats, LINES / "level5.csv")

    assert fill(LINES / "pad_in_pad.csv") == pytest.approx(3600)
    yard, shed = (np.array([(a, a, 101), (b, a, 101), (b, b, 101), (a, b, 101), (a, a, 101)])
                  for a, b in [(20, 80), (40, 60)])
    holed = fill(write_layer("a.gpkg", [f"POLYGON Z ({wkt('', yard)[2:]},{wkt('', shed)[2:]})"]))
    assert abs(holed - 3600) > 100
    assert fill(write_layer("b.gpkg", [wkt("LINESTRING", ring) for ring in (yard, shed)])) == holed


def test_a_stored_tile_job_of_version_1_keeps_its_fault_lake_and_snap():
    shutil.copytree(DATA / "stored" / "tiles_1_lines", "job")
    Path("job/tiles").mkdir()
    cota("tile", "run", "job")
    cota("tile", "merge", "job", "tiled.tif")
    lake = "POLYGON ((3 3,18 3,18 18,3 18,3 3),(7 7,13 7,13 13,7 13,7 7))"
    cota("grid", "-alg", "linear", "-tr", 1, 1, "-snap", 3, "-flat", write_layer("l.gpkg", [lake]),
         "-faults", write_layer("f.gpkg", ["LINESTRING (22 -5,21 45)"]),
         "-breaklines", write_layer("b.gpkg", ["LINESTRING (25 5,35 30)"]),
         DATA / "stored" / "plane.csv", "whole.tif")
    np.testing.assert_allclose(read_raster("tiled.tif")[0], read_raster("whole.tif")[0], atol=1e-4)


def check_extended_bands(*args):
    cota("contour", "-p", "-extend", "-clipdst", 499980, 4399980, 500120, 4400120, *args, "b.gpkg")
    bands = read_features("b.gpkg")
    assert [fields for fields, band in bands if not band.IsValid()] == []
    assert sum(band.GetArea() for _, band in bands) == pytest.approx(140 * 140)


def test_extended_bands_are_valid_where_a_fault_crosses_a_wall():
    check_extended_bands("-i", 0.5, "-breaklines", LINES / "extend" / "breaklines.json",
                         "-faults", LINES / "extend" / "faults.json", LINES / "extend" / "p.csv")


@pytest.mark.parametrize("seed", range(4))
def test_extended_bands_are_valid_over_random_steps(seed):
    rng = np.random.default_rng(seed)
    wall, fault = rng.integers(0, 21, (2, 3, 3)) * [5, 5, 0.2] + [500000, 4400000, 100]
    check_extended_bands(
        "-i", 2, "-alg", ["auto", "linear"][seed % 2],
        "-breaklines", write_layer("wall.gpkg", [wkt("LINESTRING", wall + [0, 0, rise])
                                                 for rise in (0, 3)]),
        "-faults", write_layer("fault.gpkg", [wkt("LINESTRING", fault[:, :2])]),
        write_points("p.csv", hills(60, seed, 100)))
