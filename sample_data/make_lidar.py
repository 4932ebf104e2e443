#!/usr/bin/python3
"""Makes hollow.las and hollow_raw.las: a made-up, seeded scan of a wooded hollow with a barn."""

import struct
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]

EAST, NORTH, WIDTH, HEIGHT = 512000, 4467000, 160, 120
GROUND, TREE, BUILDING, NOISE = 2, 5, 6, 7


def ground(x: Numbers, y: Numbers) -> Numbers:
    stream = y - 55 - 14 * np.sin(x / 27)
    hollow = 2.2 * np.exp(-(stream / 16) ** 2)
    return np.asarray(640 + 0.018 * x + 0.012 * y - hollow + 0.5 * np.sin(x / 21 + y / 33))


def scan() -> tuple[Numbers, NDArray[np.uint8]]:
    """One point on 1.6 square metres, with heights that are good to 5 cm."""
    random = np.random.default_rng(7)
    x, y = random.uniform(0, [WIDTH, HEIGHT], (12000, 2)).T
    z = ground(x, y) + random.normal(0, 0.05, len(x))
    classes = np.full(len(x), GROUND, np.uint8)
    for east, north, radius in random.uniform([8, 62, 3], [90, 112, 6], (22, 3)):
        reach = np.hypot(x - east, y - north) / radius
        hit = (reach < 1) & (classes == GROUND) & (random.random(len(x)) < 0.7)
        z[hit] += radius * (1 + np.sqrt(1 - reach[hit] ** 2))
        classes[hit] = TREE
    roof = (abs(x - 120) < 11) & (abs(y - 18) < 6)
    z[roof], classes[roof] = 648.5 - 0.4 * abs(y[roof] - 18), BUILDING
    z[:4], classes[:4] = z[:4] - 9, NOISE
    return np.column_stack([x, y, z]), classes


def las(points: Numbers, classes: NDArray[np.uint8]) -> bytes:
    """LAS 1.2 with point format 0, in ETRS89 / UTM zone 30N with Alicante heights."""
    stored = np.round(points * 100).astype("<i4")
    rows = np.zeros((len(points), 20), np.uint8)
    rows[:, :12], rows[:, 14], rows[:, 15] = stored.view(np.uint8), 0b001001, classes
    keys = struct.pack("<20H", 1, 1, 0, 4, 1024, 0, 1, 1, 3072, 0, 1, 25830, 4096, 0, 1, 5782,
                       4099, 0, 1, 9001)
    crs = struct.pack("<H16sHH32s", 0, b"LASF_Projection", 34735, len(keys), b"") + keys
    placed = stored / 100 + [EAST, NORTH, 0]
    header = struct.pack(
        "<4sHH16sBB32s32sHHHIIBHI5I3d3d6d", b"LASF", 0, 0, b"", 1, 2, b"made up", b"make_lidar.py",
        1, 2025, 227, 227 + len(crs), 1, 0, 20, len(points), len(points), 0, 0, 0, 0, 0.01, 0.01,
        0.01, EAST, NORTH, 0, *np.column_stack([placed.max(axis=0), placed.min(axis=0)]).ravel())
    return header + crs + rows.tobytes()


if __name__ == "__main__":
    cloud, codes = scan()
    Path(__file__).with_name("hollow.las").write_bytes(las(cloud, codes))
    Path(__file__).with_name("hollow_raw.las").write_bytes(las(cloud, np.zeros_like(codes)))
