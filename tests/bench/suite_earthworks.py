"""Volumes between two surveys, and their growth to ten million points."""

from harness import EAST, NORTH, SIDE


def second_survey(bench, count):
    """The survey mirrored in its diagonal, so that the two share no point and cross everywhere."""
    path = bench.data / f"mirrored_{count}.csv"
    if not path.exists():
        with open(bench.csv(count)) as rows, open(path.with_suffix(".part"), "w") as out:
            out.write(next(rows))
            for x, y, z in (row.split(",") for row in rows):
                out.write(f"{float(y) - NORTH + EAST:.3f},{float(x) - EAST + NORTH:.3f},{z}")
        path.with_suffix(".part").rename(path)
    return path


def run(bench):
    def volume(count):
        return bench.time("cota", "volume", "-q", "-base", second_survey(bench, count),
                          bench.csv(count))

    dem, million = bench.cota_grid("linear"), volume(1_000_000)
    bench.row("volume between two surveys", million, "the `linear` DEM", dem,
              seconds=8 * dem.seconds, megabytes=500)
    bench.row("the same with ten million points each", volume(10_000_000),
              seconds=13 * million.seconds, megabytes=5000)
    bench.row("200 cross-sections, 400 m wide",
              bench.time("cota", "profile", "-q", "-along", str(EAST + 50), str(NORTH + SIDE / 2),
                         str(EAST + 4030), str(NORTH + SIDE / 2), "-sections", "20", "-width",
                         "400", bench.csv(), "sections.csv"))
    bench.row("a TIN of a million points, simplified to 0.25 m",
              bench.time("cota", "tin", "-q", "-simplify", "0.25", bench.csv(1_000_000),
                         "light.2dm"), seconds=5)
