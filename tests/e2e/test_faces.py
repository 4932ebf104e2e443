"""A TIN keeps its faces, its outline and its holes, in whatever format it comes."""

import json
import struct
from pathlib import Path

import numpy as np
import pytest

from harness import DATA, cota, hills, write_points
from surveys import info, mesh_of, points_of, refusal, same_points, wkt, write_layer

FACES, LINES = DATA / "faults" / "faces", DATA / "faults" / "lines"
FORMATS = ["xml", "dxf", "2dm", "gpkg", "shp", "geojson", "fgb"]

# Eight squares of 10 round a hole, on the plane z = 1 + x / 10.
GRID = np.array([(x, y, 1 + x / 10) for y in range(0, 40, 10) for x in range(0, 40, 10)], float)
RING = [(k, k + 1, k + 5, k + 4) for k in (0, 1, 2, 4, 6, 8, 9, 10)]
RING_SIZE = pytest.approx((800, 2000))


def size_of(*args, base=0):
    """The area in plan, and the volume over the base."""
    report = json.loads(cota("volume", "-json", "-base", base, *args).stdout)
    return report["area"], report["net"]


def heights_at(places, *args):
    write_points("at.csv", places, "x,y")
    cota("sample", "-q", "-overwrite", "-at", "at.csv", *args, "z.csv")
    return np.genfromtxt("z.csv", delimiter=",", names=True, ndmin=1)["z"]


def saved(name, text):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return name


def obj(points, faces):
    return saved("mesh.obj", "".join(f"v {x} {y} {z}\n" for x, y, z in points) + "".join(
        "f " + " ".join(f"{k + 1}//1" for k in face) + "\n" for face in faces))


def ply(points, faces, form="ascii"):
    head = (f"ply\nformat {form} 1.0\ncomment made up\nelement vertex {len(points)}\n"
            "property uchar red\nproperty double x\nproperty float64 y\nproperty double z\n"
            f"element face {len(faces)}\nproperty list uchar int vertex_indices\n"
            "property short flags\nend_header\n")
    records = ([("Bddd", 7, *map(float, point)) for point in points]
               + [(f"B{len(face)}ih", len(face), *face, -1) for face in faces])
    if form == "ascii":
        return saved("mesh.ply", head + "".join(" ".join(map(str, r[1:])) + "\n" for r in records))
    order = "<" if "little" in form else ">"
    return saved("mesh.ply", head.encode() + b"".join(
        struct.pack(order + r[0], *r[1:]) for r in records))


def dxf(entities):
    return saved("mesh.dxf", "\n".join(f"0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF".split()))


def groups(point, k=0):
    return " " + " ".join(f"{10 * (axis + 1) + k} {value}" for axis, value in enumerate(point))


def faces_3d(points, faces, layer="TIN"):
    return "".join(f" 0 3DFACE 8 {layer}" + "".join(
        groups(points[face[min(k, len(face) - 1)]], k) for k in range(4)) for face in faces)


def polyface(points, faces):
    return dxf("0 POLYLINE 8 TIN 66 1 70 64"
               + "".join(" 0 VERTEX 70 192" + groups(point) for point in points)
               + "".join(" 0 VERTEX 70 128 10 0 20 0 30 0" + "".join(
                   f" {71 + k} {v + 1}" for k, v in enumerate(face)) for face in faces)
               + " 0 SEQEND")


def subdivision_mesh(points, faces):
    listed = [n for face in faces for n in (len(face), *face)]
    return dxf(f"0 MESH 100 AcDbEntity 8 TIN 100 AcDbSubDMesh 71 2 91 0 92 {len(points)}"
               + "".join(map(groups, points)) + f" 93 {len(listed)}"
               + "".join(f" 90 {n}" for n in listed))


def rings(points, faces):
    return ["(" + wkt("", points[[*face, face[0]]])[3:] + ")" for face in faces]


WRITERS = {
    "obj": obj, "text ply": ply, "polyface": polyface, "mesh": subdivision_mesh,
    "little ply": lambda *mesh: ply(*mesh, "binary_little_endian"),
    "big ply": lambda *mesh: ply(*mesh, "binary_big_endian"),
    "3dface": lambda *mesh: dxf(faces_3d(*mesh)),
    "polygons": lambda *mesh: write_layer("mesh.gpkg", [f"POLYGON Z {r}" for r in rings(*mesh)]),
    "multipolygon": lambda *mesh: write_layer(
        "mesh.geojson", [f"MULTIPOLYGON Z ({','.join(rings(*mesh))})"], srs="EPSG:32631"),
    "wkt": lambda *mesh: saved("mesh.csv", "id,WKT\n" + "".join(
        f'1,"POLYGON Z {r}"\n' for r in rings(*mesh)))}


def test_faces_of_a_drawing():
    assert size_of(FACES / "faces_a.dxf", base=100) == pytest.approx((1100, 2405))
    assert heights_at([(50, 50)], FACES / "dxf_3dface_ridge.dxf") == pytest.approx(20)
    assert "Warning" not in cota("info", FACES / "faces_a.dxf").stderr


@pytest.mark.parametrize("form", WRITERS)
def test_a_hole_stays_open(form):
    assert size_of(WRITERS[form](GRID, RING)) == RING_SIZE


@pytest.mark.parametrize("form", ["obj", "3dface", "polygons"])
def test_faces_at_the_height_0_are_ground_too(form):
    points = GRID * [1, 1, 0] + (GRID[:, :1] == 30) * [0, 0, 6]
    assert size_of(WRITERS[form](points, RING)) == pytest.approx((800, 900))


def test_a_concave_face_is_cut_up_inside_itself():
    assert size_of(obj(GRID, [(3, 0, 12, 13, 5, 7)])) == pytest.approx((500, 1050))


def random_job(seed):
    """A survey with breaklines, a wall, a fault, a peeled outline and a clip with a hole."""
    rng = np.random.default_rng(seed)
    origin = np.array([[0, 0, 0], [500000, 4400000, 0]][seed % 2])
    write_points("survey.csv", hills(150, seed, 100, origin[:2]))
    wall = rng.uniform(10, 90, (2, 3)) * [1, 1, 0] + origin
    lines = [wall + [0, 0, 100], wall + [0, 0, 103], rng.uniform(5, 95, (3, 3)) + origin]
    args = ["-breaklines", write_layer("lines.gpkg", [wkt("LINESTRING", line) for line in lines]),
            "-faults", write_layer("fault.gpkg", [
                wkt("LINESTRING", rng.uniform(-20, 120, (2, 2)) + origin[:2])]),
            "-max_edge", 25]
    shell, hole = (wkt("", (50 + radius * np.array([[-1, -0.9], [1, -1], [0.8, 1], [-1, 0.7],
                                                    [-1, -0.9]])) + origin[:2])
                   for radius in (rng.uniform(35, 55), rng.uniform(5, 15)))
    return ["survey.csv", *args, *["-clipdst", f"POLYGON ({shell},{hole})"] * (seed % 4 > 1)]


@pytest.mark.parametrize("seed", range(4))
def test_whatever_tin_writes_reads_back_the_same(seed):
    job = random_job(seed)
    points, faces = mesh_of(*job)
    corners = points[faces] - [*points[0, :2], 0]
    a, b = (corners[:, k] - corners[:, 0] for k in (1, 2))
    areas = (a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) / 2
    expected = pytest.approx((areas.sum(), areas @ corners[:, :, 2].mean(axis=1)), rel=1e-8)
    for extension in FORMATS:
        cota("tin", "-a_srs", "EPSG:32631", *job, f"tin.{extension}")
        assert size_of(f"tin.{extension}") == expected, extension


def test_a_solid_is_seen_from_above():
    corners = np.array([(0, 0, 2), (10, 0, 2), (10, 10, 2), (0, 10, 2), (5, 5, 8)], float)
    pyramid = obj(corners, [(0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4), (3, 2, 1, 0), (0, 1, 4)])
    assert size_of(pyramid, base=2) == pytest.approx((100, 200))
    assert "2 faces lie under others" in cota("info", pyramid).stderr


def test_an_upright_face_is_a_wall():
    top = GRID[[5, 6, 10, 9]] * [1, 1, 0] + [0, 0, 9]
    sides = [(5, 6, 17, 16), (6, 10, 18, 17), (10, 9, 19, 18), (9, 5, 16, 19)]
    block = obj(np.vstack([GRID, top]), [*RING, *sides, (16, 17, 18, 19)])
    assert size_of(block) == pytest.approx((900, 2900), rel=1e-4)
    assert heights_at([(9.99, 15), (10, 15), (10.01, 15)], block) == pytest.approx(
        [1.999, 9, 9], abs=1e-3)


def test_faces_among_other_entities():
    def shots(places):
        return "".join(" 0 POINT 8 SHOTS" + groups((x, y, 7)) for x, y in places)

    drawing = dxf(faces_3d(GRID, RING) + shots([(5, 5), (25, 6), (50, 50)]))
    assert size_of(drawing) == RING_SIZE
    assert "3 points and 0 lines are not used" in cota("info", drawing).stderr
    assert len(points_of(drawing, "-where", "Layer = 'SHOTS'")) == 3
    drawing = dxf(faces_3d(GRID, RING) + shots([(-20, -20), (50, -20), (50, 50), (-20, 50)]))
    assert size_of(drawing)[0] == pytest.approx(4900)
    assert "only their edges" in cota("info", drawing).stderr
    assert size_of(drawing, "-where", "Layer = 'TIN'") == RING_SIZE
    drawing = dxf(faces_3d(GRID, [(0, 3, 15, 12)]) + shots(hills(20, 1, 30, (0, 0))[:, :2]))
    assert len(points_of(drawing)) == 24


@pytest.mark.parametrize("line_end", ["\r\n", "\r", " \n"])
@pytest.mark.parametrize("form", ["obj", "text ply"])
def test_any_line_end(form, line_end):
    name = WRITERS[form](GRID, RING)
    assert size_of(saved(name, Path(name).read_text().replace("\n", line_end))) == RING_SIZE


def test_contours_as_polygons_stay_lines():
    squares = np.array([(50 + r * x, 50 + r * y, 60 - r) for r in (10, 20, 30)
                        for x, y in [(-1, -1), (1, -1), (1, 1), (-1, 1)]], float)
    found = info(WRITERS["polygons"](squares, np.arange(12).reshape(3, 4)))
    assert (found["lines"], found["faces"]) == (3, 0)


def test_among_several_sources_a_lost_outline_is_told():
    more = write_points("more.csv", [(60, 0, 1), (60, 30, 1)])
    for form in "obj", "3dface":
        assert "not their outline" in cota("tin", "-overwrite", WRITERS[form](GRID, RING), more,
                                           "both.xml").stderr


@pytest.mark.parametrize("form", ["ascii", "binary_little_endian", "binary_big_endian"])
def test_a_ply_cloud(form):
    points = hills(9000)
    cloud = ply([*points, (np.nan, np.nan, np.nan)], [], form)
    assert same_points(points_of(cloud), points)
    assert "9001" in cota("info", cloud).stderr
    assert "truncated" in refusal(saved("cut.ply", Path(cloud).read_bytes()[:-30]))


@pytest.mark.parametrize("name, text, words", [
    ("a.obj", "v 0 0 1\nv 1 0 12,75\n", 'line 2: "12,75" is no number'),
    ("a.obj", "v 0 0 1\nv 1 0\n", "line 2 lacks a number"),
    ("a.obj", "v 0 0 1\nv 1 0 1\nv 0 1 1\nf 1 2 4\n", "face 1 has a corner that is no vertex"),
    ("a.obj", "v 0 0 1\nv 1 0 1\nv 0 0 2\nf 1 2 3\n", "upright"),
    ("a.2dm", "MESH2D\nE3T 1 1 2 3 1\nND 1 0 0 1\nND 2 1 0 1\n", "no vertex"),
    ("a.ply", "ply\nformat ascii 1.0\nelement vertex 1\nproperty real x\n", "line 4"),
    ("a.ply", "ply\nformat ascii 1.0\nelement vertex 1\nproperty int x\nend_header\n1\n", "lack")])
def test_a_damaged_mesh_is_refused(name, text, words):
    assert words in refusal(saved(name, text))


def test_a_breakline_swaps_a_given_edge():
    places = [(1010, 5000), (1010, 5002)]
    for source in "quad.xml", "quad.csv":
        assert heights_at(places, "-alg", "linear", "-breaklines", LINES / "quad_edge.csv",
                          LINES / source) == pytest.approx([100, 101])


@pytest.mark.parametrize("seed", range(3))
def test_a_breakline_on_faces_has_its_own_heights_and_keeps_the_outline(seed):
    cota("tin", "-max_edge", 20, write_points("a.csv", hills(200, seed, 100, (0, 0))), "a.xml")
    line = np.random.default_rng(seed).uniform([-20, 10, 130], [0, 90, 140], (3, 3))
    line[:, 0] += [0, 60, 120]
    args = ["a.xml", "-breaklines", write_layer("line.gpkg", [wkt("LINESTRING", line)])]
    along = np.vstack([np.linspace(line[0], line[1], 50), np.linspace(line[1], line[2], 50)])
    z = heights_at(along[:, :2], *args)
    assert (np.isnan(z) == np.isnan(heights_at(along[:, :2], "a.xml"))).all()
    assert np.nanmax(np.abs(z - along[:, 2])) < 1e-6
    assert size_of(*args)[0] == pytest.approx(size_of("a.xml")[0])


def test_a_2d_line_across_faces_changes_no_height():
    cota("tin", write_points("a.csv", hills(50, 1, 100, (0, 0))), "a.xml")
    line = write_layer("line.gpkg", ["LINESTRING (20 31, 77 62)"])
    assert size_of("a.xml", "-breaklines", line) == pytest.approx(size_of("a.xml"), rel=1e-12)
