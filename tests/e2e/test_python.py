"""The Python package, against closed forms, SciPy and the program."""

import json
import os
import re
import signal
import sys
import threading
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import griddata

import harness
from harness import BUILD, ROOT, SAMPLES, SANITIZED, hills, read_features, read_raster, write_points

pytestmark = pytest.mark.skipif(SANITIZED, reason="Python is not sanitized")
if not SANITIZED:
    sys.path.insert(0, str(BUILD / "python"))
    import cota

POINTS = hills(300)
SQUARE = np.array([[0, 0], [10, 0], [10, 10], [0, 10.0]])


def flat(height, **options):
    return cota.fit(*SQUARE.T, np.full(4, height), "linear", **options)


@pytest.mark.parametrize("scale", [1, 1e-3, 1e4])
def test_linear_is_scipy_s_in_any_shape(scale):
    random = np.random.default_rng(1)
    xy, z = random.random((200, 2)) * scale, random.random(200)
    x, y = random.uniform(-0.1, 1.1, (2, 30)) * scale
    surface = cota.fit(*xy.T, z, "linear")
    np.testing.assert_allclose(surface(x, y[:, None]), griddata(xy, z, (x, y[:, None])), atol=1e-9)
    places = np.asfortranarray(np.meshgrid(x, y))
    np.testing.assert_array_equal(surface(*places), surface(x, y[:, None]))
    assert surface(*xy[0]) == pytest.approx(z[0]) and surface([], []).shape == (0,)
    assert np.isnan(surface([np.nan, np.inf], [0.5, 0.5])).all() and surface.crs is None


def test_the_gradient_of_a_plane():
    x, y, _ = POINTS.T - [[500000], [4400000], [0]]
    surface = cota.fit(x, y, 2 * x - 3 * y, "clough_tocher")
    np.testing.assert_allclose(surface.sample(400, 500), [-700, 2, -3], rtol=1e-6)


@pytest.mark.parametrize("source, options", [
    ("road.csv", {"codes": "auto"}), ("jacksboro.csv", {"clipdst": SAMPLES / "site.shp"}),
    ("jacksboro.gpkg", {"t_srs": "EPSG:4326", "alg": "linear"})])
def test_grids_and_contours_are_the_program_s(source, options):
    surface = cota.open(SAMPLES / source, **options)
    words = [word for key, value in options.items() for word in (f"-{key}", value)]
    harness.cota("grid", "-ot", "Float64", *words, SAMPLES / source, "dem.tif")
    heights, transform = read_raster("dem.tif")
    grid = surface.grid()
    np.testing.assert_array_equal(grid.z, heights)
    assert grid.transform == transform
    assert "t_srs" not in options or surface.crs.startswith('GEOGCRS["WGS 84"')
    # A centre on the very boundary has a height, but is the cell of only one of the two sides.
    sampled, filled = surface(grid.x, grid.y[:, None]), np.isfinite(heights)
    np.testing.assert_allclose(sampled[filled], heights[filled], atol=1e-6)
    assert np.isfinite(sampled[~filled]).sum() <= (3 if "clipdst" in options else 0)
    harness.cota("contour", *words, SAMPLES / source, "lines.gpkg")
    theirs = [(fields["elev"], fields["is_index"], json.loads(json.dumps(line.GetPoints())))
              for fields, line in read_features("lines.gpkg")]
    ours = [line.__geo_interface__ for line in surface.contours()]
    assert theirs and theirs == [(f["properties"]["elev"], f["properties"]["is_index"],
                                  f["geometry"]["coordinates"]) for f in ours]


def test_a_grid_and_levels_as_asked():
    surface = cota.fit(*SQUARE.T, SQUARE[:, 0], "linear")
    grid = surface.grid(2, bounds=(2, 2, 8, 6))
    np.testing.assert_allclose(grid.z, [[3, 5, 7]] * 2)
    assert list(grid.y) == [5, 3]
    lines = surface.contours(levels=np.array([2.5, 7]))
    assert sorted(line.level for line in lines) == [2.5, 7]
    assert all(np.allclose(line.xy[:, 0], line.level) for line in lines)


def test_shapely_and_geopandas_take_the_lines():
    geopandas, shapes = map(pytest.importorskip, ["geopandas", "shapely.geometry"])
    surface = cota.fit(*SQUARE.T, SQUARE[:, 0], "linear", clipdst=shapes.box(0, 0, 10, 4),
                       a_srs="EPSG:25830")
    lines = surface.contours(levels=[3])
    frame = geopandas.GeoDataFrame.from_features(lines, crs=surface.crs)
    assert shapes.shape(lines[0]).length == frame.length[0] == 4
    assert frame.crs.to_epsg() == 25830 and list(frame.elev) == [3]


def test_lines_and_polygons_as_arrays():
    ridge = [[2, 5, 9], [8, 5, 9]]
    for lines in (ridge, [ridge], np.array([ridge]), [ridge, [[2, 1, 0], [5, 1, 0], [8, 1, 0]]]):
        assert flat(0, breaklines=lines)(5, 5) == 9
    np.testing.assert_array_equal(flat(1, clipdst=SQUARE / 2)([2, 7], 2), [1, np.nan])
    np.testing.assert_array_equal(flat(1, clipdst=(0, 0, 5, 5))([2, 7], 2), [1, np.nan])


def test_volumes_from_a_level_a_surface_and_a_file():
    pyramid = cota.fit([*SQUARE[:, 0], 5], [*SQUARE[:, 1], 5], [0, 0, 0, 0, 3], "linear")
    assert pyramid.volume(base=0).fill == pytest.approx(100)
    assert pyramid.volume(base=flat(4)).cut == pytest.approx(300)
    with pytest.warns(cota.CotaWarning, match="outline"):
        assert flat(4).volume(base=pyramid, regions=[SQUARE * [0.5, 1]]).net == pytest.approx(150)
    path = write_points("hills.csv", POINTS)
    smooth = cota.open(path)
    cells = smooth.grid(2).z
    assert smooth.volume(base=0).fill == pytest.approx(4 * np.nansum(cells), rel=1e-3)
    volume = smooth.volume(base=smooth)
    assert volume.cut + volume.fill < 1e-6 * volume.area
    write_points(path, POINTS[:50])
    with pytest.raises(cota.DataError, match="changed"):
        smooth.volume(base=0)


def test_errors_are_exceptions_and_warnings_are_warnings(capfd):
    with pytest.raises(cota.UsageError, match="nonsense"):
        flat(0, nonsense=1)
    with pytest.raises(cota.UsageError, match="one shape"):
        cota.fit([1, 2, 3], [1, 2, 3], [1])
    with pytest.raises(cota.DataError, match="^points.csv"):
        cota.fit([1, 2, 3], [1, 2, 3], [1, 2, 3], "linear")
    with pytest.raises(cota.Error, match="absent.csv"):
        cota.open("absent.csv")
    with pytest.raises(cota.UsageError, match="no command"):
        cota.run("dance")
    x, y, z = POINTS.T
    with pytest.warns(cota.CotaWarning, match="height") as caught:
        surface = cota.fit(x, y, np.ma.masked_greater(z, 120), "linear")
    assert caught[0].filename == __file__ and np.nanmax(surface.grid().z) <= 120
    assert capfd.readouterr() == ("", "")


def test_any_command_runs():
    report = json.loads(cota.run("info", SAMPLES / "hollow.las", class_=2, json=True))
    assert report["points"] == 11294
    assert harness.cota("--version").stdout.startswith(f"Cota {cota.__version__},")


def test_a_long_call_lets_other_threads_run_and_stops_on_ctrl_c():
    """The thread interrupts once the output is being written, so no GIL is held by then."""
    path, finished = write_points("hills.csv", POINTS), threading.Event()

    def interrupt():
        while not finished.wait(0.01):
            if len(os.listdir()) > 1:
                return signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            cota.run("grid", path, "big.tif", alg="tps", tr=(0.1, 0.1))
    finally:
        finished.set()
        signal.signal(signal.SIGINT, before)
    assert os.listdir() == [path]


def test_the_guide_runs():
    Path("sample_data").symlink_to(SAMPLES)
    guide, names = (ROOT / "docs/guides/python.md").read_text(), {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cota.CotaWarning)
        for block in re.findall(r"^```python\n(.*?)^```$", guide, re.MULTILINE | re.DOTALL):
            exec(block, names)
    assert names["lines"] and names["heights"].shape == names["before"].shape
