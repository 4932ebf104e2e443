"""-paste, -drop, chains of names and -simplify."""

import json
from pathlib import Path

import numpy as np
import pytest

from harness import cota, hills, read_features, write_points

ORIGIN = np.array([500000.0, 4400000.0, 0])


def heights(places, *options):
    write_points("at.csv", places[:, :2], "x,y")
    cota("sample", "-overwrite", "-at", "at.csv", *options, "z.csv")
    return np.genfromtxt("z.csv", delimiter=",", names=True)["z"].reshape(-1)


def named(path, points):
    rows = [f"{name},{x:.3f},{y:.3f},{z:.3f}" for name, (x, y, z) in points.items()]
    Path(path).write_text("\n".join(["Point,Easting,Northing,Elevation", *rows]) + "\n")
    return path


def square(low, high, z):
    return [(x, y, z) for x in (low, high) for y in (low, high)]


def test_a_pasted_pit_replaces_the_old_ground_and_a_job_file_records_it():
    write_points("old.csv", [(x, y, 100) for x in range(0, 61, 5) for y in range(0, 61, 5)])
    write_points("new.csv", square(11, 49, 100) + square(17, 43, 97))
    assert "-paste" in cota("volume", "-base", 100, "old.csv", "new.csv").stderr
    cota("grid", "-alg", "linear", "-paste", "new.csv", "old.csv", "job.cota")
    for source in (["-paste", "new.csv", "old.csv"], ["job.cota"]):
        done = cota("volume", "-json", "-base", 100, *source)
        assert json.loads(done.stdout)["cut"] == pytest.approx(3108, rel=1e-9)
        assert "step" not in done.stderr


@pytest.mark.parametrize("old, new", [("old.csv", "new.csv"), ("old.xml", "new.xml")])
@pytest.mark.parametrize("shift", [300, 800])
def test_each_side_of_a_seam_keeps_its_own_surface(old, new, shift):
    write_points("old.csv", hills(80))
    write_points("new.csv", hills(40, 2, 400) + [shift, 300, 5])
    for name in ("old", "new"):
        cota("tin", f"{name}.csv", f"{name}.xml")
    places = hills(3000, 3, 1200)
    before, pasted = (heights(places, "-alg", "linear", path) for path in (old, new))
    wanted = np.where(np.isnan(pasted), before, pasted)
    found = heights(places, "-alg", "linear", "-paste", new, old)
    known = ~np.isnan(wanted)
    assert found[known] == pytest.approx(wanted[known], abs=1e-6)
    assert old == "old.csv" or np.isnan(found[~known]).all()
    assert "along its seam" in cota("tin", "-paste", new, old, "t.xml").stderr


def test_the_last_paste_lies_on_top_and_one_that_is_apart_is_refused():
    for name, points in dict(a=square(0, 90, 1), b=square(10, 50, 2), c=square(40, 70, 3),
                             far=square(200, 300, 3)).items():
        write_points(f"{name}.csv", points)
    places = np.array([[5, 5], [20, 20], [45, 45], [60, 60], [80, 20]])
    assert heights(places, "-paste", "b.csv", "-paste", "c.csv", "a.csv") == pytest.approx(
        [1, 2, 3, 3, 1], abs=1e-6)
    assert "replaces nothing" in cota("tin", "-paste", "far.csv", "a.csv", "t.xml",
                                      status=1).stderr


def test_drop_takes_names_and_ranges():
    points = dict(zip("ABCD", square(0, 10, 1)))
    named("s.csv", {**points, "007": (5, 5, 9), "P9": (2, 5, 9), "P10": (8, 5, 9)})
    places = np.array([[5, 5], [2, 5], [8, 5]])
    assert heights(places, "-drop", "7,P8-P11", "s.csv") == pytest.approx([1, 1, 1])
    assert heights(places, "-drop", "P10", "s.csv")[:2] == pytest.approx([9, 9])
    assert "no such point" in cota("tin", "-drop", "8", "s.csv", "t.xml", status=1).stderr
    write_points("bare.csv", square(0, 10, 1))
    assert "no names" in cota("tin", "-drop", "8", "bare.csv", "t.xml", status=1).stderr


def test_breaklines_as_chains_of_names():
    named("s.csv", {1: (0, 0, 5), 2: (20, 0, 7), 3: (10, 2, 0), 4: (10, -2, 0)})
    Path("chains.txt").write_text("# the ridge\n1-2\n\n")
    assert heights(np.array([[10, 0]]), "-breaklines", "chains.txt", "s.csv") == pytest.approx([6])
    Path("chains.txt").write_text("1-2\n3-5\n")
    assert "line 2 names point 5" in cota("tin", "-breaklines", "chains.txt", "s.csv", "t.xml",
                                          status=1).stderr


@pytest.mark.parametrize("trim", [[], ["-max_edge", 40]])
def test_a_simplified_tin_is_within_its_tolerance_and_keeps_its_lines(trim):
    points = hills(5000)
    line = np.array([[100, 100, 130], [500, 600, 131], [900, 650, 90]]) + ORIGIN
    Path("line.csv").write_text(
        'id,WKT\n1,"LINESTRING Z(' + ",".join(" ".join(map(str, p)) for p in line) + ')"\n')
    options = [*trim, "-breaklines", "line.csv", write_points("s.csv", points)]
    cota("tin", *options, "full.gpkg")
    for name in ("light.gpkg", "light.xml"):
        cota("tin", "-simplify", 0.5, *options, name)
    full, light = read_features("full.gpkg"), read_features("light.gpkg")
    assert len(light) < len(full) / 3
    assert sum(g.Area() for _, g in light) == pytest.approx(sum(g.Area() for _, g in full))
    assert np.abs(heights(points, "-alg", "linear", "light.xml") - points[:, 2]).max() <= 0.5 + 1e-6
    along = line[0] + np.linspace(0, 1, 50)[:, None] * (line[1] - line[0])
    assert heights(along, "-alg", "linear", "light.xml") == pytest.approx(along[:, 2], abs=1e-5)


def test_a_plane_simplifies_to_two_triangles():
    write_points("s.csv", [(x, y, x + 2 * y) for x in range(30) for y in range(30)])
    cota("tin", "-simplify", 0.01, "s.csv", "t.gpkg")
    assert len(read_features("t.gpkg")) == 2


def test_a_point_is_dropped_from_given_faces_by_its_id():
    Path("s.xml").write_text(
        '<?xml version="1.0"?><LandXML><Surfaces><Surface name="s"><Definition surfType="TIN">'
        "<Pnts>"
        '<P id="1">0 0 1</P><P id="2">0 10 1</P><P id="3">10 10 1</P><P id="4">10 0 1</P>'
        '<P id="79">5 5 9</P><P id="6">0 20 1</P></Pnts><Faces><F>1 2 79</F><F>2 3 79</F>'
        "<F>3 4 79</F><F>4 1 79</F><F>2 6 3</F></Faces></Definition></Surface></Surfaces>"
        "</LandXML>")
    assert heights(np.array([[5, 5], [12, 2]]), "-drop", 79, "s.xml") == pytest.approx([1, 1])
