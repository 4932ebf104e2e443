"""Measures of how contours look: how much they turn, and whether their rings hold a shot."""

import subprocess

import contourpy
import numpy as np
from osgeo import ogr
from scipy import spatial


def lattice(points, cell):
    """The nodes inside the hull, with heights of 0, and a mask of where they lie in their grid."""
    xy = points[:, :2]
    x, y = np.meshgrid(*(np.arange(a, b + cell, cell) for a, b in zip(xy.min(0), xy.max(0))))
    sides = spatial.ConvexHull(xy).equations
    inside = np.all([a * x + b * y + c < -cell / 50 for a, b, c in sides], 0)
    return np.column_stack([x[inside], y[inside], 0 * x[inside]]), inside


def turning(z, inside, levels):
    """The radians that the contours turn through in steps of two cells, and the number of steps."""
    grid = np.full(inside.shape, np.nan)
    grid[inside] = z
    tracer = contourpy.contour_generator(z=np.ma.masked_invalid(grid), line_type="Separate")
    total, steps = 0, 0
    for line in (line @ [1, 1j] for level in levels for line in tracer.lines(level)):
        along = np.r_[0, np.cumsum(abs(np.diff(line)))]
        count = round(along[-1] / 2)
        if count >= 2:
            step = np.diff(np.interp(np.linspace(0, along[-1], count + 1), along, line))
            step = np.r_[step, step[:1]] if line[0] == line[-1] else step
            total += abs(np.angle(step[1:] * step[:-1].conj())).sum()
            steps += count
    return total, steps


def empty_rings(cota, source, shots, levels):
    """The closed contours of the default surface that have no shot inside."""
    target = source.with_name("rings.gpkg")
    subprocess.run([cota, "contour", "-overwrite", "-s_srs", "none", "-fl", *map(str, levels),
                    source, target], check=True, capture_output=True)
    points = ogr.CreateGeometryFromWkt(
        "MULTIPOINT (" + ",".join(f"{x} {y}" for x, y in shots[:, :2]) + ")")
    dataset = ogr.Open(str(target))
    lines = [feature.geometry().Clone() for feature in dataset.GetLayerByName("contour")]
    return sum(not ogr.ForceToPolygon(line).Intersects(points) for line in lines if line.IsRing())
