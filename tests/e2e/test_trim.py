"""-max_edge auto: what it takes off the outside, and what it must leave."""

import numpy as np
import pytest
from osgeo import ogr
from scipy import spatial

from harness import cota, read_raster, write_points


def covered(xy, places, *options):
    write_points("a.csv", np.c_[xy, 50 + 0.01 * (xy[:, 0] - xy[0, 0])])
    write_points("places.csv", np.asarray(places, float), "x,y")
    cota("sample", "-q", "-overwrite", "-alg", "linear", "-max_edge", "auto", "-at", "places.csv",
         *options, "a.csv", "z.csv")
    return np.isfinite(np.genfromtxt("z.csv", delimiter=",", skip_header=1, ndmin=2)[:, 2])


def horseshoe(seed):
    """Its bay is 30 < x < 70, y > 30. A yard around (15, 15) has no shots."""
    rng = np.random.default_rng(seed)
    xy = (np.mgrid[:101:3, :101:3].reshape(2, -1).T + rng.uniform(-1, 1, (34 * 34, 2))).round(2)
    x, y = xy.T
    return xy[((abs(x - 50) > 20) | (y < 30)) & (np.hypot(x - 15, y - 15) > 9)]


@pytest.mark.parametrize("seed", range(3))
def test_a_bay_goes_but_every_shot_and_the_inside_stay(seed):
    xy = np.r_[horseshoe(seed), [[-80, 40]]]  # and a distant control point
    assert covered(xy, xy).all()
    places = [[50, 90], [50, 45], [-20, 70], [15, 15], [15, 60], [50, 15]]
    assert covered(xy, places).tolist() == [False] * 3 + [True] * 3
    assert covered(xy, places, "-max_edge", "none").all()


def test_the_outline_does_not_depend_on_the_origin_or_the_rows():
    xy, places = horseshoe(4), np.random.default_rng(4).uniform(-2, 102, (3000, 2))
    far = np.array([512345.0, 4412345.0])
    assert (covered(xy, places) == covered(xy[::-1] + far, places + far)).all()


def test_it_stops_at_a_line():
    with open("fence.csv", "w") as file:
        file.write('WKT,id\n"LINESTRING Z(28.5 70 50,71.5 70 50)",1\n')
    found = covered(horseshoe(5), [[50, 90], [50, 69], [50, 45]], "-breaklines", "fence.csv")
    assert found.tolist() == [False, True, True]


@pytest.mark.parametrize("step", [4, 1, 0.1])
def test_the_ground_between_sections_stays(step):
    rng = np.random.default_rng(6)
    along = np.arange(0, 100, step)
    xy = np.concatenate([np.c_[along + rng.uniform(-5, 5), y + np.sin(along / 9 + y)]
                         for y in 20 * np.arange(6) + rng.uniform(-4, 4, 6)])
    places = rng.uniform([10, 6], [90, 94], (500, 2))
    assert covered(xy + rng.normal(0, 0.05, xy.shape), places).all()


def test_slivers_go():
    xy = np.mgrid[:200:5, :50:5].reshape(2, -1).T
    xy = xy + np.random.default_rng(7).normal(0, 0.3, xy.shape)
    write_points("a.csv", np.c_[xy, xy[:, 0]])
    cota("tin", "-q", "-max_edge", "auto", "a.csv", "a.2dm")
    rows = [line.split() for line in open("a.2dm")]
    points = np.array([row[2:4] for row in rows if row[:1] == ["ND"]], float)
    faces = np.array([row[2:5] for row in rows if row[:1] == ["E3T"]], int) - 1

    def longest(corners):
        return np.linalg.norm(corners - np.roll(corners, 1, 1), axis=2).max()
    assert longest(points[faces]) < 20 < 50 < longest(xy[spatial.Delaunay(xy).simplices])
    assert len(np.unique(faces)) == len(xy)


def test_a_stored_job_keeps_it():
    xy = horseshoe(8)
    write_points("a.csv", np.c_[xy, xy[:, 0]])
    for output in ("a.tif", "a.cota"):
        cota("grid", "-q", "-alg", "linear", "-max_edge", "auto", "-tr", 2, 2, "a.csv", output)
    cota("grid", "-q", "a.cota", "b.tif")
    z = read_raster("a.tif")[0]
    assert 0.25 < np.isnan(z).mean() < 0.4
    assert np.array_equal(z, read_raster("b.tif")[0], equal_nan=True)


def test_a_method_without_triangles_refuses_it():
    xy = horseshoe(9)
    write_points("a.csv", np.c_[xy, xy[:, 0]])
    told = cota("grid", "-alg", "invdist", "-max_edge", "auto", "a.csv", "a.tif", status=2).stderr
    assert "no triangles" in told


def test_a_map_trims_unless_it_is_told_where_to_end():
    xy = horseshoe(10)
    write_points("a.csv", np.c_[xy, xy[:, 0]])

    def bay_contour_end(*options):
        cota("map", "-q", "-overwrite", "-fl", 50, *options, "a.csv", "a.gpkg")
        source = ogr.Open("a.gpkg")
        return max(line.geometry().GetEnvelope()[3] for layer in source for line in layer
                   if line.geometry() and line.geometry().GetDimension() == 1 and
                   np.allclose(line.geometry().GetEnvelope()[:2], 50, atol=3))
    assert bay_contour_end() < 40
    for options in (["-max_edge", "none"], ["-clipdst", 0, 0, 100, 100]):
        assert bay_contour_end(*options) > 90
    cota("map", "-q", "-alg", "invdist", "a.csv", "no_triangles.png")


def test_the_warning_of_gaps_names_it_and_is_answered_by_it():
    xy = np.random.default_rng(11).uniform(0, 100, (4000, 2))
    xy = xy[xy.min(1) < 15]
    write_points("a.csv", np.c_[xy, xy[:, 0]])
    assert "-max_edge auto" in cota("grid", "-alg", "linear", "a.csv", "a.tif").stderr
    told = cota("grid", "-alg", "linear", "-max_edge", "auto", "a.csv", "b.tif").stderr
    assert "farther" not in told


def test_lone_corner_shots_keep_the_ground_around_dense_work():
    xy = np.random.default_rng(12).uniform(15, 85, (900, 2))
    corners = [[0, 0], [100, 0], [100, 100], [0, 100]]
    assert covered(np.r_[xy, corners], [[50, 5], [5, 50], [95, 50], [50, 95]]).all()
