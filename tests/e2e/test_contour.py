"""`cota contour` on points: levels, fields, clipping and what it reports."""

import numpy as np
import pytest
from osgeo import ogr, osr

from contour_checks import assert_bands_tile, band_ranges, lengths, union, vertices
from harness import cota, hills, open_dataset, read_features, read_raster, run, write_points

SITE = ("POLYGON((500100 4400100,500900 4400150,500500 4400500,500850 4400900,500120 4400800,"
        "500100 4400100),(500200 4400300,500350 4400400,500220 4400600,500200 4400300))")


@pytest.fixture(autouse=True)
def survey(in_scratch_folder):
    write_points("survey.csv", hills(300))


def contour(*args, source="survey.csv", **options):
    return cota("contour", "-alg", "clough_tocher", source, *args, **options)


def write_boundary(path, layers, epsg):
    """`layers` maps each name to pairs of a kind and WKT in UTM, which are stored in `epsg`."""
    utm, crs = osr.SpatialReference(), osr.SpatialReference()
    utm.ImportFromEPSG(32630), crs.ImportFromEPSG(epsg)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(path)
    for name, shapes in layers.items():
        layer = dataset.CreateLayer(name, crs, ogr.wkbPolygon)
        layer.CreateField(ogr.FieldDefn("kind"))
        for kind, wkt in shapes:
            shape = ogr.CreateGeometryFromWkt(wkt, utm)
            shape.TransformTo(crs)
            feature = ogr.Feature(layer.GetLayerDefn())
            feature["kind"] = kind
            feature.SetGeometry(shape)
            layer.CreateFeature(feature)


def test_defaults_fields_and_metadata():
    done = contour("out.gpkg", "-3d", "-labels", "-a_srs", "EPSG:32630")
    assert "-i 2" in done.stderr and "tracing error" in done.stderr
    found = read_features("out.gpkg", "contour")
    assert [fields["ID"] for fields, _ in found] == list(range(len(found)))
    for fields, line in found:
        assert fields["elev"] % 2 == 0 and fields["is_index"] == (fields["elev"] % 10 == 0)
        assert {z for _, _, z in line.GetPoints()} == {fields["elev"]}
    assert any(fields["depression"] for fields, _ in found)
    assert {fields["elev"] % 10 for fields, _ in read_features("out.gpkg", "labels")} == {0}
    dataset = open_dataset("out.gpkg")
    metadata = dataset.GetLayerByName("contour").GetMetadata()
    assert metadata["COTA_ALG"].startswith("clough_tocher") and metadata["COTA_INTERVAL"] == "2"
    assert 0 < float(metadata["COTA_TRACING_ERROR"]) <= 0.02


def test_the_lowest_and_highest_level_leave_the_others_as_they_are():
    for name, bands, field, wanted in [("lines", [], "elev", {96, 98, 100, 102, 104}),
                                       ("bands", ["-p"], "elev_min", {94, 96, 98, 100, 102})]:
        contour(f"all_{name}.gpkg", "-i", 2, *bands)
        contour(f"{name}.gpkg", "-i", 2, *bands, "-min_level", 95, "-max_level", 104)
        whole, part = ([(f[field], f.get("is_index"), shape.ExportToWkt())
                        for f, shape in read_features(path)]
                       for path in (f"all_{name}.gpkg", f"{name}.gpkg"))
        assert {row[0] for row in part} == wanted
        assert sorted(part) == sorted(row for row in whole if row[0] in wanted)


def test_offset_index_and_least_length():
    contour("out.shp", "-i", 2, "-off", -0.5, "-index", 3, "-min_length", 300)
    found = read_features("out.shp")
    assert min(line.Length() for _, line in found) >= 300
    assert all(f["is_index"] == ((f["elev"] + 0.5) % 6 == 0) for f, _ in found)
    assert {(f["elev"] + 0.5) % 2 for f, _ in found} == {0}


def test_levels_follow_a_surface_far_past_its_data():
    corners = [(x, y, 0) for x in (0, 50, 100) for y in (0, 50, 100) if (x, y) != (50, 50)]
    write_points("step.csv", corners + [(49.9, 50, 0), (50.1, 50, 1)])
    cota("grid", "-alg", "tps", "-tr", 1, 1, "step.csv", "dem.tif")
    low, high = np.nanpercentile(read_raster("dem.tif")[0], [0, 100])
    assert low < -3 and high > 4
    cota("contour", "-alg", "tps", "-i", 1, "step.csv", "out.shp")
    assert set(lengths("out.shp")) >= set(np.arange(np.ceil(low), high))


def test_bands_tile_the_clip_and_share_the_lines():
    contour("bands.shp", "-i", 10, "-p", "-clipdst", SITE)
    contour("lines.shp", "-i", 10, "-clipdst", SITE)
    assert_bands_tile("bands.shp", ogr.CreateGeometryFromWkt(SITE).GetArea())
    ranges = band_ranges("bands.shp")
    assert all(below[1] == above[0] for below, above in zip(ranges, ranges[1:]))
    corners = {point for _, band in read_features("bands.shp")
               for ring in ogr.ForceToMultiLineString(band) for point in ring.GetPoints()}
    assert all(set(line.GetPoints()) <= corners for _, line in read_features("lines.shp"))


def test_a_small_clip_gives_the_lines_of_the_whole():
    box = (500300, 4400400, 500450, 4400520)
    contour("part.shp", "-i", 1, "-clipdst", *box)
    contour("whole.shp", "-i", 1)
    inside = {tuple(xy) for _, line in read_features("whole.shp") for xy in vertices(line)
              if np.all((xy > box[:2]) & (xy < box[2:]))}
    kept = {tuple(xy) for _, line in read_features("part.shp") for xy in vertices(line)
            if np.all((xy > box[:2]) & (xy < box[2:]))}
    assert kept == inside and kept


def test_a_clip_from_a_layer_in_another_crs():
    other = "POLYGON((500000 4400000,501000 4400000,500000 4401000,500000 4400000))"
    write_boundary("site.gpkg", {"lots": [("site", SITE), ("road", other)], "more": []}, 4326)
    flags = ("-p", "-i", 20, "-s_srs", "EPSG:32630", "-clipdst", "site.gpkg")
    assert "-clipdstlayer" in contour("x.shp", *flags, status=2).stderr
    contour("a.shp", *flags, "-clipdstlayer", "lots", "-clipdstwhere", "kind = 'site'")
    contour("b.shp", *flags, "-clipdstsql", "SELECT * FROM lots WHERE kind = 'site'")
    for path in "a.shp", "b.shp":
        covered = union(band for _, band in read_features(path))
        assert covered.SymDifference(ogr.CreateGeometryFromWkt(SITE)).GetArea() < 30


def test_a_geojson_clip_in_the_surveys_own_coordinates():
    site = ogr.CreateGeometryFromWkt(SITE)
    with open("site.geojson", "w") as file:
        file.write(site.ExportToJson())
    contour("bands.shp", "-p", "-i", 20, "-s_srs", "EPSG:32630", "-clipdst", "site.geojson")
    covered = union(band for _, band in read_features("bands.shp"))
    assert covered.SymDifference(site).GetArea() < 1e-3


def test_a_clip_that_misses_is_told():
    swapped = contour("x.shp", "-clipdst", 4400100, 500100, 4400900, 500900, status=1)
    assert "misses the data" in swapped.stderr
    between = contour("x.shp", "-q", "-fl", 100, "-clipdst", 500200, 4400100, 500201, 4400101)
    assert "inside -clipdst" in between.stderr and not read_features("x.shp")


def test_longitudes_come_back_from_the_frame():
    lon, lat = np.random.default_rng(1).uniform(0, 1, (2, 50))
    write_points("far.csv", np.column_stack([lon + 20, lat + 70, 10 * lon]), "lon,lat,z")
    contour("out.shp", "-fl", 4, source="far.csv")
    (_, line), = read_features("out.shp")
    np.testing.assert_allclose(vertices(line)[:, 0], 20.4, atol=1e-9)


def test_cota_contour_takes_points():
    run("cota_contour", "-alg", "linear", "-i", 5, "-a", "h", "survey.csv", "out.shp")
    assert list(read_features("out.shp")[0][0]) == ["ID", "h"]


@pytest.mark.parametrize("flags", [("-e", 1), ("-a", "id"), ("-index", 2.5),
                                   ("-refine", 2, "-tracer", "mesh")])
def test_wrong_usage(flags):
    assert flags[0] in contour("out.shp", *flags, status=2).stderr
