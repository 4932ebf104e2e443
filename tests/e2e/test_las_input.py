"""LAS point clouds."""

import gzip
import struct
from pathlib import Path

import numpy as np
import pytest

from harness import DATA, cota, hills
from las import geokeys, las_bytes, record
from surveys import crs, info, points_of, refusal, same_points

POINTS = hills(50)


def saved(data, name="a.las"):
    Path(name).write_bytes(data)
    return name


@pytest.mark.parametrize("minor, form", [(0, 1), (1, 0), (3, 5), (4, 1), (4, 10)])
def test_every_version_gives_the_numbers_of_a_text_file(minor, form):
    classes = np.repeat([2, 9, 5, 7, 2], 10)
    withheld = (np.arange(50) >= 45) & (minor > 0)
    path = saved(las_bytes(POINTS, minor, form, classes, withheld))
    kept = np.isin(classes, [2, 9]) & ~withheld
    assert same_points(points_of(path, "-class", "2,9"), POINTS[kept])


def test_classes():
    path = saved(las_bytes(POINTS, 4, 6, np.repeat([2, 2, 64, 7, 18], 10)))
    assert "-class 2" in cota("info", path).stderr
    report = info(path)
    assert report["points"] == 30 and report["classes"] == {"2": 20, "7": 10, "18": 10, "64": 10}
    assert "-class" in refusal(path, "-class", 3)
    assert "-class" in refusal(path, "-class", "ground", status=2)


def test_crs_from_keys():
    keys = geokeys((1024, 1), (3072, 2227), (4096, 5703), (4099, 9003), (0, 0))
    report = info(saved(las_bytes(POINTS, records=[record(34735, keys)])))
    srs = crs(report["crs"]["wkt"])
    assert srs.GetAuthorityCode("PROJCS") == "2227" and report["z_unit"] == "US survey foot"
    assert srs.GetTargetLinearUnits("VERT_CS") == pytest.approx(1200 / 3937)


def test_crs_from_keys_of_a_projection_without_a_code():
    keys = geokeys((1024, 1), (2048, 4326), (3072, 32767), (3074, 32767), (3075, 1), (3076, 9001),
                   *[(key, 34736, 1, i) for i, key in enumerate([3080, 3081, 3082, 3083, 3092])])
    numbers = struct.pack("<5d", -4.5, 0, 500000, 0, 0.9999)
    path = saved(las_bytes(POINTS, records=[record(34735, keys), record(34736, numbers)]))
    assert "+lon_0=-4.5 +k=0.9999" in crs(info(path)["crs"]["wkt"]).ExportToProj4()


@pytest.mark.parametrize("extended", [False, True])
def test_crs_from_wkt(extended):
    records = [record(2112, crs("EPSG:25830").ExportToWkt().encode() + b"\0", extended)]
    data = las_bytes(POINTS, 4, 6, **{"extended" if extended else "records": records})
    assert info(saved(data))["crs"]["code"] == "EPSG:25830"


def test_las_1_5():
    assert info(DATA / "faults" / "files" / "las_15.las")["points"] == 4


def test_gzipped():
    assert same_points(points_of(saved(gzip.compress(las_bytes(POINTS)), "a.las.gz")), POINTS)


def test_laz_that_cannot_be_read_says_why():
    data = bytearray(las_bytes(POINTS))
    data[104] |= 0x80
    message = refusal(saved(data, "a.laz"))
    assert "without LASzip" in message or "how it was packed is missing" in message


def test_damage_is_an_error():
    data = las_bytes(POINTS)
    for size in [100, 500, len(data) - 1]:
        assert "truncated" in refusal(saved(data[:size]))
    assert "truncated" in refusal(saved(gzip.compress(data[:500]), "a.las.gz"))
    assert "counts 10 points" in refusal(saved(data[:107] + struct.pack("<I", 10) + data[111:]))
    assert "scale" in refusal(saved(data[:131] + bytes(8) + data[139:]))
