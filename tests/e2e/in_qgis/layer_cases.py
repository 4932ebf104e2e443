"""What QGIS makes of Cota's files with no plugin of its own."""

import math

import numpy as np
from qgis.core import QgsProviderRegistry, QgsRasterLayer, QgsRenderContext, QgsVectorLayer

from harness import SAMPLES, cota, write_points
from session import coloured, inked, render

SURVEY = SAMPLES / "jacksboro.gpkg"


def symbols_of(layer):
    """For each feature, its fields and the symbols that draw it."""
    context, renderer = QgsRenderContext(), layer.renderer()
    context.expressionContext().setFields(layer.fields())
    renderer.startRender(context, layer.fields())
    drawn = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        drawn.append((feature, [s.clone() for s in renderer.symbolsForFeature(feature, context)]))
    renderer.stopRender(context)
    return drawn


def test_index_contours_are_bold_and_labelled_whatever_the_names():
    name, field = "it's <b>&amp; \"x\"", "z' <\"&> [% 1 %]"
    cota("contour", "-alg", "linear", "-i", 20, "-nln", name, "-a", field, SURVEY, "c.gpkg")
    layer = QgsVectorLayer(f"c.gpkg|layername={name}", "c")
    for feature, symbols in symbols_of(layer):
        assert symbols[0].width() == (0.4 if feature[field] % 100 == 0 else 0.15)
        assert len(symbols) == 1 + feature["depression"]
    _, labels = render(layer)
    assert labels
    assert all(float(label.labelText) == layer.getFeature(label.featureId)[field]
               and float(label.labelText) % 100 == 0 for label in labels)


def test_both_kinds_of_label_are_upright_or_else_read_uphill():
    for heading, options in (30, ["-uphill_labels"]), (200, ["-uphill_labels"]), (210, []):
        up = np.array([math.cos(math.radians(heading)), math.sin(math.radians(heading))])
        corners = np.array([[0, 0], [100, 0], [0, 100], [100, 100]])
        write_points("p.csv", np.column_stack([corners, 500 + corners @ up]))
        cota("contour", "-alg", "linear", "-i", 5, "-labels", *options, "p.csv", f"{heading}.gpkg")
        for name in ("contour", "labels"):
            _, labels = render(QgsVectorLayer(f"{heading}.gpkg|layername={name}", name))
            assert labels
            for label in labels:
                corner = label.cornerPoints
                top = np.array([corner[3].x() - corner[0].x(), corner[3].y() - corner[0].y()])
                assert top @ (up if options else -up) > 0.99 * np.hypot(*top), name


def test_a_plan_opens_with_its_symbols_lines_and_lettering():
    cota("map", "-alg", "linear", "-codes", "auto", "-sheet", "client=[% 1 %] <b>",
         SAMPLES / "road.csv", "p.gpkg")
    for name, kind, least in ("points", "SvgMarker", 6), ("linework", "SimpleLine", 7):
        layer = QgsVectorLayer(f"p.gpkg|layername={name}", name)
        assert {symbol.symbolLayer(0).layerType()
                for _, symbols in symbols_of(layer) for symbol in symbols} == {kind}
        assert len(layer.renderer().legendSymbolItems()) == least and inked(render(layer)[0]) > 0
    _, labels = render(QgsVectorLayer("p.gpkg|layername=sheet_text", "text"))
    assert {"[% 1 %] <b>", "Manhole"} <= {label.labelText for label in labels}


def test_each_band_has_a_colour_of_its_own():
    cota("contour", "-alg", "linear", "-p", "-i", 33.3, "-off", 0.1, SURVEY, "b.gpkg")
    drawn = symbols_of(QgsVectorLayer("b.gpkg|layername=contour", "b"))
    colours = {feature["elev_max"]: symbols[0].color().name() for feature, symbols in drawn}
    assert len(set(colours.values())) == len(colours) > 15


def test_a_saved_job_opens_as_raster_and_vector():
    cota("grid", "-alg", "linear", "-tr", 40, 40, SURVEY, "job.cota")
    found = QgsProviderRegistry.instance().querySublayers("job.cota")
    assert {"gdal", "ogr"} <= {sublayer.providerKey() for sublayer in found}
    dem = QgsRasterLayer("job.cota", "dem")
    lines = QgsVectorLayer("job.cota|layername=contour", "lines")
    assert dem.crs().authid() == lines.crs().authid() == "EPSG:32616"
    assert inked(render(dem)[0]) > 0.6 and coloured(render(dem)[0]) == 0
    assert 0.02 < inked(render(lines)[0]) < 0.5
