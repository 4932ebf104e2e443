"""A .cota file, as SRC or as -base, is the surface that it stores."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from harness import DATA, cota, hills, host, read_features, read_raster, run, write_points

SURFACE = ["-alg", "akima", "-breaklines", "ridge.csv", "-z_increase", 3]
CLIP = ["-clipdst", 500100, 4400100, 500900, 4400800]


@pytest.fixture(autouse=True)
def job(in_scratch_folder):
    write_points("a.csv", hills(80))
    Path("ridge.csv").write_text('id,WKT\n1,"LINESTRING Z (500200 4400300 150,'
                                 '500700 4400600 160)"\n')
    cota("grid", *SURFACE, *CLIP, "-tr", 20, 20, "a.csv", "job.cota")


def same_rasters(first, second):
    (a, place), (b, other) = read_raster(first), read_raster(second)
    assert place == other and np.isfinite(a).any()
    np.testing.assert_array_equal(a, b)


def volume(*words):
    return json.loads(cota("volume", "-json", *words).stdout)


@pytest.mark.parametrize("typed, meant", [
    ([], ["-tr", 20, 20]), (["-outsize", 9, 7], ["-outsize", 9, 7]),
    (["-alg", "linear"], ["-tr", 20, 20, "-alg", "linear"])])
def test_a_dem_has_the_stored_options_under_those_typed(typed, meant):
    cota("grid", *typed, "job.cota", "stored.tif", env={"GDAL_DRIVER_PATH": ""})
    cota("grid", *SURFACE, *CLIP, *meant, "a.csv", "direct.tif")
    same_rasters("stored.tif", "direct.tif")


@pytest.mark.parametrize("command, name", [
    (["contour", "-i", 5], "c.geojsonl"), (["sample", "-at", "at.csv"], "s.csv"),
    (["profile", "-along", 500150, 4400500, 500800, 4400400], "p.csv")])
def test_every_output_is_that_of_the_surface_itself(command, name):
    write_points("at.csv", hills(30, seed=2))
    cota(*command, "job.cota", name)
    stored = Path(name).read_text()
    Path(name).unlink()
    cota(*command, *SURFACE, *CLIP, "a.csv", name)
    assert stored == Path(name).read_text() and len(stored) > 300


def test_a_tin_has_the_stored_lines_whatever_the_method():
    cota("grid", *SURFACE, "-alg", "tps", "a.csv", "tps.cota")
    cota("tin", "tps.cota", "stored.2dm")
    cota("tin", *SURFACE[2:], "a.csv", "direct.2dm")
    assert Path("stored.2dm").read_text() == Path("direct.2dm").read_text()


def test_a_stored_base_takes_nothing_from_the_surface_nor_gives_it_anything():
    write_points("b.csv", hills(70, seed=3))
    own = [word if word[0] != "-" else f"-base_{word[1:]}" for word in map(str, SURFACE)]
    stored = volume("-base", "job.cota", "b.csv")
    direct = volume("-base", "a.csv", *own, *CLIP, "b.csv")
    reverse = volume("-base", "b.csv", "job.cota")
    assert stored["method"].startswith("linear") and reverse["method"].startswith("akima")
    assert reverse["surface"] == "job.cota" and stored["cut"] > 0
    for key, opposite in (("cut", "fill"), ("fill", "cut"), ("area", "area")):
        assert stored[key] == pytest.approx(direct[key], rel=1e-9)
        assert stored[key] == pytest.approx(reverse[opposite], abs=stored["tolerance"])


def test_a_job_that_names_no_method_keeps_the_usual_one():
    cota("grid", "a.csv", "plain.cota")
    assert volume("-base", 0, "plain.cota")["fill"] == volume("-base", 0, "-alg", "auto",
                                                              "a.csv")["fill"]


def test_a_stored_base_in_another_crs():
    cota("grid", "-alg", "linear", "-a_srs", "EPSG:32630", "a.csv", "30.cota")
    words = ["-base", "30.cota", "-s_srs", "EPSG:32631", "a.csv"]
    assert "-t_srs" in cota("volume", *words, status=1).stderr
    moved = volume("-base", "30.cota", "-s_srs", "EPSG:32630", "-t_srs", "EPSG:32631", "a.csv")
    assert moved["area"] > 5e5 and moved["cut"] + moved["fill"] < 1e-3


def test_jobs_within_jobs_tiles_and_gdal_grid():
    cota("grid", "job.cota", "whole.tif")
    Path("outer.cota").write_text(json.dumps({"format": "cota", "version": 1,
                                              "source": "COTA:job.cota?ot=Float32"}))
    cota("grid", "outer.cota", "outer.tif")
    cota("tile", "plan", "-size", 16, "job.cota", "tiles")
    cota("tile", "run", "tiles")
    cota("tile", "merge", "tiles", "tiled.tif")
    run("cota_grid", "-ot", "Float32", "-txe", 500100, 500900, "-tye", 4400100, 4400800,
        "job.cota", "gdal.tif")
    for name in ("outer.tif", "tiled.tif", "gdal.tif"):
        same_rasters(name, "whole.tif")


def test_the_sample_of_version_1_is_a_source():
    cota("grid", DATA / "stored" / "job_1.cota", "dem.tif")
    y, x = np.meshgrid(np.arange(39, 0, -2), np.arange(1, 40, 2), indexing="ij")
    np.testing.assert_allclose(read_raster("dem.tif")[0], x + 2 * y, atol=1e-4)


def test_its_files_are_never_replaced_and_its_faults_are_named():
    shutil.copy("job.cota", "kept.cota")
    for words in (["sample", "-at", "a.csv", "job.cota", "ridge.csv"],
                  ["grid", "job.cota", "job.cota"]):
        assert "input" in cota(*words, "-overwrite", status=1).stderr
    assert Path("job.cota").read_text() == Path("kept.cota").read_text()
    Path("loop.cota").write_text('{"format": "cota", "version": 1, "source": "loop.cota"}')
    assert "loop.cota: the job refers to itself" in cota("info", "loop.cota", status=1).stderr
    Path("a.csv").rename("b.csv")
    said = cota("volume", "-base", "job.cota", "b.csv", status=1).stderr
    assert "job.cota" in said and "a.csv" in said


def test_among_several_sources_or_by_a_layer_it_is_a_dataset_of_the_driver():
    write_points("far.csv", hills(30, origin=(501100, 4400000)))
    said = host("cota", "tin", "job.cota", "far.csv", "both.gpkg").stderr
    assert "job.cota: among several sources" in said
    host("cota", "tin", "-l", "points", "job.cota", "points.gpkg")
    assert len(read_features("points.gpkg")) < 160 < len(read_features("both.gpkg"))
