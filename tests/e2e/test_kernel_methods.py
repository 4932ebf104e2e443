"""tps and kriging against SciPy's spline and the kriging equations solved directly."""

import numpy as np
import pytest
from scipy import interpolate, spatial, special

from harness import cota, hills, open_dataset, read_raster, write_points

EAST, NORTH = 500000, 4400000
WINDOW = f"-txe {EAST + 200} {EAST + 800} -tye {NORTH + 200} {NORTH + 800} -tr 20 20".split()
CELLS = np.array([(EAST + 210 + 20 * col, NORTH + 790 - 20 * row)
                  for row in range(30) for col in range(30)])


def grid(folder, points, alg, *more):
    cota("grid", "-overwrite", "-alg", alg, "-ot", "Float64", *WINDOW, *more,
         write_points(folder / "points.csv", points), folder / "dem.tif")
    return read_raster(folder / "dem.tif")[0].ravel()


def chosen(folder):
    alg = open_dataset(folder / "dem.tif").GetMetadataItem("COTA_ALG")
    return {key: float(value) for key, value in (word.split("=") for word in alg.split(":")[1:])}


def matern(a, b, range, smoothness, sill, anisotropy, angle, **_):
    east, north = np.sin(np.radians(angle)), np.cos(np.radians(angle))
    turn = np.array([[east, north], [-north * anisotropy, east * anisotropy]]).T
    r = spatial.distance.cdist((a - b[0]) @ turn, (b - b[0]) @ turn)
    r = np.maximum(r * np.sqrt(2 * smoothness) / range, 1e-30)
    return (sill * 2 ** (1 - smoothness) / special.gamma(smoothness)
            * r ** smoothness * special.kv(smoothness, r))


def ordinary_kriging(points, model):
    xy, count = points[:, :2], len(points)
    left = np.ones((count + 1, count + 1))
    left[:count, :count] = matern(xy, xy, **model) + model["nugget"] * np.eye(count)
    left[count, count] = 0
    right = np.vstack([matern(xy, CELLS, **model), np.ones(len(CELLS))])
    weights = np.linalg.solve(left, right)
    variance = model["sill"] + model["nugget"] - (weights * right).sum(axis=0)
    return points[:, 2] @ weights[:count], np.sqrt(variance)


def simulate(xy, model):
    covariance = matern(xy, xy, **model) + model["nugget"] * np.eye(len(xy))
    normal = np.random.default_rng(2).normal(size=len(xy))
    return np.column_stack([xy, np.linalg.cholesky(covariance) @ normal])


@pytest.mark.parametrize("count, smoothing, tolerance", [
    (400, 0, 1e-7), (400, 500, 1e-7), (1500, 0, 0.02), (1500, 1e4, 0.2)])
def test_tps_is_scipys_spline(tmp_path, count, smoothing, tolerance):
    points = hills(count)
    spline = interpolate.RBFInterpolator(points[:, :2], points[:, 2], smoothing=smoothing)
    assert np.abs(grid(tmp_path, points, f"tps:smoothing={smoothing}")
                  - spline(CELLS)).max() < tolerance


@pytest.mark.parametrize("count, smoothness, nugget, tolerance", [
    (150, 0.3, 0, 1e-6), (150, 1, 0.5, 1e-6), (150, 2.7, 0.01, 1e-6), (700, 1.2, 0.1, 0.1)])
def test_kriging_solves_the_kriging_equations(tmp_path, count, smoothness, nugget, tolerance):
    model = dict(range=300, smoothness=smoothness, sill=90, nugget=nugget, anisotropy=2, angle=30)
    points = hills(count)
    alg = ":".join(["kriging", *(f"{key}={value}" for key, value in model.items())])
    heights = grid(tmp_path, points, alg, "-error", tmp_path / "error.tif")
    expected, deviation = ordinary_kriging(points, model)
    assert np.abs(heights - expected).max() < tolerance * deviation.mean() * 3
    assert np.allclose(read_raster(tmp_path / "error.tif")[0].ravel(), deviation,
                       rtol=max(tolerance / 5, 1e-5))


def test_kriging_recovers_a_covariance_and_its_intervals_hold(tmp_path):
    model = dict(range=200, smoothness=1.2, sill=50, nugget=1, anisotropy=3, angle=120)
    checked = np.arange(0, len(CELLS), 2)
    field = simulate(np.vstack([CELLS[checked], hills(800)[:, :2]]), model)
    heights = grid(tmp_path, field[len(checked):], "kriging", "-error", tmp_path / "error.tif")
    found = chosen(tmp_path)
    assert abs(found["angle"] - 120) < 10
    for name in "range", "smoothness", "sill", "nugget", "anisotropy":
        assert 0.5 < found[name] / model[name] < 2, name
    deviation = read_raster(tmp_path / "error.tif")[0].ravel()
    misses = np.abs(heights[checked] - field[:len(checked), 2])
    assert 0.9 < np.mean(misses < 1.96 * deviation[checked]) < 0.98


def test_kriging_keeps_what_is_given(tmp_path):
    grid(tmp_path, hills(80), "kriging:smoothness=0.5:nugget=2:anisotropy=1.5")
    found = chosen(tmp_path)
    assert (found["smoothness"], found["nugget"], found["anisotropy"]) == (0.5, 2, 1.5)
    assert found["range"] > 0 and found["sill"] > 0 and 0 <= found["angle"] <= 180


def test_blend_is_the_weighted_mean_of_its_members(tmp_path):
    points = hills(200)
    expected = (grid(tmp_path, points, "linear")
                + 3 * grid(tmp_path, points, "tps:smoothing=9")) / 4
    assert np.allclose(grid(tmp_path, points, "blend:linear=1:tps=3:smoothing=9"), expected,
                       rtol=1e-13)
