"""Survey points to surfaces, grids, contours and volumes.

    surface = cota.fit(x, y, z)    # or cota.open("survey.csv", codes="auto")
    surface(xs, ys), surface.grid(0.5), surface.contours(1), surface.volume(base=100)

Keywords are the options of the `cota` program, without the dash.
"""

import os
from typing import Union

from numpy.typing import ArrayLike

from . import _bridge
from ._arguments import Scratch, operand
from ._bridge import CotaWarning, DataError, Error, FileError, UsageError
from ._results import Contour, Grid, Volume
from ._surface import Surface

__all__ = ["Contour", "CotaWarning", "DataError", "Error", "FileError", "Grid", "Surface",
           "UsageError", "Volume", "fit", "open", "run"]
__version__ = _bridge.version

_Path = Union[str, "os.PathLike[str]"]


def fit(x: ArrayLike, y: ArrayLike, z: ArrayLike, alg: str = "auto", **options: object) -> Surface:
    """The surface through points. They lie in a plane, unless `s_srs` gives a CRS.

    Lines and polygons, such as `breaklines` and `clipdst`, are a file, arrays of vertices, or
    Shapely geometries.
    """
    scratch = Scratch()
    return Surface(scratch, [scratch.points(x, y, z)],
                   scratch.options({"alg": alg, "s_srs": "none", **options}))


def open(source: _Path, *more: _Path, **options: object) -> Surface:
    """The surface through any files that the program reads."""
    scratch = Scratch()
    return Surface(scratch, [operand(path) for path in (source, *more)], scratch.options(options))


def run(command: str, *files: _Path, **options: object) -> str:
    """Runs a command of the program, such as "map", and gives what it would print."""
    scratch = Scratch()
    words = _bridge.strings([*map(operand, files), *scratch.words(options)])
    return _bridge.call("run", f"cota {command}".encode(), words, scratch=scratch.folder)
