"""cota grade, against closed forms and a brute-force surface."""

import json
import math

import numpy as np
import pytest

from harness import cota, hills, read_features, write_points

ORIGIN = np.array([500000.0, 4400000.0, 0])
SQUARE = [(80, 80), (120, 80), (120, 120), (80, 120)]
ELL = [(60, 60), (140, 60), (140, 90), (90, 90), (90, 140), (60, 140)]
NOTCHED = [(60, 60), (140, 65), (138, 130), (106, 128), (103, 85), (95, 88), (97, 135), (62, 120)]


def ground(height, step=25):
    points = [(x, y, height(x, y)) for x in range(0, 201, step) for y in range(0, 201, step)]
    return write_points("ground.csv", np.array(points) + ORIGIN)


def polygon(*rings):
    def words(ring):
        return ",".join(" ".join(f"{v:.17g}" for v in p + ORIGIN[:len(p)])
                        for p in np.array([*ring, ring[0]]))
    return "POLYGON(" + ",".join(f"({words(ring)})" for ring in rings) + ")"


def grade(pad, *options, slopes=(2, 3), **more):
    done = cota("grade", "-json", "-overwrite", "-pad", pad, "-cut_slope", slopes[0],
                "-fill_slope", slopes[1], *options, "ground.csv", "done.xml", **more)
    if done.returncode:
        return done.stderr
    assert "warning" not in done.stderr.lower()
    report = json.loads(done.stdout)
    measured = json.loads(cota("volume", "-json", "-base", "ground.csv", "done.xml").stdout)
    for key in ("cut", "fill"):
        assert measured[key] == pytest.approx(report[key], rel=1e-5, abs=1e-3)
    return report


@pytest.mark.parametrize("level, work, slope", [(103, "fill", 3), (97, "cut", 2)])
@pytest.mark.parametrize("rings, area, perimeter, convex, concave", [
    ([SQUARE], 1600, 160, 4, 0), ([ELL[::-1]], 3900, 320, 5, 1),
    ([[(50, 50), (150, 50), (150, 150), (50, 150)], SQUARE], 8400, 560, 4, 4)])
def test_corners_on_level_ground(level, work, slope, rings, area, perimeter, convex, concave):
    ground(lambda x, y: 100)
    report, run = grade(polygon(*rings), "-level", level, "-daylight", "d.gpkg"), 3 * slope
    corners = (convex * math.pi / 4 - concave) * run ** 2
    assert report[work] == pytest.approx(3 * (area + perimeter * run / 2 + corners / 3), rel=1e-4)
    assert report["cut"] * report["fill"] == 0
    lines = [line for _, line in read_features("d.gpkg")]
    assert len(lines) == len(rings) and all(line.IsRing() for line in lines)
    assert sum(line.Length() for line in lines) == pytest.approx(
        perimeter + run * (convex * math.pi / 2 - 2 * concave), rel=1e-4)


def nearest(ring, places):
    """The distance to the polygon, which is 0 inside it."""
    distance, inside = np.inf, False
    for a, b in zip(ring, np.roll(ring, -1, 0)):
        t = np.clip((places - a) @ (b - a) / ((b - a) @ (b - a)), 0, 1)
        distance = np.minimum(distance, np.hypot(*(places - a - t[:, None] * (b - a)).T))
        side = np.cross(b - a, places - a) * (b[1] - a[1]) > 0
        inside = inside ^ (((a[1] > places[:, 1]) != (b[1] > places[:, 1])) & side)
    return np.where(inside, 0, distance)


@pytest.mark.parametrize("seed", range(4))
def test_cut_turns_to_fill_around_any_outline(seed):
    rng = np.random.default_rng(seed)
    angles = np.linspace(0, 2 * np.pi, 14, endpoint=False)
    star = 100 + rng.uniform(15, 45, (14, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    ring = star if seed else np.array(NOTCHED, float)
    ground(lambda x, y: 100 + 0.1 * (x - 100) + rng.uniform(-0.3, 0.3), 10)
    report = grade(polygon(ring), "-level", "balance", "-shrinkage", 0.9)
    assert report["fill"] == pytest.approx(0.9 * report["cut"], rel=1e-5)
    places = rng.uniform(30, 170, (5000, 2))
    write_points("at.csv", places + ORIGIN[:2], "x,y")
    before, after = (
        np.genfromtxt(cota("sample", "-alg", "linear", "-at", "at.csv", source,
                           "/vsistdout/").stdout.splitlines(), delimiter=",", names=True)["z"]
        for source in ("ground.csv", "done.xml"))
    d = nearest(ring, places)
    assert after == pytest.approx(
        np.clip(before, report["level"] - d / 3, report["level"] + d / 2), abs=0.01)


def test_a_sloping_pad_is_the_same_from_its_own_heights():
    ground(lambda x, y: 100)
    sloping = grade(polygon(SQUARE), "-level", 102, "-fall", 5, 90)
    own = grade(polygon([(x, y, 102 - 0.05 * (x - 100)) for x, y in SQUARE]))
    sides = 3 / 2 * 40 * (9 + 1 + 2 * 13 / 3)
    cones = 2 * math.pi / 12 * 9 * (27 + 1)
    for report in (sloping, own):
        assert (report["level"], report["fill"]) == pytest.approx((102, 3200 + sides + cones), 1e-4)
    assert grade(polygon(SQUARE), "-level", "balance")["level"] == pytest.approx(100)


def test_a_job_file_records_the_pad():
    ground(lambda x, y: 100 + 0.1 * x)
    report = grade(polygon(ELL), "-level", "balance")
    cota("grade", "-pad", polygon(ELL), "-level", "balance", "-cut_slope", 2, "-fill_slope", 3,
         "ground.csv", "pad.cota")
    found = json.loads(cota("volume", "-json", "-base", "ground.csv", "pad.cota").stdout)
    assert found["cut"] == pytest.approx(report["cut"], rel=1e-3)


def test_what_cannot_be_graded():
    ground(lambda x, y: 0.4 * x)
    assert "fill slope never meets the ground: it leaves the survey at (500" in grade(
        polygon(SQUARE), "-level", 40, status=1)
    assert "no height" in grade(polygon(SQUARE), status=2)
    write_points("ground.csv", hills(50, side=100))
    assert "pad leaves the ground" in grade(polygon(SQUARE), "-level", 100, status=1)


def test_depths_and_heights_in_feet_on_a_plan_in_metres():
    pad = ["-pad", polygon(SQUARE), "-cut_slope", 2, "-fill_slope", 3, "-overwrite", "-json"]
    ground(lambda x, y: 10)
    for crs, level, depth in [("EPSG:32631+5715", 13, 3), ("EPSG:32631+8228", 0, 3.048)]:
        done = cota("grade", *pad, "-level", level, "-s_srs", crs, "ground.csv", "done.gpkg")
        report, run = json.loads(done.stdout), 2 * depth
        assert (report["cut"], report["fill"]) == pytest.approx(
            (depth * (1600 + 80 * run + math.pi * run ** 2 / 3), 0), rel=1e-4)
