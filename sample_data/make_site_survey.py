#!/usr/bin/python3
"""Writes site_survey.csv: a made-up site with a ditch, a stockpile and a level pad.

The shots stand where a surveyor would put them: across the ditch, round the toes and tops, and on a
loose grid between. They have no codes. In site_strings.csv each string of the ditch has its own
stations.
"""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

EAST, NORTH = 512000, 4467000
PILE, PILE_TOE, PILE_TOP, PILE_HEIGHT = (112.0, 78.0), 13.0, 3.5, 4.8
PAD, PAD_HALF, PAD_BATTER, PAD_LEVEL = (42.0, 80.0), (18.0, 11.0), 4.0, 52.5
DITCH_BED, DITCH_TOP, DITCH_DEPTH = 0.5, 2.5, 1.2
DITCH_ENDS = 8.0, 152.0  # of its bed; a bank closes each, inside the survey


def ditch_y(x: Array) -> Array:
    return 30 + 7 * np.sin(x / 32) + 0.04 * x


def from_bed(x: Array, y: Array) -> Array:
    past_end = np.maximum(DITCH_ENDS[0] - x, x - DITCH_ENDS[1])
    return np.maximum(np.abs(y - ditch_y(x)) - DITCH_BED, past_end)


def from_pad(x: Array, y: Array) -> Array:
    return np.maximum(np.abs(x - PAD[0]) - PAD_HALF[0], np.abs(y - PAD[1]) - PAD_HALF[1])


def from_pile(x: Array, y: Array) -> Array:
    return np.hypot((x - PILE[0]) / 1.25, y - PILE[1])


def ground(x: Array, y: Array) -> Array:
    z = 49 + 0.012 * x + 0.017 * y + 0.35 * np.sin(x / 27) * np.cos(y / 33)
    z -= np.interp(from_bed(x, y), [0, DITCH_TOP - DITCH_BED], [DITCH_DEPTH, 0])
    z += np.interp(from_pile(x, y), [PILE_TOP, PILE_TOE], [PILE_HEIGHT, 0])
    on_pad = np.interp(from_pad(x, y), [0, PAD_BATTER], [1, 0])
    return z + on_pad * (PAD_LEVEL - z)


def round_pile(radius: float, count: int) -> Array:
    angle = 2 * np.pi * np.arange(count) / count
    return np.column_stack([1.25 * radius * np.cos(angle), radius * np.sin(angle)]) + PILE


def round_pad(out: float) -> Array:
    x, y = PAD_HALF[0] + out, PAD_HALF[1] + out
    sides = [(u * x, v * y) for u in np.linspace(-1, 1, 7) for v in (-1, 1)]
    ends = [(u * x, v * y) for u in (-1, 1) for v in (-0.5, 0, 0.5)]
    return np.array(sides + ends) + PAD


def survey(seed: int = 1, stagger: float = 0.15) -> Array:
    rng = np.random.default_rng(seed)
    nodes = np.meshgrid(np.arange(0, 161, 10.0), np.arange(0, 111, 10.0))
    grid = np.stack(nodes, -1).reshape(-1, 2)
    grid += rng.normal(0, 1, grid.shape)
    x, y = grid.T
    is_clear = ((from_bed(x, y) > DITCH_TOP + 2.5) & (from_pile(x, y) > PILE_TOE + 3)
                & ((from_pad(x, y) > PAD_BATTER + 3) | (from_pad(x, y) < -4)))
    along = np.repeat(np.linspace(*DITCH_ENDS, 21), 4)
    along[4:-4] += rng.normal(0, stagger, 76)
    along[[0, 3, -4, -1]] += np.array([-1, -1, 1, 1]) * (DITCH_TOP - DITCH_BED)
    across = np.tile([-DITCH_TOP, -DITCH_BED, DITCH_BED, DITCH_TOP], 21)
    xy = np.vstack([grid[is_clear], np.column_stack([along, ditch_y(along) + across]),
                    round_pile(PILE_TOE, 18), round_pile(PILE_TOP, 9), round_pile(0, 1),
                    round_pad(0), round_pad(PAD_BATTER)])
    z = ground(xy[:, 0], xy[:, 1])
    z += rng.normal(0, 0.01, len(z)) * (from_pad(xy[:, 0], xy[:, 1]) > 1e-6)
    return np.column_stack([xy + (EAST, NORTH), z])


if __name__ == "__main__":
    for name, shots in ("site_survey", survey()), ("site_strings", survey(stagger=1.8)):
        np.savetxt(Path(__file__).with_name(f"{name}.csv"), shots, "%.3f", ",",
                   header="easting,northing,height", comments="")
