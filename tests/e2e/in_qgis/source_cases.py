"""Every kind of source and destination, against the cota program run by hand."""

import os
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (QgsApplication, QgsCoordinateReferenceSystem, QgsPointCloudLayer,
                       QgsProcessingException, QgsProject, QgsRasterLayer, QgsRasterRange,
                       QgsVectorLayer)
from qgis.PyQt.QtCore import QUrl

from harness import SAMPLES, cota, read_features, read_raster, write_points
from provider_cases import HOSTILE, POINTS, SURVEY, assert_dem_of, loaded, memory_layer
from provider_cases import plugin  # noqa: F401
from session import Log, process

CLOUD, DEM = str(SAMPLES / "hollow.las"), str(SAMPLES / "jacksboro_dem.tif")


def lines_of(path):
    return [(fields, line.ExportToWkt()) for fields, line in read_features(path)]


@pytest.mark.parametrize("name", ["hollow.las", "road.csv", "jacksboro_dem.tif"])
@pytest.mark.parametrize("parameter", ["INPUT", "SOURCES"])
def test_a_file_goes_to_the_program_as_it_is(name, parameter):
    values = {parameter: str(SAMPLES / name)}
    method = [] if name.endswith(".tif") else ["-alg", "linear"]
    process("contours", OUTPUT="ours.gpkg", METHOD=method[-1] if method else "auto", **values)
    cota("contour", *method, SAMPLES / name, "own.gpkg")
    assert lines_of("ours.gpkg") == lines_of("own.gpkg") != []


def test_a_table_with_no_geometry_whole_or_filtered():
    table = QgsVectorLayer(write_points("t.csv", POINTS), "t")
    assert "t.csv" in assert_dem_of(POINTS, INPUT=table).commands[0]
    table.setSubsetString("CAST(z AS float) > 100")
    assert_dem_of(POINTS[POINTS[:, 2] > 100], INPUT=table)


def test_a_point_cloud_layer_with_the_crs_that_was_set():
    cloud = QgsPointCloudLayer(CLOUD, "cloud", "pdal")
    cloud.setCrs(QgsCoordinateReferenceSystem("EPSG:32631"))
    process("dem", SOURCES=[cloud], METHOD="linear", OUTPUT="d.tif")
    assert QgsRasterLayer("d.tif").crs().authid() == "EPSG:32631"
    with pytest.raises(QgsProcessingException, match="sources have another"):
        process("dem", INPUT=SURVEY, SOURCES=[cloud], OUTPUT="d.tif")


def test_several_sources_are_one_survey():
    first, second = memory_layer(POINTS[:80]), memory_layer(POINTS[80:150])
    rest = write_points("rest.csv", POINTS[150:])
    assert_dem_of(POINTS, INPUT=first, SOURCES=[second.id(), rest])
    assert_dem_of(POINTS, INPUT=[first, second, rest])
    assert_dem_of(POINTS[:150] * [1, 1, 2], SOURCES=[first, second], Z_FIELD=HOSTILE)
    with pytest.raises(QgsProcessingException, match="Choose either"):
        process("dem", OUTPUT="d.tif")


def test_the_crs_and_the_nodata_that_were_set_on_a_raster_layer():
    raster = gdal.GetDriverByName("GTiff").Create("r.tif", 20, 20, 1, gdal.GDT_Float32)
    raster.SetGeoTransform([440000, 10, 0, 4475200, 0, -10])
    raster.SetProjection("EPSG:23030")
    cells = np.tile(np.arange(20.0), (20, 1))
    cells[:, 17:] = -99.9
    raster.GetRasterBand(1).WriteArray(cells)
    raster.GetRasterBand(1).SetNoDataValue(0)
    del raster
    layer = QgsRasterLayer("r.tif")
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:25830"))
    values = dict(INPUT=layer, LEVELS="-50, 0.75 4.5", TARGET_CRS="EPSG:25830", OUTPUT="c.gpkg")

    def crossings():
        process("contours", **values)
        return {f["elev"]: round(line.GetX(0), 3) for f, line in read_features("c.gpkg")}
    assert -50 in crossings()
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(-99.9, -99.9)])
    assert crossings() == {4.5: 440050}
    layer.dataProvider().setUseSourceNoDataValue(1, False)
    assert crossings() == {0.75: 440012.5, 4.5: 440050}
    same = process("volume", RASTER=layer, BASE_RASTER=layer)
    assert same["CUT"] == same["FILL"] == 0 < same["AREA"]


def test_an_output_in_memory():
    values = dict(INPUT=SURVEY, METHOD="linear", OUTPUT="memory:")
    lines = process("contours", INTERVAL=20, LOWEST=400, HIGHEST=440, **values)["OUTPUT"]
    assert lines.providerType() == "memory" and lines.crs().authid() == "EPSG:32616"
    assert {feature["elev"] for feature in lines.getFeatures()} == {400, 420, 440}
    shown = process("contours", load=True, **values)["OUTPUT"]
    assert QgsProject.instance().mapLayer(shown).labelsEnabled()
    assert read_raster(process("dem", CELL_SIZE=100, **values)["OUTPUT"])[1][1] == 100
    with pytest.raises(QgsProcessingException, match="Choose a file"):
        process("contours", INPUT=SURVEY, OUTPUT="ogr:dbname='a.gpkg' table=\"b\" (geom)")
    assert os.listdir() == []


def test_a_decimal_comma_among_levels_is_refused():
    with pytest.raises(QgsProcessingException, match="97,5"):
        process("contours", Log(), INPUT=DEM, LEVELS="95 97,5", OUTPUT="c.gpkg")


def test_the_mesh_joins_the_project_with_its_crs():
    for source, code in [(memory_layer(), "EPSG:32630"),
                         (str(SAMPLES / "jacksboro.shp"), "EPSG:32616")]:
        mesh = process("tin", load=True, INPUT=source, MESH=os.path.abspath(f"{code[5:]}.2dm"))
        assert loaded(mesh["MESH"]).crs().authid() == code


def test_help_links_and_tooltips():
    for algorithm in QgsApplication.processingRegistry().providerById("cota").algorithms():
        assert Path(QUrl(algorithm.helpUrl()).toLocalFile()).is_file()
    contours = QgsApplication.processingRegistry().algorithmById("cota:contours")
    assert "height between levels" in contours.parameterDefinition("INTERVAL").toolTip()
    assert [field.name() for field in contours.parameterDefinitions()
            if not field.help()] == ["OUTPUT"]
