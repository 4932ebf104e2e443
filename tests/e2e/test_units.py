"""The units of plan and heights, from every place that states them, in every measure."""

import json
import struct
from pathlib import Path

import numpy as np
import pytest

from harness import DATA, cota, read_raster, write_points
from las import geokeys, las_bytes, record
from surveys import crs, info, refusal, write_point_layer

FILES = DATA / "faults" / "files"
SITE = DATA / "faults" / "site"
US_FOOT = 1200 / 3937
METRES = {"m": 1, "ft": 0.3048, "US ft": US_FOOT, "mm": 0.001, "yard": 0.9144}
BLOCK = np.array([[0, 0, 10], [100, 0, 10], [100, 100, 10], [0, 100, 10.0]])
DEPTHS = ["-s_srs", "EPSG:32631+5715"]


def volume(*args):
    return json.loads(cota("volume", "-json", *args).stdout)


def cubic_metres(*args):
    found = volume(*args, "-base", 0)
    return found["fill"] * METRES[found["units"]["volume"][:-1]] ** 3


def drawing(name, code):
    points = "".join(f"0\nPOINT\n8\n0\n10\n{x}\n20\n{y}\n30\n{z}\n" for x, y, z in BLOCK)
    Path(name).write_text(f"0\nSECTION\n2\nHEADER\n9\n$INSUNITS\n70\n{code}\n0\nENDSEC\n"
                          f"0\nSECTION\n2\nENTITIES\n{points}0\nENDSEC\n0\nEOF\n")
    return name


@pytest.mark.parametrize("name, fill, unit", [
    ("lx_mm_plan.xml", 1e5, "m3"), ("las_local_ft_plan.las", 92903.04, "m3"),
    ("las_nested_vertcs.las", 1e6 * US_FOOT, "m3"), ("lx_elevunit_default.xml", 1e5, "US ft3")])
def test_volumes_use_both_units(name, fill, unit):
    found = volume(FILES / name, "-base", 0)
    assert found["fill"] == pytest.approx(fill) and found["units"]["volume"] == unit


def test_areas_stages_and_masses_follow():
    found = volume(FILES / "lx_mm_plan.xml", "-base", 0, "-stages", 5, "-density", 2)
    assert (found["area"], found["fill_mass"]) == pytest.approx((1e4, 2e5))
    assert found["stages"][1] == pytest.approx({"level": 5, "area": 1e4, "volume": 5e4})


@pytest.mark.parametrize("command, output", [("grid", "a.tif"), ("tin", "a.xml"),
                                             ("tin", "a.gpkg")])
def test_an_output_with_no_crs_keeps_both_units(command, output):
    cota(command, FILES / "lx_mm_plan.xml", output)
    report = info(output)
    assert (report["plan_unit"], report["z_unit"]) == ("millimetre", "metre")


def test_a_default_elevation_unit_is_doubted_aloud():
    path = FILES / "lx_elevunit_default.xml"
    said = cota("info", path).stderr
    factor = said.split("-z_multiply ")[1].split()[0].rstrip(".")
    assert cubic_metres(path, "-z_multiply", factor) == pytest.approx(1e5 * US_FOOT**2)


def test_a_clash_is_refused_and_the_advice_works():
    path = FILES / "unitclash_a.xml"
    assert "-s_srs none" in refusal(path)
    found = volume(path, "-base", 10, "-s_srs", "none")
    assert (found["fill"], found["units"]["volume"]) == (pytest.approx(30000), "US ft3")
    assert cubic_metres(path, "-s_srs", "EPSG:26915") == pytest.approx(130000)
    assert "x, y and z are taken in the metre" in cota("info", path, "-s_srs", "EPSG:26915").stderr

    write_points("a.csv", BLOCK, "Easting (ft),Northing (ft),Z")
    assert "-s_srs" in cota("grid", "-a_srs", "EPSG:26915", "a.csv", "a.tif", status=1).stderr
    Path("a.prj").write_text("EPSG:26915")
    assert "foot" in refusal("a.csv")
    metric = write_point_layer("b.gpkg", BLOCK, srs="EPSG:26915")
    feet = drawing("c.dxf", 2)
    for sources in ([metric, feet], [feet, metric], [drawing("d.dxf", 6), "-base", feet]):
        command = "volume" if "-base" in sources else "info"
        assert "unit of x and y" in cota(command, *sources, status=1).stderr


@pytest.mark.parametrize("code, metres", [(2, 0.3048), (21, US_FOOT), (6, 1), (4, 0.001),
                                          (10, 0.9144)])
def test_a_drawing_states_its_unit(code, metres):
    assert cubic_metres(drawing("a.dxf", code)) == pytest.approx(1e5 * metres**3)


def test_a_tin_in_a_drawing_keeps_its_unit_or_says_that_it_cannot():
    cota("tin", drawing("a.dxf", 21), "b.dxf")
    assert info("b.dxf")["plan_unit"] == "US survey foot"
    assert "one unit" in cota("tin", FILES / "lx_mm_plan.xml", "c.dxf").stderr


def test_the_unit_of_a_new_drawing_gives_way():
    assert info(FILES / "dxf_insunits_ft.dxf")["plan_unit"] == "foot"
    assert info(drawing("inch.dxf", 1))["plan_unit"] is None
    assert "new drawing" in cota("info", drawing("mm.dxf", 4)).stderr
    assert cubic_metres("mm.dxf", "-s_srs", "EPSG:26915") == pytest.approx(1e5)
    survey = write_point_layer("a.gpkg", BLOCK + [0, 0, 1], srs="EPSG:26915+5703")
    assert volume(survey, "-base", "mm.dxf")["fill"] == pytest.approx(1e4)


def test_columns_and_keys_state_the_plan_s_unit():
    write_points("a.csv", BLOCK, "Easting (m),Northing (m),Elevation (ft)")
    assert cubic_metres("a.csv") == pytest.approx(1e5 * 0.3048)
    keys = geokeys((1024, 1), (3072, 32767), (3076, 32767), (3077, 34736, 1, 0), (4099, 9001))
    Path("b.las").write_bytes(las_bytes(BLOCK, records=[
        record(34735, keys), record(34736, struct.pack("<d", US_FOOT))]))
    assert cubic_metres("b.las") == pytest.approx(1e5 * US_FOOT**2)


def test_a_nested_vertical_crs_counts_in_a_prj_too():
    vertical = ('VERTCS["NAVD_1988",VDATUM["North_American_Vertical_Datum_1988"],PARAMETER['
                '"Vertical_Shift",0.0],PARAMETER["Direction",1.0],UNIT["Foot",0.3048]]')
    Path("a.prj").write_text(f"{crs('EPSG:26910').ExportToWkt()[:-1]},{vertical}]")
    assert cubic_metres(write_points("a.csv", BLOCK + [5e5, 4e6, 0])) == pytest.approx(30480)


def test_heights_converted_by_hand_have_the_new_unit():
    path = write_point_layer("a.gpkg", BLOCK + [6e6, 2e6, 0], srs="EPSG:2227+6360")
    assert cubic_metres(path, "-z_multiply", US_FOOT) == pytest.approx(1e5 * US_FOOT**3)


def test_dredging_is_cut():
    after, before = SITE / "depth_after.csv", SITE / "depth_before.csv"
    for base in (before, 5):
        found = volume(after, "-base", base, *DEPTHS, "-diff", "d.tif", "-overwrite")
        assert (found["cut"], found["fill"], found["max_cut"]) == pytest.approx((20000, 0, 2))
        assert np.nanmax(read_raster("d.tif")[0]) == -2
    cota("profile", after, "-base", before, *DEPTHS, "-along", 10, 50, 90, 50, "-sections", 80,
         "-width", 10, "-areas", "areas.csv", "sections.csv")
    areas = np.genfromtxt("areas.csv", delimiter=",", names=True)
    assert np.allclose(areas["cut"], 20) and np.allclose(areas["fill"], 0)


def test_depths_measure_as_the_same_ground_in_heights():
    ground = np.column_stack([np.random.default_rng(1).uniform(0, 100, (40, 2)),
                              np.random.default_rng(2).uniform(-9, -3, 40)])
    heights, depths = write_points("h.csv", ground), write_points("d.csv", ground * [1, 1, -1])
    for up, down in (("lowest", "lowest"), ("plane", "plane"), (-6, 6)):
        a = volume(heights, "-base", up, "-stages", 1)
        b = volume(depths, "-base", down, "-stages", 1, *DEPTHS)
        assert (b["cut"], b["fill"], b["stages_of"]) == pytest.approx(
            (a["cut"], a["fill"], a["stages_of"]))
        assert [[-row["level"], row["volume"]] for row in b["stages"]] == [
            pytest.approx([row["level"], row["volume"]], abs=1e-6) for row in a["stages"]]
