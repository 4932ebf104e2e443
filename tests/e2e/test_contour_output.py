"""Vector outputs: what is replaced, what is kept, and what a fault leaves behind."""

import glob
import os
import resource
import signal
import sqlite3
import subprocess
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal

from contour_checks import rough, write_raster
from harness import cota, open_dataset, program, read_features, read_raster, run


@pytest.fixture(autouse=True)
def dem(in_scratch_folder):
    write_raster("dem.tif", rough(30, 30))


def contour(*args, **options):
    return cota("contour", "-q", "dem.tif", *args, **options)


def layers(path):
    dataset = open_dataset(path)
    return {dataset.GetLayer(i).GetName(): len(dataset.GetLayer(i))
            for i in range(dataset.GetLayerCount())}


def snapshot():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def with_room_for(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def test_a_geopackage_keeps_its_other_layers_and_rasters():
    gdal.Translate("site.gpkg", "dem.tif", outputType=gdal.GDT_Float32)
    heights = read_raster("site.gpkg")[0]
    assert "-overwrite" in contour("site.gpkg", status=1).stderr
    contour("site.gpkg", "-update", "-i", 10)
    contour("site.gpkg", "-update", "-p", "-nln", 'it\'s "bands"')
    before = layers("site.gpkg")
    assert "already has" in contour("site.gpkg", "-update", "-nln", "CONTOUR", status=1).stderr
    contour("site.gpkg", "-overwrite", "-i", 2)
    after = layers("site.gpkg")
    assert after.pop("contour") > before.pop("contour") and after == before
    assert (read_raster("site.gpkg")[0] == heights).all()
    refusal = contour("site.gpkg", "-overwrite", "-nln", "site", status=1).stderr
    assert "already exists" in refusal and "-nln" in refusal
    assert (read_raster("site.gpkg")[0] == heights).all()
    with closing(sqlite3.connect("site.gpkg")) as database:
        (indexed, rows), = database.execute(
            "SELECT (SELECT count(*) FROM rtree_contour_geom), count(*) FROM contour")
    assert indexed == rows > 0


@pytest.mark.parametrize("journal", ["WAL", "DELETE"])
def test_a_geopackage_that_is_open_elsewhere(journal):
    contour("site.gpkg", "-fl", 100)
    with closing(sqlite3.connect("site.gpkg", isolation_level=None)) as other:
        other.executescript(f"PRAGMA journal_mode={journal}; CREATE TABLE notes AS SELECT 7 n")
        contour("site.gpkg", "-overwrite", "-fl", 110)
        assert list(other.execute("SELECT DISTINCT elev, n FROM contour, notes")) == [(110, 7)]
        other.execute("BEGIN EXCLUSIVE")
        done = contour("site.gpkg", "-overwrite", env={"SQLITE_BUSY_TIMEOUT": "1"}, status=1)
        assert "locked" in done.stderr
        other.execute("ROLLBACK")
        assert list(other.execute("SELECT DISTINCT elev FROM contour")) == [(110,)]


def test_jobs_at_once_take_turns_at_a_geopackage():
    contour("site.gpkg", "-i", 50)
    command = [program("cota"), "contour", "-q", "-overwrite", "-i", "4", "dem.tif", "site.gpkg"]
    jobs = [subprocess.Popen([*command, "-nln", name]) for name in ("a", "b", "contour")]
    assert [job.wait() for job in jobs] == [0, 0, 0]
    found = layers("site.gpkg")
    assert found["a"] == found["b"] == found["contour"]
    dataset = open_dataset("site.gpkg")
    assert dataset.GetLayerByName("contour").GetMetadataItem("COTA_INTERVAL") == "4"


@pytest.mark.parametrize("name", ["out.gpkg", "out.shp", "out.geojson", "out.csv", "out.fgb"])
def test_a_full_disk_at_the_last_byte_leaves_what_was_there(name):
    contour(name, "-i", 1)
    size, before = os.path.getsize(name), snapshot()
    room = size * 3 // 4 if name.endswith("gpkg") else size - 1
    done = contour(name, "-i", 1, "-overwrite", preexec_fn=with_room_for(room), status=1)
    assert name in done.stderr and "free space" in done.stderr and snapshot() == before


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_signal_while_a_geopackage_is_updated(number):
    for side in (300, 450, 700, 1000):  # a larger job if one is done before the signal comes
        contour("site.gpkg", "-overwrite")
        write_raster("large.tif", rough(side, side))
        before = snapshot()
        process = subprocess.Popen([program("cota"), "contour", "-q", "-i", "1", "-overwrite",
                                    "large.tif", "site.gpkg"], stderr=subprocess.PIPE, text=True)
        while process.poll() is None and not glob.glob(".cota-*/site.gpkg-journal"):
            time.sleep(0.001)
        process.send_signal(number)
        message = process.communicate()[1]
        assert not os.path.exists("site.gpkg-journal") and read_features("site.gpkg", "contour")
        dataset = open_dataset("site.gpkg")
        interval = dataset.GetLayerByName("contour").GetMetadataItem("COTA_INTERVAL")
        del dataset
        if interval != "1":
            break
    assert process.returncode == -signal.SIGKILL or "cancelled" in message
    assert process.returncode != 0 and Path("site.gpkg").read_bytes() == before[Path("site.gpkg")]
    assert number == signal.SIGKILL or snapshot() == before


def test_a_dem_joins_the_layers_of_a_geopackage():
    def grid(*args, **options):
        return cota("grid", "-alg", "bicubic", "dem.tif", *args, **options)

    contour("site.gpkg")
    before = layers("site.gpkg")
    grid("site.gpkg", "-update", "-outsize", 7, 7)
    grid("site.gpkg", "-update", "-outsize", 8, 8, "-co", 'RASTER_TABLE=an "old" one')
    assert "already has a raster" in grid("site.gpkg", "-update", status=1).stderr
    assert "already has a layer" in grid("site.gpkg", "-overwrite", "-co", "RASTER_TABLE=contour",
                                         status=1).stderr
    grid("site.gpkg", "-overwrite", "-outsize", 9, 9)
    grid("alone.tif", "-outsize", 9, 9)
    np.testing.assert_array_equal(read_raster("GPKG:site.gpkg:site")[0],
                                  read_raster("alone.tif")[0])
    assert layers("site.gpkg") == before and len(open_dataset("site.gpkg").GetSubDatasets()) == 2
    assert "-overwrite" in grid("alone.tif", "-update", status=1).stderr
    grid("alone.tif", "-update", "-outsize", 5, 5, "-co", "APPEND_SUBDATASET=YES")
    assert [open_dataset(f"GTIFF_DIR:{page}:alone.tif").RasterXSize for page in (1, 2)] == [9, 5]


def test_shapefiles_put_labels_beside_the_lines():
    done = contour("plan.shp", "-labels", "-a", "height_above_datum")
    assert "height_abo" in done.stderr
    fields, _ = read_features("plan.shp")[0]
    assert list(fields) == ["ID", "height_abo", "is_index", "depression"]
    assert list(read_features("plan_labels.shp")[0][0]) == ["elev", "angle"]
    os.remove("plan.shp")
    assert "plan_labels.shp" in contour("plan.shp", "-labels", status=1).stderr
    assert "-overwrite" in contour("plan_labels.shp", "-update", status=1).stderr


def test_a_folder_of_shapefiles_keeps_its_other_files():
    contour("plans", "-labels")
    contour("plans", "-p", "-nln", "bands")
    assert "slash" in contour("plans", "-nln", "../up", status=2).stderr
    contour("plans", "-labels", "-overwrite")
    assert sorted(layers("plans")) == ["bands", "contour", "labels"]


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp.zip", "a.geojson", "a.csv", "a.gdb"])
def test_the_crs_reaches_every_format(name):
    assert contour(name, "-labels").stderr == ""
    dataset = open_dataset(name)
    assert dataset.GetLayer(0).GetSpatialRef().GetAuthorityCode(None) == "32630"
    assert read_features(name)[0][1].Length() > 0


def test_standard_output_takes_one_layer_and_notices_a_closed_pipe():
    assert "labels" in contour("/vsistdout/", "-f", "GeoJSON", "-labels", status=2).stderr
    with open("/dev/full", "wb") as full:
        command = [program("cota"), "contour", "-q", "-fl", "122", "-f", "CSV", "dem.tif",
                   "/vsistdout/"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1 and "cannot be written" in done.stderr


def test_inputs_and_damaged_files_are_never_written_over():
    gdal.Translate("dem.gpkg", "dem.tif", outputType=gdal.GDT_Float32)
    contour("torn.gpkg")
    os.truncate("torn.gpkg", 5000)
    before = snapshot()
    assert "own input" in run("cota_contour", "-i", 5, "dem.gpkg", "dem.gpkg", status=1).stderr
    assert "damaged" in contour("torn.gpkg", "-overwrite", status=1).stderr
    assert snapshot() == before
