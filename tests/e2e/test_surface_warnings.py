"""No command gives a bridged, mixed or truncated surface in silence."""

import json
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal

from harness import DATA, cota, hills, read_raster, write_points
from las import las_bytes

SITE = DATA / "faults" / "site"
WEST, EAST = (DATA / "faults" / "files" / name for name in ("west.tif", "east.tif"))
STRIP = SITE / "bridged_a.csv"
CHANGE = ["-codes", "auto", "-base_codes", "auto", "-base", SITE / "nov.csv", SITE / "dec.csv"]


def said(*words):
    return cota(*words, "-q").stderr


def volume(*words):
    return json.loads(cota("volume", "-json", *words).stdout)


def test_every_command_warns_of_a_bridged_gap_alike():
    points = np.loadtxt(STRIP, delimiter=",", skiprows=1)[:, -3:]
    line = [*points[0, :2], *points[-1, :2]]
    hull = ["-alg", "linear"]
    warning = said("grid", *hull, STRIP, "dem.tif")
    assert "from every point" in warning and "-max_gap" in warning
    for words in (["volume", "-base", 20, STRIP], ["tin", STRIP, "t.gpkg"],
                  ["contour", STRIP, "c.gpkg"], ["sample", "-at", STRIP, STRIP, "s.csv"],
                  ["profile", "-along", *line, STRIP, "p.csv"], ["tile", "plan", STRIP, "job"]):
        assert warning in said(*words, *hull), words
    assert said("volume", "-base", STRIP, STRIP).count(warning) == 2
    advice = warning.split("-max_gap ")[1].split(",")[0]
    assert "from every point" not in said("volume", "-base", 20, "-max_gap", advice, STRIP)


def test_only_the_gaps_within_the_regions_count():
    points = hills(4000, origin=(0, 0))
    write_points("ring.csv", points[np.hypot(*(points[:, :2] - 500).T) > 420])
    measure = ["volume", "-base", "lowest", "ring.csv", "-regions"]
    assert "100% of the surface is farther" in said(*measure, 490, 490, 510, 510)
    assert not said(*measure, 30, 30, 60, 60)


def test_an_outline_that_cuts_through_the_change():
    assert "region 1 crosses 2.67 of change" in said("volume", *CHANGE,
                                                     "-regions", 1059, 5019, 1081, 5041)
    assert "-clipdst crosses 2.67" in said("volume", *CHANGE, "-clipdst", 1059, 5019, 1081, 5041)
    assert not said("volume", *CHANGE, "-regions", 1050, 5010, 1090, 5050)
    Path("halves.csv").write_text("id,WKT\n" + "".join(
        f'{a},"POLYGON(({a} 5010,{b} 5010,{b} 5050,{a} 5050,{a} 5010))"\n'
        for a, b in ((1050, 1070), (1070, 1090))))
    assert not said("volume", *CHANGE, "-regions", "halves.csv")


def test_a_level_is_the_earlier_ground_only_where_the_ground_lies_at_it():
    x, y = np.mgrid[0:101:2, 0:101:2].reshape(2, -1)
    write_points("cone.csv", np.c_[x, y, np.maximum(5 - np.hypot(x - 50, y - 50) / 4, 0)])
    write_points("slope.csv", np.c_[x, y, x / 10 - 3])
    half = ["volume", "-base", 0, "-regions", 10, 10, 50, 90]
    assert "crosses 5 of change, at (50, 50)" in said(*half, "cone.csv")
    assert not said(*half, "slope.csv")
    assert not said(*half, "-z_multiply", 0.07, "slope.csv")


def test_sections_that_end_in_the_change():
    sections = ["profile", *CHANGE, "p.csv", "-overwrite", "-along", 1050, 5030, 1090, 5030]
    assert "larger -width" in said(*sections, "-sections", 10, "-width", 16)
    assert not said(*sections, "-sections", 10, "-width", 50) and not said(*sections)
    assert "at station 20 of line 1" in said(*sections, "-along", 1050, 5030, 1070, 5030)


def test_a_resurvey_among_the_old_points():
    warning = said("volume", "-base", 100, SITE / "old.csv", SITE / "resurvey.csv")
    assert "old.csv and " in warning and "resurvey.csv overlap" in warning and "3 lower" in warning


@pytest.mark.parametrize("seed", range(4))
def test_sources_that_differ_are_told_from_halves_of_one_survey(seed):
    random = np.random.default_rng(seed)
    points = hills(3000, seed, origin=(0, 0))
    points[:, 2] += random.normal(0, 0.03, len(points))
    write_points("a.csv", points[:2000])
    rest = points[2000:]

    def overlap(second):
        return said("tin", "-overwrite", "a.csv", write_points("b.csv", second), "t.2dm")

    assert not overlap(rest)
    assert "lower throughout" in overlap(rest - [0, 0, 0.5])
    pile = np.hypot(*(rest[:, :2] - 400).T) < 120
    assert "higher at (" in overlap(rest + np.outer(pile, [0, 0, 8]))


def test_a_ditch_between_the_points_of_another_source_is_no_conflict():
    x, y = np.mgrid[0:101:20, 0:101:20].reshape(2, -1)
    write_points("field.csv", np.c_[x, y, 0 * x])
    write_points("ditch.csv", [(x + dx, y, z) for x in (30, 70) for y in range(1, 100, 4)
                               for dx, z in ((-3, 0), (-1, -2), (1, -2), (3, 0))])
    assert not said("tin", "field.csv", "ditch.csv", "t.2dm")


@pytest.mark.parametrize("alg", ["linear", "auto"])
def test_the_voids_of_several_rasters_are_those_of_their_mosaic(alg):
    gdal.BuildVRT("both.vrt", [str(WEST), str(EAST)]).FlushCache()
    grid = ["grid", "-alg", alg, "-tr", 2, 2]
    cota(*grid, WEST, EAST, "several.tif")
    cota(*grid, "both.vrt", "mosaic.tif")
    voids = np.isnan(read_raster("mosaic.tif")[0])
    np.testing.assert_array_equal(np.isnan(read_raster("several.tif")[0]), voids)
    assert voids[20:-20, 20:-20].any()


def test_voids_outlast_reprojection_and_only_a_survey_fills_them():
    area = volume("-base", 0, WEST, EAST)["area"]
    moved = volume("-base", 0, "-t_srs", "EPSG:32617", WEST, EAST)["area"]
    assert moved == pytest.approx(area, rel=0.01) and area < 0.9 * 790 * 390
    z, place = read_raster(WEST)
    row, col = np.nonzero(np.isnan(z))
    x, y = place[0] + 10 * col + 5, place[3] - 10 * row - 5
    write_points("soundings.csv", np.c_[x, y, 0 * x + np.nanmean(z)])
    assert volume("-base", 0, WEST, "soundings.csv")["area"] == pytest.approx(390 * 390)
    assert "bridges its nodata" in said("tile", "plan", WEST, EAST, "job")


def test_a_source_that_a_filter_empties_is_named():
    Path("ground.las").write_bytes(las_bytes(hills(50), classes=np.full(50, 2)))
    Path("raw.las").write_bytes(las_bytes(hills(50, origin=(501100, 4400000)),
                                          classes=np.full(50, 1)))
    for sources in (["ground.las", "raw.las"], ["raw.las", "ground.las"]):
        for command, name in ((["tin"], "t.2dm"), (["tile", "plan"], "job")):
            assert "raw.las: no points are left after -class" in said(
                *command, "-overwrite", "-class", 2, *sources, name)
    assert "ground.las: no points are left after -spat" in said(
        "tin", "-spat", 501050, 0, 1e6, 1e7, "ground.las", "raw.las", "u.2dm")
    assert "no points" not in said("tile", "plan", "ground.las", "raw.las", "whole")
