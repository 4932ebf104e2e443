"""What a surface gives."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arguments import Floats


@dataclass(frozen=True, eq=False)
class Grid:
    """z[row, column] is the height at (x[column], y[row]), or NaN. `transform` is GDAL's."""

    z: Floats
    transform: tuple[float, float, float, float, float, float]

    @property
    def x(self) -> Floats:
        return self._centres(self.transform[0], self.transform[1], self.z.shape[1])

    @property
    def y(self) -> Floats:
        return self._centres(self.transform[3], self.transform[5], self.z.shape[0])

    @staticmethod
    def _centres(edge: float, step: float, count: int) -> Floats:
        return np.asarray(edge + (np.arange(count) + 0.5) * step, np.float64)


@dataclass(frozen=True, eq=False)
class Contour:
    """One line, with high ground on its right. Shapely and GeoPandas read it."""

    xy: Floats
    level: float
    is_index: bool
    depression: bool

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        # Shapely reads a geometry here, and GeoPandas the members of a feature.
        geometry = {"type": "LineString", "coordinates": self.xy.tolist()}
        return {**geometry, "geometry": geometry,
                "properties": {"elev": self.level, "is_index": self.is_index,
                               "depression": self.depression}}


@dataclass(frozen=True)
class Volume:
    """Fill is where the surface lies above its base. `report` is that of `cota volume -json`."""

    cut: float
    fill: float
    net: float
    area: float
    report: dict[str, Any]
