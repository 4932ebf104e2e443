"""The Processing provider, against the cota program run by hand."""

import json
import os
import re
from pathlib import Path

import numpy as np
import pytest
from qgis.core import (QgsApplication, QgsCoordinateReferenceSystem, QgsFeature, QgsGeometry,
                       QgsMeshLayer, QgsPoint, QgsProcessingException,
                       QgsProcessingFeatureSourceDefinition, QgsProject, QgsVectorLayer)

from harness import SAMPLES, cota, hills, program, read_features, read_raster, run, write_points
from session import Log, coloured, inked, process, render

POINTS = hills(200)
SURVEY, SITE = str(SAMPLES / "jacksboro.gpkg"), str(SAMPLES / "site.shp")
HOSTILE = "h\" ' $(touch x) <&> --config"


@pytest.fixture(scope="module", autouse=True)
def plugin():
    from cota import classFactory
    from processing.core.Processing import Processing
    Processing.initialize()
    loaded = classFactory(None)
    loaded.initGui()
    use_program(program("cota"))
    yield
    QgsProject.instance().clear()
    loaded.unload()
    assert QgsApplication.processingRegistry().providerById("cota") is None


def use_program(path):
    from processing.core.ProcessingConfig import ProcessingConfig
    ProcessingConfig.setSettingValue("COTA_PROGRAM", path)
    QgsApplication.processingRegistry().providerById("cota").refreshAlgorithms()


def memory_layer(points=POINTS, shape="PointZ"):
    """Z holds the heights; the field HOSTILE holds them doubled. `fid` repeats."""
    uri = f"{shape}?crs=EPSG:32630&field=fid:integer&field=h:double"
    layer = QgsVectorLayer(uri, "-x", "memory")
    layer.dataProvider().renameAttributes({1: HOSTILE})
    layer.updateFields()
    features = [QgsFeature(layer.fields()) for _ in points]
    for i, (feature, (x, y, z)) in enumerate(zip(features, points.tolist())):
        feature.setGeometry(QgsGeometry(QgsPoint(x, y, z) if shape == "PointZ" else QgsPoint(x, y)))
        feature.setAttributes([i % 2, 2 * z])
    layer.dataProvider().addFeatures(features)
    return QgsProject.instance().addMapLayer(layer)


def stored_layer():
    import processing
    processing.run("native:savefeatures",
                   {"INPUT": memory_layer(), "OUTPUT": os.path.abspath("s.shp")})
    return QgsProject.instance().addMapLayer(QgsVectorLayer("s.shp", "stored"))


def assert_dem_of(points, name="dem", alg="linear", **values):
    log = Log()
    values = {"METHOD": alg, **values} if name == "dem" else values
    path = process(name, log, CELL_SIZE=20, OUTPUT="TEMPORARY_OUTPUT", **values)["OUTPUT"]
    cota("grid", "-overwrite", "-alg", alg, "-tr", 20, 20, write_points("p.csv", points), "p.tif")
    np.testing.assert_array_equal(read_raster(path)[0], read_raster("p.tif")[0])
    return log


def loaded(uri):
    return next(layer for layer in QgsProject.instance().mapLayers().values()
                if layer.source() == uri)


def test_every_parameter_of_every_method_has_a_field():
    for method in json.loads(cota("methods", "-json").stdout)["methods"]:
        dem = QgsApplication.processingRegistry().algorithmById("cota:dem")
        assert method["name"] in dem.parameterDefinition("METHOD").options()
        for name in {p["name"] for p in method["parameters"]} - {"nodata"}:
            own = QgsApplication.processingRegistry().algorithmById(f"cota:dem_{method['name']}")
            assert own.parameterDefinition(f"METHOD_{name.upper()}").help()
            assert f"<b>{name}</b>" in own.shortHelpString()
            assert bool(own.parameterDefinition("ERROR")) == method["error"]


def test_a_memory_layer_by_its_z_or_by_a_field():
    log = assert_dem_of(POINTS, INPUT=memory_layer())
    assert log.steps == sorted(log.steps) and log.steps[-1] == 100
    assert_dem_of(POINTS * [1, 1, 2], INPUT=memory_layer(), Z_FIELD=HOSTILE)
    with pytest.raises(QgsProcessingException, match="has no Z values"):
        assert_dem_of(POINTS, INPUT=memory_layer(shape="Point"))


def test_a_method_s_own_dialog():
    assert_dem_of(POINTS, "dem_akima", "akima:nc=5", INPUT=memory_layer(), METHOD_NC=5)
    assert_dem_of(POINTS, "dem_akima", "akima:derivatives=little", INPUT=memory_layer(),
                  METHOD_DERIVATIVES="little")


def test_a_file_is_read_in_place_until_qgis_shows_something_else():
    layer = stored_layer()
    assert "s.shp" in assert_dem_of(POINTS, INPUT=layer).commands[0]
    layer.selectByIds(list(range(50)))
    assert_dem_of(POINTS[:50], INPUT=QgsProcessingFeatureSourceDefinition(layer.id(), True))
    layer.setSubsetString('"fid" = 1')
    assert_dem_of(POINTS[1::2], INPUT=layer)
    layer.setSubsetString("")
    layer.startEditing()
    layer.deleteFeatures(list(range(100)))
    assert_dem_of(POINTS[100:], INPUT=layer)
    layer.rollBack()


def test_a_delimited_text_layer_with_a_missing_height():
    with open(write_points("t.csv", POINTS), "a") as table:
        table.write("500500,4400500,\n")
    uri = Path("t.csv").absolute().as_uri() + "?xField=x&yField=y&crs=EPSG:32630"
    log = assert_dem_of(POINTS, INPUT=QgsVectorLayer(uri, "t", "delimitedtext"), Z_FIELD="z")
    assert log.warnings


def test_a_dem_arrives_clipped_and_coloured():
    path = process("dem", load=True, INPUT=SURVEY, BOUNDARY=SITE, METHOD="linear", CELL_SIZE=40,
                   NODATA=-1, OUTPUT=os.path.abspath("dem.tif"))["OUTPUT"]
    assert loaded(path).crs().authid() == "EPSG:32616"
    assert loaded(path).dataProvider().sourceNoDataValue(1) == -1
    assert 0.3 < coloured(render(loaded(path))[0]) < 0.6


@pytest.mark.parametrize("extension", ["gpkg", "shp"])
def test_contours_and_bands_arrive_styled(extension):
    values = dict(load=True, INPUT=SURVEY, METHOD="linear", INTERVAL=20)
    lines = process("contours", OUTPUT=os.path.abspath(f"l.{extension}"), **values)["OUTPUT"]
    _, labels = render(loaded(lines))
    assert labels and all(int(label.labelText) % 100 == 0 for label in labels)
    bands = process("contours", OUTPUT=os.path.abspath(f"b.{extension}"), BANDS=True, **values)
    picture, _ = render(loaded(bands["OUTPUT"]))
    assert len(np.unique(picture[100:500].reshape(-1, 3), axis=0)) > 25 and coloured(picture) > 0.4


def test_contours_can_be_smoothed():
    def length(name, **more):
        path = process("contours", INPUT=SURVEY, METHOD="linear", INTERVAL=50,
                       OUTPUT=os.path.abspath(name), **more)["OUTPUT"]
        return sum(line.geometry().length() for line in QgsVectorLayer(path).getFeatures())

    assert 0.7 < length("smooth.gpkg", SMOOTH="auto") / length("plain.gpkg") < 0.98


def test_a_tin_as_polygons_and_as_a_mesh():
    results = process("tin", load=True, INPUT=memory_layer(), OUTPUT=os.path.abspath("tin.gpkg"),
                      MESH=os.path.abspath("tin.2dm"))
    mesh = QgsMeshLayer(results["MESH"], "mesh", "mdal")
    assert mesh.dataProvider().vertexCount() == len(POINTS)
    assert mesh.dataProvider().faceCount() == loaded(results["OUTPUT"]).featureCount() > 350
    assert 0.02 < inked(render(loaded(results["OUTPUT"]))[0]) < 0.3
    assert coloured(render(mesh)[0]) > 0.7


def test_breaklines_reach_the_surface():
    ridge = QgsVectorLayer("LineStringZ?crs=EPSG:32630", "ridge", "memory")
    feature = QgsFeature()
    feature.setGeometry(QgsGeometry.fromWkt("LineStringZ(500200 4400510 300, 500800 4400510 300)"))
    ridge.dataProvider().addFeature(feature)
    path = process("dem", INPUT=memory_layer(), BREAKLINES=ridge, METHOD="linear", CELL_SIZE=20,
                   EXTENT="500400,500600,4400500,4400520 [EPSG:32630]", OUTPUT="d.tif")["OUTPUT"]
    np.testing.assert_allclose(read_raster(path)[0], np.full((1, 10), 300))


def test_a_raw_cloud_gives_its_bare_earth():
    cloud = str(SAMPLES / "hollow_raw.las")
    path = process("dem", INPUT=cloud, MODEL="dtm", METHOD="linear", OUTPUT="d.tif")["OUTPUT"]
    assert 638 < np.nanmin(read_raster(path)[0]) < np.nanmax(read_raster(path)[0]) < 645


def test_validation_at_check_points():
    checks = hills(40, seed=2)
    results = process("validate", load=True, INPUT=memory_layer(), Z_FIELD=HOSTILE,
                      CHECK=memory_layer(checks), CHECK_Z_FIELD=HOSTILE,
                      METHODS=["linear", "clough_tocher"], REPORT=os.path.abspath("r.html"),
                      RESIDUALS=os.path.abspath("r.gpkg"))
    residuals = [fields["residual"] for fields, _ in read_features("r.gpkg")]
    misses = np.array([value for value in residuals if value is not None])
    assert results["BEST"] == "clough_tocher" and "<td>linear</td>" in Path("r.html").read_text()
    assert results["RMSE"] == pytest.approx(np.sqrt(np.mean(misses ** 2))) and results["RMSE"] < 3
    assert inked(render(loaded(results["RESIDUALS"]))[0]) > 0


def text_layer(name):
    uri = (SAMPLES / name).as_uri() + "?xField=easting&yField=northing&crs=EPSG:25830"
    return QgsProject.instance().addMapLayer(QgsVectorLayer(uri, name, "delimitedtext"))


def outlines(name):
    layer = QgsVectorLayer(str(SAMPLES / name), name)
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:25830"))
    return QgsProject.instance().addMapLayer(layer)


def test_codes_give_the_program_s_lines_from_a_selection_too():
    road = text_layer("road.csv")
    road.selectAll()
    values = dict(INPUT=QgsProcessingFeatureSourceDefinition(road.id(), True), Z_FIELD="elevation",
                  CODE_FIELD="code", ID_FIELD="point")
    uri = process("lines", load=True, OUTPUT=os.path.abspath("l.gpkg"), **values)["OUTPUT"]
    cota("lines", SAMPLES / "road.csv", "own.gpkg")
    ours, own = ([(fields, line.ExportToWkt()) for fields, line in read_features(path)]
                 for path in ("l.gpkg", "own.gpkg"))
    assert ours == own and len(own) == 10 and inked(render(loaded(uri))[0]) > 0.005
    process("map", METHOD="linear", SPOT_HEIGHTS=True, TITLE="-x", OUTPUT="p.pdf", **values)
    assert "INV 649" in run("pdftotext", "p.pdf", "-").stdout
    process("map", METHOD="linear", SCALE="1:400", ROTATE="-15", PAPER="ARCH_C", CLIENT="-a=ñ",
            TIN=True, OUTPUT="p.dxf", **values)
    drawn = [fields for fields, _ in read_features("p.dxf")]
    assert {"1:400 on ARCH C", "-a=ñ", "Triangulation"} <= {fields["Text"] for fields in drawn}


def test_volumes_of_named_regions_and_between_surveys():
    yard = dict(INPUT=text_layer("yard.csv"), Z_FIELD="elevation")
    piles = process("volume", BASE_OUTLINE="toe", REGIONS=outlines("yard_piles.geojson"),
                    NAME_FIELD="name", STAGES=2, REPORT="r.html", **yard)
    own = cota("volume", "-json", "-base", "toe", "-regions", SAMPLES / "yard_piles.geojson",
               SAMPLES / "yard.csv")
    assert piles["FILL"] == json.loads(own.stdout)["fill"]
    assert "<td>Gravel</td>" in Path("r.html").read_text()
    change = process("volume", load=True, BASE=text_layer("yard_before.csv"),
                     BASE_Z_FIELD="elevation", DIFFERENCE=os.path.abspath("d.tif"), **yard)
    assert change["FILL"] == pytest.approx(piles["FILL"], rel=0.01) and change["CUT"] > 800
    assert 0.05 < coloured(render(loaded(change["DIFFERENCE"]))[0]) < 0.3
    again = process("volume", RASTER=change["DIFFERENCE"], BASE_LEVEL=0)
    assert again["NET"] == pytest.approx(change["NET"], rel=0.02)
    with pytest.raises(QgsProcessingException, match="only one base"):
        process("volume", BASE_LEVEL=0, BASE_OUTLINE="toe", **yard)


def test_cross_sections_as_a_drawing_and_as_tables():
    process("profile", INPUT=text_layer("road.csv"), Z_FIELD="elevation", CODE_FIELD="code",
            ALONG=outlines("road_axis.geojson"), NAME_FIELD="name", SECTIONS=50, WIDTH=6, STEP=3,
            BASE_LEVEL=650, DRAWING="s.pdf", TABLE="s.csv", AREAS="a.csv")
    assert "Road, station 50" in run("pdftotext", "s.pdf", "-").stdout
    crown = np.genfromtxt("s.csv", delimiter=",", names=True)[4]
    assert (crown["station"], crown["offset"]) == (50, 0) and abs(crown["z"] - 652.255) < 0.02
    assert Path("a.csv").read_text().count("Road,") == 3


def test_the_surface_s_options_reach_the_program():
    lake = QgsVectorLayer("Polygon?crs=EPSG:32630", "lake", "memory")
    fault = QgsVectorLayer("LineString?crs=EPSG:32630", "fault", "memory")
    for layer, wkt in [(lake, "Polygon((500100 4400100, 500300 4400100, 500200 4400300, "
                              "500100 4400100))"),
                       (fault, "LineString(500600 4400200, 500700 4400800)")]:
        feature = QgsFeature()
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        layer.dataProvider().addFeature(feature)
    log = Log()
    path = process("dem", log, INPUT=memory_layer(), NOISE="0.1", ZMIN=70, ZMAX=150, MAX_GAP=200,
                   EXTEND=True, SNAP=0.5, FLAT=lake, FAULTS=fault, TARGET_CRS="EPSG:25830",
                   CELL_SIZE=50, OUTPUT="d.tif")["OUTPUT"]
    for words in ["-noise 0.1", "-zmin 70", "-zmax 150", "-max_gap 200", "-extend", "-snap 0.5",
                  "-flat ", "-faults ", "-t_srs EPSG:25830"]:
        assert words in log.commands[0]
    assert np.isfinite(read_raster(path)[0]).all()


def test_enums_are_named_with_their_scope_as_qt_6_needs():
    import cota as plugin
    import qgis.core
    source = "".join(path.read_text() for path in Path(plugin.__file__).parent.glob("*.py"))
    members = re.findall(r"\b(Qgs\w+|Qgis)\.([A-Z]\w+)", source)
    assert len(members) > 15 and "PyQt5" not in source
    for owner, name in members:
        assert isinstance(getattr(getattr(qgis.core, owner), name), type), f"{owner}.{name}"
    assert "qgisMaximumVersion=4.99" in Path(plugin.__file__).with_name("metadata.txt").read_text()


def test_a_cancel_stops_the_program_and_leaves_nothing():
    log = Log()
    log.progressChanged.connect(log.cancel)
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        process("dem", log, INPUT=SURVEY, METHOD="clough_tocher", CELL_SIZE=0.8, OUTPUT="big.tif")
    assert log.steps[-1] < 100 and os.listdir() == []


def test_errors_are_the_program_s_own_and_no_shell_is_involved():
    with pytest.raises(QgsProcessingException, match="-nonsense"):
        process("dem", INPUT=SURVEY, EXTRA="-nonsense ; touch x $(touch y)", OUTPUT="d.tif")
    assert os.listdir() == []


def test_a_missing_program_is_explained():
    use_program(SITE)
    try:
        with pytest.raises(QgsProcessingException, match="Providers > Cota"):
            process("dem", INPUT=SURVEY, OUTPUT="d.tif")
    finally:
        use_program(program("cota"))


def test_a_pad_is_graded_and_pasted_in():
    yard = dict(INPUT=text_layer("yard_before.csv"), Z_FIELD="elevation")
    pad = process("grade", load=True, PAD=outlines("yard_pond.geojson"), BALANCE=True, CUT_SLOPE=2,
                  FILL_SLOPE=3, MESH="d.xml", DAYLIGHT=os.path.abspath("d.gpkg"), **yard)
    assert pad["CUT"] == pytest.approx(pad["FILL"], rel=1e-4) and pad["CUT"] > 10
    assert loaded(pad["DAYLIGHT"]).featureCount() > 0
    again = process("volume", PASTE_FILE="d.xml", BASE=yard["INPUT"], BASE_Z_FIELD="elevation",
                    **yard)
    assert again["CUT"] == pytest.approx(pad["CUT"], rel=1e-3)
    assert len(read_features(process("tin", SIMPLIFY=0.1, OUTPUT="t.shp", **yard)["OUTPUT"])) < 9


def test_stake_out_and_proof():
    yard = dict(INPUT=text_layer("yard_before.csv"), Z_FIELD="elevation")
    shots = text_layer("yard_checks.csv")
    process("sample", load=True, PEGS=shots, PEG_ID_FIELD="point", PEG_Z_FIELD="elevation",
            ALIGNMENT=str(SAMPLES / "yard_lane.xml"), OUTPUT=os.path.abspath("p.gpkg"), **yard)
    peg = read_features("p.gpkg")[0][0]
    assert peg["name"] == "C1" and abs(peg["dz"]) < 0.05
    assert peg["station"] == pytest.approx(1000 + peg["x"] - 441010)
    process("validate", CHECK=shots, CHECK_Z_FIELD="elevation", CHECK_ID_FIELD="point",
            TOLERANCE=0.05, SHEET="s.pdf", **yard)
    assert re.search(r"C6 .* fail", run("pdftotext", "-layout", "s.pdf", "-").stdout)
