#!/usr/bin/python3
"""Makes meadow.asc: a made-up lidar DEM of a meadow with a ditch and a mound. It is seeded."""

from pathlib import Path

import numpy as np

x, y = np.meshgrid(np.arange(0.5, 120), np.arange(99.5, 0, -1))
ditch = 0.6 * np.exp(-((x - 80 - 6 * np.sin(y / 22)) / 2) ** 2)
mound = 0.9 * np.exp(-((x - 32) ** 2 + (y - 52) ** 2) / 30)
z = 4.1 + 0.02 * y + 0.15 * np.sin(x / 19) - ditch + mound
z += np.random.default_rng(5).normal(0, 0.03, z.shape)
np.savetxt(Path(__file__).with_name("meadow.asc"), z, "%.2f", comments="",
           header="ncols 120\nnrows 100\nxllcorner 0\nyllcorner 0\ncellsize 1")
