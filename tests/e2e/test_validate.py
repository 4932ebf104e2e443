"""cota validate, and the default method's account of itself."""

import json

import numpy as np
import pytest
from scipy import interpolate

from harness import cota, hills, open_dataset, read_features, read_raster, run, write_points


def validate(*args):
    return json.loads(cota("validate", "-json", *args).stdout)


@pytest.fixture
def survey(tmp_path):
    return write_points(tmp_path / "survey.csv", hills(200))


def test_check_points_score_as_scipy_does(tmp_path, survey):
    points, checks = hills(200), hills(300, seed=2)
    origin = points[0, :2]
    linear = interpolate.LinearNDInterpolator(points[:, :2] - origin, points[:, 2])
    residuals = linear(checks[:, :2] - origin) - checks[:, 2]
    residuals = residuals[np.isfinite(residuals)]
    report = validate("-alg", "linear", "-alg", "tps", "-alg", "invdist",
                      "-check", write_points(tmp_path / "checks.csv", checks), survey)
    assert [row["alg"] for row in report["methods"]] == ["tps", "linear", "invdist"]
    assert {row["count"] for row in report["methods"]} == {len(residuals)}
    sizes = np.abs(residuals)
    expected = dict(rmse=np.sqrt(np.mean(sizes ** 2)), mae=sizes.mean(), bias=residuals.mean(),
                    p95=np.percentile(sizes, 95), max=sizes.max())
    assert {key: report["methods"][1][key] for key in expected} == pytest.approx(expected)


def test_the_usual_methods_are_ranked(survey):
    lines = cota("validate", survey).stdout.splitlines()
    assert "singly" in lines[0]
    rows = [line.split() for line in lines[3:13]]
    assert {"linear", "natural_neighbor", "spline", "tps", "kriging"} < {row[0] for row in rows}
    assert [float(row[1]) for row in rows] == sorted(float(row[1]) for row in rows)


def test_tracks_are_left_out_in_blocks(tmp_path):
    x, y = np.meshgrid(np.arange(0, 1000, 4.0), np.arange(0, 1000, 100.0))
    y += 5 * np.sin(x / 50)
    points = np.column_stack([x.ravel(), y.ravel(), (np.sin(x / 90) * np.cos(y / 70)).ravel()])
    report = validate("-alg", "tps", write_points(tmp_path / "tracks.csv", points))
    assert report["block_size"] > 2 * report["cell_distance"] > 50
    assert report["methods"][0]["rmse"] > 0.01


@pytest.mark.parametrize("name", ["residuals.gpkg", "residuals.shp"])
def test_blunders_are_flagged_in_the_residuals(tmp_path, name):
    points = hills(2000)
    points[[17, 230], 2] += 12, -5
    cota("validate", "-alg", "tps", "-a_srs", "EPSG:32630", "-residuals", tmp_path / name,
         write_points(tmp_path / "survey.csv", points))
    rows = [fields for fields, _ in read_features(tmp_path / name)]
    assert len(rows) == len(points)
    flagged = sorted((row for row in rows if row["blunder"]), key=lambda row: row["residual"])
    assert [row["x"] for row in flagged] == pytest.approx(list(points[[17, 230], 0]), abs=1e-6)
    assert [row["residual"] for row in flagged] == pytest.approx([-12, 5], abs=0.5)


def test_check_points_in_another_crs_are_moved(tmp_path, survey):
    checks = write_points(tmp_path / "checks.csv", hills(50, seed=2))
    run("ogr2ogr", "-s_srs", "EPSG:32630", "-t_srs", "EPSG:4326", "-oo", "X_POSSIBLE_NAMES=x",
        "-oo", "Y_POSSIBLE_NAMES=y", "-oo", "Z_POSSIBLE_NAMES=z", tmp_path / "checks.gpkg", checks)
    plain, moved = (validate("-alg", "linear", "-s_srs", "EPSG:32630", "-check", path, survey)
                    for path in (checks, tmp_path / "checks.gpkg"))
    assert moved["methods"][0]["rmse"] == pytest.approx(plain["methods"][0]["rmse"], rel=1e-5)


def test_what_cannot_be_validated_is_refused(tmp_path, survey):
    three = write_points(tmp_path / "three.csv", [[0, 0, 1], [1, 0, 2], [0, 1, 3]])
    assert "-check" in cota("validate", three, status=1).stderr
    assert "none of the points" in cota("validate", "-alg", "linear", "-check", three, survey,
                                        status=1).stderr
    assert "rectangular" in cota("validate", "-alg", "bicubic", survey, status=1).stderr
    before = three.read_text()
    assert "input" in cota("validate", "-overwrite", "-check", three, "-residuals", three, survey,
                           status=1).stderr
    assert three.read_text() == before


def test_auto_names_a_method_that_gives_the_same_dem(tmp_path, survey):
    told = cota("grid", "-ot", "Float64", survey, tmp_path / "auto.tif").stderr
    metadata = open_dataset(tmp_path / "auto.tif").GetMetadata()
    assert metadata["COTA_ALG"] in told and metadata["COTA_ESTIMATED_RMSE"] in told
    assert not metadata["COTA_ALG"].startswith("auto")
    cota("grid", "-ot", "Float64", "-alg", metadata["COTA_ALG"], survey, tmp_path / "again.tif",
         env={"GDAL_NUM_THREADS": "1"})
    assert np.array_equal(read_raster(tmp_path / "auto.tif")[0],
                          read_raster(tmp_path / "again.tif")[0], equal_nan=True)
