"""The command line tells the truth: its help, its warnings and the names of its options."""

import re
from pathlib import Path

import numpy as np
import pytest

from harness import (cota, hills, host, open_dataset, read_features, read_raster, run,
                     write_points)


@pytest.fixture(autouse=True)
def survey(in_scratch_folder):
    write_points("a.csv", hills(60))


def default_of(option, *command):
    text = " ".join(run(*command, "--help").stdout.split())
    return re.search(rf" -{option} [A-Z].*?\(default: (.*?)\)", text)[1]


def test_help_gives_the_defaults_that_a_run_takes():
    assert default_of("alg", "cota", "grid") == "auto"
    assert default_of("alg", "cota", "tin") == "linear"
    assert default_of("alg", "cota", "profile") == default_of("alg", "cota", "volume") == (
        "linear without -noise, else auto")
    assert '"method": "linear' in cota("volume", "-json", "-base", 0, "a.csv").stdout
    run("cota_grid", "a.csv", "dem.tif")
    dem = open_dataset("dem.tif")
    assert default_of("alg", "cota_grid").endswith("else invdist")
    assert dem.GetMetadataItem("COTA_ALG").startswith("invdist")
    assert default_of("ot", "cota_grid") == "Float64" and dem.ReadAsArray().dtype == np.float64
    assert default_of("outsize", "cota_grid").startswith(f"{dem.RasterXSize} {dem.RasterYSize}")


def test_help_leads_with_a_few_options_and_lists_each_once():
    text = cota("contour", "--help").stdout
    first = re.findall(r"^  -(\w+)", text.split("Most used\n")[1].split("\n\n")[0], re.M)
    every = re.findall(r"^  -(\w+)", text, re.M)
    assert "i" in first and first == every[:len(first)] and len(first) < 10
    assert len(every) == len(set(every))


def test_old_spellings_work_and_are_not_listed():
    write_points("b.csv", hills(60)[:, ::-1], "c,b,a")
    grid = ["grid", "-alg", "linear", "-tr", 50, 50]
    cota(*grid, "a.csv", "plain.tif")
    cota(*grid, "-xfield", "a", "-yfield", "b", "-zfield", "c", "b.csv", "old.tif")
    cota(*grid, "-x_field", "a", "-y_field", "b", "-z_field", "c", "b.csv", "new.tif")
    assert not host("gdal_translate", "-oo", "xfield=a", "COTA:b.csv?yfield=b&zfield=c&alg=linear"
                    "&tr=50,50", "driver.tif").stderr
    for name in ("old.tif", "new.tif", "driver.tif"):
        np.testing.assert_array_equal(read_raster(name)[0], read_raster("plain.tif")[0])
    text = cota("grid", "--help").stdout
    assert "-code_field" in text and "-codefield" not in text


@pytest.mark.parametrize("words, warning", [
    ("contour -a akima a.csv out.gpkg", "give -alg akima"),
    ("grid -alg maximum a.csv out.tif", "-alg maximum:radius="),
    ("contour -min_length 1e6 a.csv out.gpkg", "drops all"),
    ("contour -min_length 2000 -s_srs EPSG:32630 -t_srs EPSG:4326 a.csv out.gpkg", "in degrees"),
    ("contour -a height -min_length 1 a.csv out.gpkg", None),
    ("grid -alg maximum:radius=200 a.csv out.tif", None)])
def test_a_likely_slip_gets_a_warning_even_when_quiet(words, warning):
    said = cota(*words.split(), "-q").stderr
    assert warning in said if warning else not said


@pytest.mark.parametrize("name, driver", [("s.gpkg", "GPKG"), ("s.shp", "ESRI Shapefile"),
                                          ("s.geojson", "GeoJSON")])
def test_samples_are_written_in_the_format_of_their_name(name, driver):
    write_points("plane.csv", [(x, y, 2 * x + y) for x in (0, 10) for y in (0, 10)])
    Path("at.csv").write_text("x,y\n3,4\n50,50\n")
    sample = ["sample", "-alg", "linear", "-at", "at.csv", "plane.csv"]
    cota(*sample, name)
    dataset = open_dataset(name)
    inside, outside = dataset.GetLayer(0)
    assert dataset.GetDriver().ShortName == driver
    assert inside.items() == pytest.approx({"x": 3, "y": 4, "z": 10, "dzdx": 2, "dzdy": 1})
    assert inside.GetGeometryRef().GetPoint() == pytest.approx((3, 4, 10))
    assert outside["x"] == 50 and outside["z"] is None and not outside.GetGeometryRef()


def test_samples_as_text_a_drawing_or_a_raster():
    Path("at.csv").write_text("x,y\n500500,4400500\n0,0\n")
    for name in ("s.txt", "s.out", "s"):
        cota("sample", "-at", "at.csv", "a.csv", name)
        assert Path(name).read_text().startswith("x,y,z,dzdx,dzdy\n")
    cota("sample", "-at", "at.csv", "a.csv", "s.dxf")
    assert len(read_features("s.dxf")) == 1
    assert "no vector format" in cota("sample", "-at", "at.csv", "a.csv", "s.tif", status=2).stderr
