"""Contours of a raster beside gdal_contour, and of points beside gdal_grid and gdal_contour."""

from harness import EAST, NORTH, Bench, Timing

LINES = ("-q", "-a", "elev", "-i", "5")
BANDS = ("-q", "-p", "-amin", "elev_min", "-amax", "elev_max", "-i", "5")
SITE = "POLYGON(({}))".format(",".join(
    f"{EAST + x} {NORTH + y}"
    for x, y in [(200, 300), (3900, 100), (2300, 2000), (3800, 3950), (150, 3700), (200, 300)]))


def run(bench: Bench) -> None:
    terrain = bench.terrain()
    lines = bench.peer("gdal_contour", *LINES, terrain, "peer.gpkg")
    bench.row("contour lines of the terrain at 5 m",
              bench.time("cota_contour", *LINES, terrain, "lines.gpkg"),
              "`gdal_contour`", lines, times=4)
    bench.row("the same lines with `-smooth auto`",
              bench.time("cota_contour", *LINES, "-smooth", "auto", terrain, "lines.gpkg"),
              "`gdal_contour`, unsmoothed", lines, times=1)
    bench.row("bands of the terrain at 5 m",
              bench.time("cota_contour", *BANDS, terrain, "bands.gpkg"), "`gdal_contour -p`",
              bench.peer("gdal_contour", *BANDS, terrain, "peer.gpkg"), times=12)
    bench.row("the same bands, clipped",
              bench.time("cota_contour", *BANDS, "-clipdst", SITE, terrain, "bands.gpkg"))
    bench.row("a million points to `clough_tocher` contours at 5 m",
              bench.time("cota", "contour", *LINES, "-alg", "clough_tocher", bench.csv(),
                         "lines.gpkg"),
              "`gdal_grid`, then `gdal_contour`", Timing(bench.gdal_grid().seconds + lines.seconds),
              times=6)
