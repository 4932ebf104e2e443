"""`cota grid`, `sample` and `methods`, and what all the commands share."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

from harness import SAMPLES, cota, hills, open_dataset, read_raster, run, write_points

SURVEY = SAMPLES / "jacksboro.csv"
LINEAR = ("-q", "-alg", "linear")


def plane(points):
    points[:, 2] = 50 + 0.25 * (points[:, 0] - 500000) - 0.125 * (points[:, 1] - 4400000)
    return points


def centres(z, place):
    rows, cols = np.indices(z.shape)
    return np.column_stack([place[0] + (cols.ravel() + .5) * place[1],
                            place[3] + (rows.ravel() + .5) * place[5], z.ravel()])


def test_the_defaults_give_a_north_up_float_raster_of_round_cells():
    done = cota("grid", write_points("plane.csv", plane(hills(400))), "dem.tif")
    assert "0...10...20" in done.stderr and "100 - done." in done.stderr and not done.stdout
    z, place = read_raster("dem.tif")
    band = (dataset := open_dataset("dem.tif")).GetRasterBand(1)
    assert (band.DataType, band.GetNoDataValue()) == (6, -9999)
    assert place == (500000, 10, 0, 4401000, 0, -10)
    assert dataset.GetMetadataItem("COTA_ALG") in done.stderr
    cells = centres(z, place)
    inside = np.isfinite(cells[:, 2])
    assert 0.9 < inside.mean() < 1
    np.testing.assert_allclose(cells[inside, 2], plane(cells.copy())[inside, 2], atol=1e-4)
    assert sorted(os.listdir()) == ["dem.tif", "plane.csv"]


def test_linear_matches_scipy():
    from scipy.interpolate import LinearNDInterpolator
    points = hills(2000, origin=(0, 0))
    cota("grid", *LINEAR, "-tr", 3, 3, "-ot", "Float64", write_points("points.csv", points),
         "dem.tif")
    cells = centres(*read_raster("dem.tif"))
    np.testing.assert_allclose(cells[:, 2],
                               LinearNDInterpolator(points[:, :2], points[:, 2])(cells[:, :2]),
                               atol=1e-9)


def test_the_three_formats_give_one_dem_with_its_crs():
    rasters = []
    for extension in ("csv", "shp", "gpkg"):
        cota("grid", "-q", "-alg", "clough_tocher", SURVEY.with_suffix("." + extension),
             extension + ".tif")
        assert open_dataset(extension + ".tif").GetSpatialRef().GetAuthorityCode(None) == "32616"
        rasters.append(read_raster(extension + ".tif")[0])
    np.testing.assert_array_equal(rasters[0], rasters[1])
    np.testing.assert_array_equal(rasters[0], rasters[2])


@pytest.mark.parametrize("alg", ["linear", "clough_tocher"])
def test_moving_to_utm_changes_no_cell(alg):
    points = hills(20000, origin=(0, 0))
    for name, shift in (("near", (0, 0, 0)), ("far", (500000, 4400000, 0))):
        write_points("points.csv", np.round(points + shift, 3))
        cota("grid", "-q", "-alg", alg, "-tr", 2, 2, "-ot", "Float64", "points.csv", name + ".tif")
    np.testing.assert_allclose(read_raster("near.tif")[0], read_raster("far.tif")[0], atol=1e-6)


SCATTERED = ["auto", "linear", "clough_tocher", "powell_sabin", "akima", "recursive", "shepard",
             "natural_neighbor", "tps", "kriging", "spline", "invdist", "invdistnn:radius=90",
             "nearest", "average:radius=60"]


@pytest.mark.parametrize("alg", SCATTERED)
def test_threads_row_order_and_extent_change_no_value(alg):
    points = hills(1200)
    write_points("a.csv", points)
    write_points("b.csv", np.random.default_rng(2).permutation(points))
    options = ["-q", "-alg", alg, "-tr", 4, 4, "-ot", "Float64"]
    cota("grid", *options, "a.csv", "whole.tif", env={"GDAL_NUM_THREADS": "1"})
    cota("grid", *options, "--config", "GDAL_NUM_THREADS", 3, "-co", "TILED=YES", "-co",
         "BLOCKXSIZE=48",
         "-co", "BLOCKYSIZE=32", "-txe", 500100, 500900, "-tye", 4400000, 4400700, "b.csv",
         "part.tif")
    np.testing.assert_array_equal(read_raster("whole.tif")[0][75:, 25:225],
                                  read_raster("part.tif")[0])


def test_a_clip_with_a_hole_matches_gdal_rasterize():
    options = [*LINEAR, "-txe", 748000, 754000, "-tye", 4045000, 4049500, "-tr", 12.5, 12.5]
    cota("grid", *options, SURVEY, "whole.tif")
    cota("grid", *options, "-clipdst", SAMPLES / "site.shp", SURVEY, "clipped.tif")
    run("gdal_rasterize", "-q", "-i", "-burn", -9999, SAMPLES / "site.shp", "whole.tif")
    differing = np.isnan(read_raster("whole.tif")[0]) != np.isnan(read_raster("clipped.tif")[0])
    assert differing.sum() < 40  # centres exactly on an edge


@pytest.mark.parametrize("name, more", [
    ("dem.asc", []), ("dem.nc", []), ("dem.img", []), ("dem.gpkg", []),
    ("cog.tif", ["-of", "COG"]), ("dem.tif", ["-co", "COMPRESS=DEFLATE"])])
def test_other_raster_formats(name, more):
    cota("grid", *LINEAR, "-tr", 50, 50, SURVEY, "plain.tif")
    cota("grid", *LINEAR, "-tr", 50, 50, *more, SURVEY, name)
    (z, place), (plain, plain_place) = read_raster(name), read_raster("plain.tif")
    assert place == pytest.approx(plain_place) and open_dataset(name).GetSpatialRef().IsProjected()
    np.testing.assert_allclose(z, plain, rtol=1e-7)
    assert not list(Path().glob(".*"))


def test_a_type_too_narrow_for_the_heights_is_refused():
    assert "does not fit the type Byte" in cota("grid", *LINEAR, "-ot", "Byte", SURVEY, "dem.tif",
                                                status=1).stderr
    assert not os.listdir()
    cota("grid", *LINEAR, "-ot", "UInt16", SURVEY, "whole.tif")
    cota("grid", *LINEAR, SURVEY, "fine.tif")
    np.testing.assert_allclose(read_raster("whole.tif")[0], read_raster("fine.tif")[0], atol=0.5001)


def test_heights_equal_to_nodata_are_reported():
    write_points("flat.csv", [(0, 0, 0), (9, 0, 0), (0, 9, 0)])
    assert "will read as empty" in cota("grid", "-q", "-alg", "linear:nodata=0", "flat.csv",
                                        "a.tif").stderr


def test_an_output_is_replaced_only_on_request_and_never_an_input():
    shutil.copy(SAMPLES / "punta_gorda.csv", "points.xyz")
    cota("grid", *LINEAR, "points.xyz", "dem.tif")
    Path("dem.tif.aux.xml").write_text("<PAMDataset/>")
    assert "-overwrite" in cota("grid", *LINEAR, "points.xyz", "dem.tif", status=1).stderr
    cota("grid", *LINEAR, "-overwrite", "points.xyz", "dem.tif")
    assert not Path("dem.tif.aux.xml").exists()
    os.symlink("points.xyz", "link.xyz")
    for target in ("points.xyz", "./points.xyz", "link.xyz"):
        assert "own input" in cota("grid", *LINEAR, "-overwrite", "points.xyz", target,
                                   status=1).stderr
        assert "own input" in run("cota_grid", "points.xyz", target, status=1).stderr
    assert "own input" in cota("sample", "-overwrite", "-at", "link.xyz", SURVEY, "points.xyz",
                               status=1).stderr
    assert Path("points.xyz").read_bytes() == (SAMPLES / "punta_gorda.csv").read_bytes()


@pytest.mark.parametrize("args, words", [
    ("", "Usage"), ("gird a b", "not a command"), ("tile", "cota tile plan"), ("grid a", "SRC DST"),
    ("grid -tr 1 a b", "-tr XRES YRES"), ("grid -tr 0 1 a b", "above 0"),
    ("grid -nope a b", "-nope"),
    ("grid -i 5 a b", "does not go with"), ("grid -alg cubic a b", "clough_tocher"),
    ("grid -alg akima:nx=3 a b", "nc"), ("grid -alg akima:nc=x a b", "whole number"),
    ("grid -tr 1 1 -outsize 5 5 a b", "one of them"), ("grid -ot Real a b", "Float32"),
    ("grid -duplicates any a b", "mean|min"), ("grid a b.what", "-of"), ("sample a b", "-at"),
    ("grid -alg akima -error e.tif a b.tif", "no error measure"), ("grid a b.vrt", ".cota")])
def test_wrong_usage_gives_status_2_and_the_way_out(args, words):
    assert words in cota(*args.split(), status=2).stderr


def test_help_and_the_list_of_methods():
    assert "-clipdst" in cota("grid", "--help").stdout and "validate" in cota("--help").stdout
    assert "Cota" in cota("--version").stdout
    methods = {method["name"]: method
               for method in json.loads(cota("methods", "-json").stdout)["methods"]}
    assert {alg.split(":")[0] for alg in SCATTERED} | {"bicubic", "sphere", "count"} <= set(methods)
    assert {"nc", "derivatives", "nodata"} <= {p["name"] for p in methods["akima"]["parameters"]}
    assert all(name + ":" in cota("methods").stdout for name in ("akima", "average_distance_pts"))


def test_a_raster_past_the_limit_is_refused_with_the_likely_slip():
    message = cota("grid", "-tr", 1e-5, 1e-5, SURVEY, "dem.tif", status=1).stderr
    assert " x 4" in message and "degrees" in message and not os.listdir()


def test_sample_keeps_the_order_and_leaves_the_outside_empty():
    write_points("plane.csv", plane(hills(200)))
    Path("at.csv").write_text("name,E,N\na,500500.5,4400400\nb,1,2\nc,500200,4400700.25\n")
    cota("sample", "-alg", "akima", "-at", "at.csv", "plane.csv", "z.csv")
    lines = Path("z.csv").read_text().splitlines()
    assert lines[0] == "x,y,z,dzdx,dzdy,name" and lines[2] == "1,2,,,,b"
    np.testing.assert_allclose([list(map(float, lines[i].split(",")[:5])) for i in (1, 3)],
                               [[500500.5, 4400400, 125.125, .25, -.125],
                                [500200, 4400700.25, 12.46875, .25, -.125]], atol=1e-9)
    assert cota("sample", "-q", "-alg", "akima", "-at", "at.csv", "plane.csv",
                "/vsistdout/").stdout.splitlines() == lines


def test_distances_are_true_on_longitude_and_latitude():
    """At 60 degrees north the east point is nearer on the ground, and farther in degrees."""
    write_points("points.csv", [(10.015, 60, 1), (10, 60.01, 2), (9.9, 59.9, 3), (10.1, 60.1, 4)])
    options = ["-q", "-a", "nearest", "-a_srs", "EPSG:4326", "-txe", 9.999, 10.001, "-tye", 59.999,
               60.001,
               "-outsize", 1, 1, "points.csv"]
    cota("grid", *options, "true.tif")
    run("cota_grid", *options, "degrees.tif")
    assert (read_raster("true.tif")[0].item(), read_raster("degrees.tif")[0].item()) == (1, 2)


def test_a_survey_across_the_antimeridian():
    lon, lat = np.random.default_rng(1).uniform((179, -17), (181, -16), (300, 2)).T
    write_points("points.csv", np.column_stack([(lon + 180) % 360 - 180, lat, 10 * lon + lat]),
                 "lon,lat,z")
    cota("grid", *LINEAR, "-ot", "Float64", "points.csv", "near.tif")
    cota("grid", *LINEAR, "-ot", "Float64", "-txe", -180, 180, "-tye", -17, -16, "-tr", .25, .25,
         "points.csv", "globe.tif")
    for name in ("near.tif", "globe.tif"):
        x, y, z = centres(*read_raster(name)).T
        inside = np.isfinite(z)
        assert (x[inside] % 360 < 180).any() and (x[inside] % 360 > 180).any()
        np.testing.assert_allclose(z[inside], (10 * (x % 360) + y)[inside], atol=1e-8)
    assert open_dataset("near.tif").RasterXSize < 500


def test_timings_name_the_stages():
    stages = cota("grid", *LINEAR, "-timings", SURVEY, "dem.tif").stderr
    assert all(stage in stages for stage in ("read", "triangulate", "rasterise", "total"))
