"""The default surface on made-up sites with known ground, shot as a surveyor would."""

import runpy

import numpy as np
import pytest
from osgeo import ogr
from scipy import spatial

from harness import DATA, ROOT, cota, read_features, read_raster, write_points
from test_default import heights

make_site = runpy.run_path(str(ROOT / "tests" / "bench" / "made_sites.py"))["make"]
make_survey = runpy.run_path(str(ROOT / "tests" / "bench" / "survey_cases.py"))["make"]
FAULTS = DATA / "faults" / "default"


def places_in(points, count=4000):
    xy = points[:, :2]
    places = np.random.default_rng(1).uniform(xy.min(axis=0), xy.max(axis=0), (count, 2))
    return places[spatial.Delaunay(xy).find_simplex(places) >= 0]


def surface_of(points, places, *options):
    return heights(write_points("shots.csv", points), places, *options)


def rings_without_a_shot(source, points, *options):
    cota("contour", "-q", "-overwrite", *options, source, "lines.gpkg")
    shots = ogr.CreateGeometryFromWkt(
        "MULTIPOINT (" + ",".join(f"{x} {y}" for x, y in points[:, :2]) + ")")
    return sum(line.IsRing() and not ogr.ForceToPolygon(line).Intersects(shots)
               for _, line in read_features("lines.gpkg"))


@pytest.mark.parametrize("seed", [4, 5])
@pytest.mark.parametrize("name, centimetres", [
    ("cone", 8), ("pad", 2.5), ("ditch", 4), ("river", 18), ("plane", 1.5), ("tracks", 4.5)])
def test_the_ground_is_found_without_codes(name, centimetres, seed):
    site = make_site(name, seed)
    places = places_in(site.points)
    places = places[site.inside(*places.T)]
    miss = surface_of(site.points, places) - site.truth(*places.T)
    assert 100 * np.sqrt(np.nanmean(miss ** 2)) < centimetres


@pytest.mark.parametrize("name, dam", [("ditch", 0.1), ("river", 0.2)])
def test_a_channel_has_no_dam(name, dam):
    site = make_site(name, 6)
    across = np.column_stack([site.channel.real.ravel(), site.channel.imag.ravel()])
    floor, true = (np.nanmin(z.reshape(site.channel.shape), axis=1)
                   for z in (surface_of(site.points, across), site.truth(*across.T)))
    assert (floor - true).max() < dam


def test_the_contours_of_a_cone_are_round():
    site = make_site("cone", 7)
    cota("contour", "-q", "-fl", 103, 106, write_points("cone.csv", site.points), "lines.gpkg")
    lines = read_features("lines.gpkg")
    assert len(lines) == 2
    for fields, line in lines:
        radii = np.hypot(*np.array(line.GetPoints())[:, :2].T)
        assert np.abs(radii - (110 - fields["elev"]) / 0.67).max() < 0.3


@pytest.mark.parametrize("name", ["ditch, on sections", "road with kerbs", "benched pit"])
def test_every_ring_has_a_shot_in_it(name):
    points = make_survey(name, 2)
    points[:, 2] += np.random.default_rng(2).normal(0, 0.1, len(points))  # rough, as in the field
    source = write_points("shots.csv", points.round(3))
    assert rings_without_a_shot(source, points, "-i", 0.5, "-off", 0.1234) == 0


def test_a_lake_is_no_lower_than_its_shore():
    xy = np.random.default_rng(3).uniform(-60, 60, (3000, 2))
    xy = xy[np.hypot(*xy.T) > 30]
    points = np.column_stack([xy, 70 + np.hypot(*xy.T) + np.sin(xy[:, 0] / 5)])
    assert surface_of(points, places_in(points)).min() >= points[:, 2].min()


@pytest.mark.parametrize("name", ["road with kerbs", "benched pit", "ditch, as strings"])
def test_the_origin_the_datum_and_the_order_of_the_rows_change_nothing(name):
    points, shift = make_survey(name, 3), np.array([512000, 4467000, 1000])
    places = places_in(points)
    moved = np.random.default_rng(1).permutation(points) + shift
    np.testing.assert_allclose(surface_of(moved, places + shift[:2]) - shift[2],
                               surface_of(points, places), rtol=0, atol=1e-3)


def test_a_site_keeps_its_shape_inside_a_cloud():
    site = make_site("pad", 2)
    rng = np.random.default_rng(4)
    xy = rng.uniform(-120, 120, (20_000, 2))
    xy = xy[spatial.Delaunay(1.1 * site.points[:, :2]).find_simplex(xy) < 0]
    cloud = np.column_stack([xy, rng.normal(site.truth(*xy.T), 0.02)])
    places = places_in(0.8 * site.points)
    np.testing.assert_allclose(surface_of(np.vstack([site.points, cloud]), places),
                               surface_of(site.points, places), rtol=0, atol=0.05)


def test_tiles_of_a_long_field_survey_equal_the_single_run():
    points = np.vstack([make_survey("ditch, as strings", i)[::2] + [205 * i, 0, 4.1 * i]
                        for i in range(8)])
    grid = ["-q", "-ot", "Float64", "-tr", 2, 2, write_points("long.csv", points)]
    cota("grid", *grid, "whole.tif")
    cota("tile", "plan", "-size", 300, *grid, "job")
    cota("tile", "run", "-q", "job")
    cota("tile", "merge", "-q", "job", "tiles.tif")
    np.testing.assert_allclose(read_raster("tiles.tif")[0], read_raster("whole.tif")[0],
                               rtol=0, atol=1e-9)


def test_batters_between_a_top_and_a_toe_are_planes():
    places = np.loadtxt(FAULTS / "batter_at.csv", delimiter=",", skiprows=1)
    np.testing.assert_allclose(heights(FAULTS / "batter.csv", places, "-codes", "auto"),
                               [103] * 4 + [104] * 4, rtol=0, atol=0.002)
    cota("contour", "-q", "-codes", "auto", "-fl", 101.5, 104.5, FAULTS / "batter_dense.csv",
         "lines.gpkg")
    lines = read_features("lines.gpkg")
    assert len(lines) == 2
    for _, line in lines:
        west, east, south, north = line.GetEnvelope()
        assert ogr.ForceToPolygon(line).GetArea() > 0.999 * (east - west) * (north - south)


@pytest.mark.parametrize("name, options", [("cliff", []), ("cliff_coded", ["-codes", "auto"])])
def test_open_ground_has_no_cliff(name, options):
    share = np.linspace(0, 1, 30)[:, None]
    z = heights(FAULTS / f"{name}.csv", [1056, 5034] + share * [4, -4], *options)
    assert np.abs(np.diff(z)).max() < 0.5 * np.hypot(4, 4) / 29


def test_lines_do_not_tie_the_surface_to_the_origin():
    for name in "local", "utm":
        cota("grid", "-q", "-ot", "Float64", "-outsize", 150, 150, "-breaklines",
             FAULTS / name / "breaklines.json", FAULTS / name / "p.csv", f"{name}.tif")
    np.testing.assert_allclose(read_raster("local.tif")[0], read_raster("utm.tif")[0], atol=1e-6)


def test_a_string_of_the_older_default_keeps_its_surface():
    places = [(1056, 5034), (1058, 5032), (1030, 5050)]
    z = heights(FAULTS / "cliff.csv", places, "-alg", "shape_preserving:overshoot=0.3:effort=full")
    released = [5.310783675347539, 6.6258591509676625, 2.9517428262067744]
    np.testing.assert_allclose(z, released, rtol=0, atol=1e-9)
