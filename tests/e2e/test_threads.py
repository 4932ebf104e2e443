"""Each parallel stage gives the same bytes on one thread and on several.

The survey is large enough for every stage to split its work. CI also runs this under
ThreadSanitizer.
"""

from pathlib import Path

import pytest

from harness import SAMPLES, SANITIZED, cota, hills, run, write_points

# GDAL's own locks are not Cota's to order, and the sanitizer cannot see inside its libraries.
SANITIZER = {"TSAN_OPTIONS": "exitcode=99 detect_deadlocks=0 ignore_noninstrumented_modules=1"}

# One thread has no races to find, and the plain build has compared the bytes.
THREADS = ("3",) if SANITIZED else ("1", "3")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("threads")
    write_points(folder / "large.csv", hills(70000))
    write_points(folder / "small.csv", hills(2500))
    write_points(folder / "rough.csv", hills(1200) % [1000, 1000, 7])  # it gets the plate
    run("ogr2ogr", "-oo", "X_POSSIBLE_NAMES=x", "-oo", "Y_POSSIBLE_NAMES=y", "-oo",
        "Z_POSSIBLE_NAMES=z",
        "-select", "", "-lco", "SPATIAL_INDEX=NO", folder / "large.gpkg", folder / "large.csv")
    run("gdal_translate", "-outsize", 1200, 1200, "-r", "cubic", "-ot", "Float32",
        SAMPLES / "jacksboro_dem.tif", folder / "dem.tif")
    return folder


@pytest.mark.parametrize("command", [
    "grid -alg clough_tocher -tr 1 1 large.csv", "grid -alg akima -tr 1 1 large.gpkg",
    *[f"grid -alg {alg} -tr 3.1 3.1 small.csv" for alg in (
        "auto", "tps", "kriging", "spline", "shepard", "natural_neighbor", "invdistnn:radius=30")],
    "grid -tr 3.1 3.1 rough.csv",
    "grid -alg sphere:domain=499000,502000,4399000,4402000 -tr 20 20 small.csv",
    "grid -alg bicubic:basis=cardinal -outsize 600 600 dem.tif",
    "contour -alg clough_tocher -i 2 -p -clipdst 500100 4400100 500900 4400900 large.csv",
    "contour -alg powell_sabin -i 2 -tracer follow small.csv",
    "contour -alg linear -i 2 -tracer grid -refine 5 small.csv", "contour -i 100 -p dem.tif"])
def test_threads_change_no_byte(folder, command):
    *words, source = command.split()
    extension = ".tif" if words[0] == "grid" else ".shp"
    for threads in THREADS:
        cota(*words, "-q", folder / source, threads + extension,
             env={"GDAL_NUM_THREADS": threads, **SANITIZER})
    made = {Path(threads + extension).read_bytes() for threads in THREADS}
    assert len(made) == 1 and len(made.pop()) > 1000


def test_tiles_run_side_by_side(folder):
    for threads in THREADS:
        env = {"GDAL_NUM_THREADS": threads, **SANITIZER}
        cota("tile", "plan", "-q", "-alg", "clough_tocher", "-tr", 5, 5, "-size", 70, "-i", 10,
             folder / "small.csv", threads, env=env)
        cota("tile", "run", "-q", threads, env=env)
    made = [{path.name: path.read_bytes() for path in Path(job, "tiles").iterdir()}
            for job in THREADS]
    assert made[0] == made[-1] and len(made[0]) == 18
