"""Prints Cota's times beside its peers' as a Markdown table: run.py BUILD [SUITE...]"""

import importlib
import sys
from pathlib import Path

from harness import Bench

# The last two print tables of their own.
SUITES = ("default", "dem", "triangles", "mesh", "splines", "kernels", "search", "contour",
          "tracers", "cartography", "input", "laz", "tiles", "codes", "earthworks", "ground",
          "python", "accuracy")


def main() -> None:
    build = Path(sys.argv[1]).resolve()
    suites = sys.argv[2:] or SUITES
    bench = Bench(build, build / "bench")
    for name in suites:
        importlib.import_module(f"suite_{name}").run(bench)


if __name__ == "__main__":
    main()
