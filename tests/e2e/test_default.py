"""The default surface on surveys whose shots stand where the ground breaks."""

import re
import runpy
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy import spatial

from harness import (DATA, SAMPLES, cota, hills, open_dataset, read_features, read_raster,
                     write_points)

SURVEYS = DATA / "faults" / "surface"


def load(name):
    return np.loadtxt(SURVEYS / f"{name}.csv", delimiter=",", skiprows=1)


def heights(source, places, *options):
    write_points("places.csv", np.asarray(places)[:, :2], "x,y")
    cota("sample", "-q", "-overwrite", "-at", "places.csv", *options, source, "heights.csv")
    return np.genfromtxt("heights.csv", delimiter=",", skip_header=1, ndmin=2)[:, 2]


def dem(source, *options):
    told = cota("grid", "-overwrite", "-ot", "Float64", *options, source, "dem.tif").stderr
    z, (x0, dx, _, y0, _, dy) = read_raster("dem.tif")
    x, y = np.meshgrid(x0 + dx * (np.arange(z.shape[1]) + 0.5),
                       y0 + dy * (np.arange(z.shape[0]) + 0.5))
    return x, y, z, told


@pytest.mark.parametrize("name", ["stockpile", "shoal", "ditch", "hotspot", "wall_points", "kerb",
                                  "blunder", "pit", "rain", "river"])
def test_every_shot_is_met_and_nothing_is_invented_between(name):
    points = load(name)
    mesh = spatial.Delaunay(points[:, :2] - points[0, :2])
    z = heights(SURVEYS / f"{name}.csv", np.vstack([points, points[mesh.simplices].mean(axis=1)]))
    np.testing.assert_allclose(z[:len(points)], points[:, 2], rtol=0, atol=1e-6)
    starts, neighbours = mesh.vertex_neighbor_vertices
    low, high = (reduce.reduceat(points[neighbours, 2], starts[:-1])[mesh.simplices]
                 for reduce in (np.minimum, np.maximum))
    beyond = np.maximum(z[len(points):] - high.max(axis=1), low.min(axis=1) - z[len(points):])
    assert beyond.max() <= 0.03 * np.ptp(points[:, 2])


def test_a_pit_keeps_its_levels_and_rain_its_sign():
    z = dem(SURVEYS / "pit.csv", "-tr", 0.5, 0.5)[2]
    assert 9.8 < np.nanmin(z) and np.nanmax(z) < 20.2  # the shots run from 9.85 to 20.14
    assert np.nanmin(dem(SURVEYS / "rain.csv")[2]) == 0


def test_a_pad_on_a_level_has_no_line_on_it():
    points = load("pad")
    pad = spatial.Delaunay(points[points[:, 2] == 100, :2] - points[0, :2])
    middle = pad.points.mean(axis=0)
    inner = spatial.Delaunay(middle + 0.75 * (pad.points - middle))
    x, y, z, _ = dem(SURVEYS / "pad.csv", "-tr", 1, 1)
    assert set(z[inner.find_simplex(np.stack([x, y], -1) - points[0, :2]) >= 0]) == {100}
    cota("contour", "-q", "-i", 0.5, SURVEYS / "pad.csv", "contours.gpkg")
    vertices = np.vstack([line.GetPoints() for _, line in read_features("contours.gpkg")])
    assert (inner.find_simplex(vertices[:, :2] - points[0, :2]) < 0).all()


def test_a_channel_runs_on_between_its_cross_sections():
    bed, = heights(SURVEYS / "river.csv", [(512550, 4466946.939)])
    assert bed == pytest.approx(14.9, abs=0.35)
    points = load("canal")
    bed = points[np.abs(points[:, 1] - 4467000) < 0.5]
    x = np.arange(512020.0, 512980, 7)
    axis = np.column_stack([x, 0 * x + 4467000])
    np.testing.assert_allclose(heights(SURVEYS / "canal.csv", axis),
                               np.polyval(np.polyfit(bed[:, 0] - x[0], bed[:, 2], 1), x - x[0]),
                               rtol=0, atol=0.35)


def test_one_more_shot_moves_only_its_neighbourhood():
    old, new = ({*map(tuple, load(f"addone_{when}"))} for when in ("before", "after"))
    added = np.array(list(new - old))
    x, y, before, _ = dem(SURVEYS / "addone_before.csv", "-tr", 2, 2)
    after = dem(SURVEYS / "addone_after.csv", "-tr", 2, 2)[2]
    far = np.hypot(x - added[0, 0], y - added[0, 1]) > 60
    assert np.nanmax(np.abs(after - before)[far]) < 0.005


def test_the_sample_site_keeps_its_ditch_pile_and_pad():
    site = runpy.run_path(str(SAMPLES / "make_site_survey.py"))
    x, y, z, told = dem(SAMPLES / "site_survey.csv", "-tr", 0.5, 0.5)
    x, y = x - site["EAST"], y - site["NORTH"]
    miss = np.abs(z - site["ground"](x, y))
    assert "Warning" not in told and np.nanmean(miss) < 0.03
    assert np.nanmax(miss[np.abs(y - site["ditch_y"](x)) < 0.3]) < 0.15
    assert set(z[site["from_pad"](x, y) < -0.01]) == {site["PAD_LEVEL"]}


def test_a_blunder_is_named_by_its_number_and_kept():
    points = load("blunder")
    write_points("numbered.csv", np.column_stack([np.arange(len(points)) + 1001, points]),
                 "point,x,y,z")
    worst = np.argmin(points[:, 2])
    assert re.search(rf"1 suspected blunder is kept.*\n.*point {1001 + worst} ",
                     dem("numbered.csv")[3])
    assert "blunder" not in dem(SURVEYS / "ditch.csv")[3]


def test_noise_is_named_and_smoothed_only_when_asked():
    points = hills(8000, side=100)
    points[:, 2] = points[:, 2] / 20 + np.random.default_rng(1).normal(0, 0.08, len(points))
    write_points("noisy.csv", points)
    assert "-noise auto" in dem("noisy.csv")[3]
    assert "noise" not in dem(write_points("clean.csv", hills(8000)))[3]
    counts = []
    for options in [], ["-noise", "auto"]:
        cota("contour", "-q", "-overwrite", "-i", 0.25, *options, "noisy.csv", "contours.gpkg")
        counts.append(len(read_features("contours.gpkg")))
    assert counts[0] > 500 and counts[1] < 40
    told = dem("noisy.csv", "-noise", 0.08)[3]
    metadata = open_dataset("dem.tif").GetMetadata()
    assert "rms misfit" in told and "Warning" not in told
    assert float(metadata["COTA_RMS_MISFIT"]) == pytest.approx(0.08, rel=0.1)
    assert float(metadata["COTA_MAX_MISFIT"]) <= 0.24
    assert np.array_equal(dem("noisy.csv", "-alg", "auto:exact=no")[2],
                          dem("noisy.csv", "-noise", "auto")[2], equal_nan=True)


@pytest.mark.parametrize("alg", ["auto", "kriging", "spline", "akima", "invdist"])
def test_bounds_hold_for_any_method(alg):
    _, _, z, told = dem(SURVEYS / "rain.csv", "-alg", alg, "-zmin", 0, "-zmax", 40)
    assert 0 <= np.nanmin(z) and 35 < np.nanmax(z) <= 40 and "outside -zmin and -zmax" in told


def test_wide_gaps_are_named_and_max_gap_opens_them():
    points = load("ringroad")
    x, y, whole, told = dem(SURVEYS / "ringroad.csv", "-tr", 3, 3)
    assert "-max_gap" in told
    _, _, z, told = dem(SURVEYS / "ringroad.csv", "-tr", 3, 3, "-max_gap", 20)
    tree = spatial.cKDTree(points[:, :2])
    distance = tree.query(np.stack([x, y], -1))[0]
    assert "Warning" not in told and np.isnan(z[distance > 20]).all()
    assert np.array_equal(z[distance < 19.97], whole[distance < 19.97], equal_nan=True)
    cota("contour", "-q", "-i", 1, "-max_gap", 20, SURVEYS / "ringroad.csv", "contours.gpkg")
    vertices = np.vstack([line.GetPoints() for _, line in read_features("contours.gpkg")])
    assert 19.9 < tree.query(vertices[:, :2])[0].max() <= 20


def test_ground_beside_a_line_is_no_gap():
    Path("line.csv").write_text('WKT,id\n"LINESTRING Z (511700 4467000 99,512300 4467000 101)",1\n')
    z = heights(SURVEYS / "ringroad.csv", [(512000, 4467019), (512000, 4467021)], "-max_gap", 20,
                "-breaklines", "line.csv")
    assert np.isfinite(z[0]) and np.isnan(z[1])


def test_an_unfilled_clip_is_named_and_extend_fills_it():
    clip = ["-clipdst", SURVEYS / "parcel.csv"]
    assert "-extend" in dem(SURVEYS / "site.csv", *clip)[3]
    area = read_features(SURVEYS / "parcel.csv")[0][1].GetArea()
    _, _, z, told = dem(SURVEYS / "site.csv", *clip, "-extend", "-tr", 0.5, 0.5)
    assert "Warning" not in told and np.isfinite(z).sum() / 4 == pytest.approx(area, rel=0.01)
    assert 97.5 < np.nanmin(z) and np.nanmax(z) < 106
    cota("contour", "-q", "-p", "-i", 0.5, *clip, "-extend", SURVEYS / "site.csv", "bands.gpkg")
    bands = [band for _, band in read_features("bands.gpkg")]
    assert all(band.IsValid() for band in bands)
    assert sum(band.GetArea() for band in bands) == pytest.approx(area, rel=1e-6)
    write_points("far.csv", [(511900, 4467000, 100), (512200, 4467300, 100)])
    assert "2 of" in cota("validate", "-alg", "auto", "-extend", "-check", "far.csv",
                          SURVEYS / "site.csv").stdout


def test_given_faces_stay_flat_and_have_no_estimated_error():
    _, _, z, told = dem(SURVEYS / "given_tin.xml")
    assert "rmse" not in told and "COTA_ESTIMATED_RMSE" not in open_dataset("dem.tif").GetMetadata()
    assert np.array_equal(z, dem(SURVEYS / "given_tin.xml", "-alg", "linear")[2], equal_nan=True)


@pytest.mark.parametrize("options, words", [
    ("-noise much", "standard deviation"), ("-noise -1", "standard deviation"),
    ("-zmin 5 -zmax 4", "-zmin 5 is above -zmax 4"), ("-max_gap 0", "-max_gap"),
    ("-alg count:radius=5 -noise 1", "takes none")])
def test_wrong_options_are_refused(options, words):
    assert words in cota("grid", *options.split(), SURVEYS / "site.csv", "dem.tif", status=2).stderr
    assert not Path("dem.tif").exists()


def test_a_map_does_not_draw_max_gap_as_a_boundary():
    for name, options in ("plain", []), ("gaps", ["-max_gap", 14]):
        cota("map", *options, SAMPLES / "soundings.csv", f"{name}.pdf")
        words = subprocess.check_output(["pdftotext", f"{name}.pdf", "-"], text=True)
        assert "Index contour" in words and "Boundary" not in words
