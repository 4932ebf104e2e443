"""The default method: its DEM, its growth with the points, and its contours on hard ground."""

import numpy as np

import survey_cases
from harness import EAST, NORTH, SIDE, extent


def town(bench):
    """Lidar of 110,000 points over roofs and trees, where heights jump from point to point."""
    path = bench.data / "town.csv"
    if not path.exists():
        rng = np.random.default_rng(1)
        x, y = rng.uniform(0, 330, (2, 110_000))
        roof = (x % 55 < 25) & (y % 40 < 18)
        leaf = ~roof & (np.sin(x / 6) * np.sin(y / 7) > 0.5) & (rng.random(len(x)) < 0.7)
        z = rng.normal(100 + 0.03 * x + 9 * roof + leaf * rng.uniform(2, 18, len(x)), 0.04)
        np.savetxt(path, np.column_stack([EAST + x, NORTH + y, z]), "%.3f", ",", header="x,y,z",
                   comments="")
    return path


def field_survey(bench, count):
    """Ditches and benched pits side by side, with shots where the ground breaks."""
    path = bench.data / f"shots_{count}.csv"
    kinds = "ditch, as strings", "benched pit"
    sites = [survey_cases.make(kinds[i % 2], i) + [205 * (i % 7), 205 * (i // 7), 45 * (i % 2)]
             for i in range(count // 400 + 1)]
    np.savetxt(path, np.vstack(sites)[:count] + [EAST, NORTH, 0], "%.3f", ",", header="x,y,z",
               comments="")
    return path


def run(bench):
    million = bench.cota_grid("auto")
    base = round(bench.cota_grid("auto", source=bench.csv(1000)).megabytes)
    bench.row("default DEM", million, "`gdal_grid -a linear`", bench.gdal_grid(), times=15,
              megabytes=300)
    side = round(SIDE * 10 ** 0.5)
    bench.row("default DEM, ten times the points and cells",
              bench.time("cota", "grid", "-q", *extent(side, side), bench.csv(10_000_000),
                         "dem.tif"), seconds=13 * million.seconds, megabytes=base + 2500)
    for count, seconds in (3000, 1), (20_000, 5):
        shots = field_survey(bench, count)
        bench.row(f"default DEM of {count:,} field shots",
                  bench.time("cota", "grid", "-q", shots, "dem.tif"), seconds=seconds)
        bench.row(f"default contours of {count:,} field shots",
                  bench.time("cota", "contour", "-q", "-i", 0.5, shots, "out.gpkg"),
                  seconds=seconds)

    for ground, source, interval in ("the terrain", bench.csv(), 5), ("a town", town(bench), 2):
        for output, words in (("contours", ["contour", source, "out.gpkg"]),
                              ("bands", ["contour", "-p", source, "out.gpkg"]),
                              ("map", ["map", source, "out.png"])):
            command = ["cota", *words, "-q", "-i", interval]
            bench.row(f"default {output} of {ground}", bench.time(*command), "`clough_tocher`",
                      bench.time(*command, "-alg", "clough_tocher"), times=1 / 3)
