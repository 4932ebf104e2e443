"""The ground filter beside PDAL's filters.smrf, which conda-forge has."""

import runpy
import shutil
from pathlib import Path

import numpy as np

from harness import Bench

E2E = Path(__file__).resolve().parents[1] / "e2e"
PATCHES, DENSITY = 5, 4  # 25 patches of 200 m make 4 million points


def make_town(path: Path) -> None:
    """Copses and roofs on rolling ground."""
    clouds, las = (runpy.run_path(str(E2E / name)) for name in ["clouds.py", "las.py"])
    scenes = [clouds[name] for name in ["warehouse", "photographed", "stockpiles"]]
    patches = [clouds["scan"](scene, DENSITY) for scene in scenes]
    parts = []
    for i in range(PATCHES**2):
        points, height = patches[i % len(patches)]
        x, y = (points[:, :2] + np.array(divmod(i, PATCHES)) * clouds["SIDE"]).T
        ground = 100 + 15 * np.sin(x / 130) * np.cos(y / 170)
        noise = np.random.default_rng(i).normal(0, 0.03, len(x))
        parts.append(np.column_stack([x, y, ground + height + noise]))
    path.write_bytes(las["las_bytes"](np.vstack(parts), classes=1))


def run(bench: Bench) -> None:
    path = bench.data / "town.las"
    if not path.exists():
        make_town(path)
    has_peer = shutil.which("pdal")
    peer = bench.peer("pdal", "translate", path, "peer.las", "smrf") if has_peer else None
    bench.row("4 million points of LAS, classified",
              bench.time("cota", "ground", "-q", path, "ground.las"),
              "PDAL `filters.smrf`" if peer else "", peer, times=3 if peer else 0, megabytes=600)
