"""Turns keywords into the program's arguments, and arrays and shapes into files that it reads."""

import ctypes
import os
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Any, Iterator, Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _bridge

Floats = NDArray[np.float64]

# The options that also take arrays of vertices, and what such an array is to each.
SHAPES = {**dict.fromkeys(["breaklines", "softlines", "faults", "streams", "along"], "LineString"),
          **dict.fromkeys(["flat", "clipdst", "clipsrc", "regions"], "Polygon")}
# The options that take several values at once. A list given to any other repeats the option.
SEVERAL = {"tr", "txe", "tye", "outsize", "spat", "fl", "clipdst", "clipsrc", "regions", "along"}


def floats(values: ArrayLike) -> Floats:
    """A masked value becomes NaN."""
    return np.asarray(np.ma.filled(np.ma.asarray(values, np.float64), np.nan))


def pointer(array: Floats) -> ctypes.c_void_p:
    """It keeps the array alive."""
    return array.ctypes.data_as(ctypes.c_void_p)


def word(value: object) -> str:
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def operand(path: object) -> str:
    """A file's name must not be taken for an option."""
    return os.path.join(".", word(path)) if word(path).startswith("-") else word(path)


def _is_word(value: object) -> bool:
    return isinstance(value, os.PathLike) or bool(np.isscalar(value))


def _wkt(kind: str, shape: Any) -> str:
    if hasattr(shape, "wkt"):
        return str(shape.wkt)
    rows = floats(shape)
    if rows.ndim != 2 or rows.shape[1] not in (2, 3) or not np.isfinite(rows).all():
        raise _bridge.UsageError("A line or a ring needs finite rows of x, y or of x, y, z.")
    if kind == "Polygon" and (rows[:1] != rows[-1:]).any():
        rows = np.vstack([rows, rows[:1]])
    text = ",".join(" ".join(map(repr, row)) for row in rows.tolist())
    return kind + " Z" * (rows.shape[1] == 3) + (f" (({text}))" if kind == "Polygon"
                                                 else f" ({text})")


def _remove(folder: str, owner: int) -> None:
    if os.getpid() == owner:  # a forked child leaves its parent's files alone
        shutil.rmtree(folder, ignore_errors=True)


class Scratch:
    """A temporary folder, which lasts as long as this object."""

    def __init__(self) -> None:
        self.folder = tempfile.mkdtemp(prefix="cota-")
        weakref.finalize(self, _remove, self.folder, os.getpid())

    def points(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> str:
        columns = [floats(values) for values in (x, y, z)]
        if len({column.shape for column in columns}) > 1:
            raise _bridge.UsageError("x, y and z need one shape, and they have "
                                     + ", ".join(str(column.shape) for column in columns) + ".")
        rows = np.column_stack([column.ravel() for column in columns])
        path = os.path.join(self.folder, "points.csv")
        _bridge.call("write_points", os.fsencode(path), pointer(rows), ctypes.c_size_t(len(rows)))
        return path

    def _shapes(self, name: str, kind: str, shapes: list[Any]) -> str:
        path = Path(self.folder, f"{name}.csv")
        path.write_text("id,WKT\n" + "".join(f'{number},"{_wkt(kind, shape)}"\n'
                                             for number, shape in enumerate(shapes, 1)))
        return str(path)

    def _option(self, name: str, value: Any) -> Iterator[list[str]]:
        """The values of each time that the option is given."""
        if hasattr(value, "crs"):
            raise _bridge.UsageError(
                f"{name} has a CRS of its own, which would be lost.\nMove it to the survey's with "
                "to_crs(), and give list(frame.geometry).")
        own_name = name.removeprefix("base_")
        items = [value] if _is_word(value) or hasattr(value, "wkt") else list(value)
        if own_name in SHAPES and not all(map(_is_word, items)):
            is_one = not hasattr(items[0], "wkt") and np.ndim(items[0]) == 1
            yield [self._shapes(name, SHAPES[own_name], [items] if is_one else items)]
        elif own_name in SEVERAL:
            yield list(map(word, items))
        else:
            yield from ([word(item)] for item in items)

    def options(self, keywords: Mapping[str, object]) -> list[list[str]]:
        """Each option with its values. True gives a bare flag; None and False give nothing."""
        given = []
        for key, value in keywords.items():
            name = key.removesuffix("_")  # class_ is -class
            if isinstance(value, (bool, np.bool_)):
                given += [[f"-{name}"]] if value else []
            elif value is not None:
                given += [[f"-{name}", *values] for values in self._option(name, value)]
        return given

    def words(self, keywords: Mapping[str, object]) -> list[str]:
        return [text for option in self.options(keywords) for text in option]
