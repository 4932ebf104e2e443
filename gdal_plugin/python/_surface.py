"""A fitted surface."""

import ctypes
import json
import os
import weakref
from ctypes import byref, c_char_p, c_size_t, c_void_p
from typing import NoReturn, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _bridge
from ._arguments import Floats, Scratch, floats, pointer
from ._bridge import library, strings
from ._results import Contour, Grid, Volume


class Surface:
    """Made by fit() or open(). It never changes, so threads may share it.

    `crs` is WKT, or None. `facts` is what the fit chose and measured.
    """

    def __init__(self, scratch: Scratch, sources: list[str], options: list[list[str]]) -> None:
        self._scratch, self._sources, self._options = scratch, sources, options
        self._handle = c_void_p()
        # At exit a daemon thread may still be reading the surface.
        weakref.finalize(self, library.cota_py_free, self._handle).atexit = False
        self.crs: Optional[str] = self._call("fit", self._words(), byref(self._handle)) or None
        self.facts: dict[str, str] = {}
        name, value = c_char_p(), c_char_p()
        while library.cota_py_fact(self._handle, c_size_t(len(self.facts)), byref(name),
                                   byref(value)):
            self.facts[(name.value or b"").decode().lower()] = (value.value or b"").decode()
        self._stamps = self._stamp_files()

    def __reduce__(self) -> NoReturn:
        raise TypeError("A surface cannot be copied or pickled. Fit it where it is used.")

    def _call(self, name: str, *arguments: object) -> str:
        return _bridge.call(name, *arguments, scratch=self._scratch.folder)

    def _words(self, *more: str) -> "ctypes.Array[c_char_p]":
        return strings([*self._sources, *(word for option in self._options for word in option),
                        *more])

    def _stamp_files(self) -> list[tuple[int, int, int]]:
        words = [*self._sources, *(word for option in self._options for word in option[1:])]
        found = [os.stat(word) for word in words if os.path.isfile(word)]
        return [(file.st_ino, file.st_size, file.st_mtime_ns) for file in found]

    def __call__(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """The heights at x and y, which are broadcast together. NaN outside the surface."""
        return self.sample(x, y)[..., 0].copy()

    def sample(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """The same with the gradient: the last axis holds z, dz/dx and dz/dy."""
        places = np.ascontiguousarray(np.stack(np.broadcast_arrays(floats(x), floats(y)), axis=-1))
        samples = np.empty((*places.shape[:-1], 3))
        self._call("sample", self._handle, pointer(places), c_size_t(places.size // 2),
                   pointer(samples))
        return samples

    def grid(self, cell_size: Optional[float] = None,
             bounds: Optional[Sequence[float]] = None) -> Grid:
        """The cells of `cota grid`. `bounds` is xmin, ymin, xmax, ymax."""
        options: dict[str, object] = {"tr": None if cell_size is None else [cell_size] * 2}
        if bounds is not None:
            xmin, ymin, xmax, ymax = bounds
            options.update(txe=[xmin, xmax], tye=[ymin, ymax])
        window = _bridge.Window()
        self._call("window", self._handle, self._words(*self._scratch.words(options)),
                   byref(window))
        z = np.empty((window.rows, window.cols))
        self._call("fill", self._handle, byref(window), pointer(z))
        return Grid(z, (window.x0, window.dx, 0.0, window.y0, 0.0, window.dy))

    def contours(self, interval: Optional[float] = None, *, levels: Optional[ArrayLike] = None,
                 offset: Optional[float] = None, smooth: Union[float, str, None] = None,
                 min_length: Optional[float] = None, tol: Optional[float] = None) -> list[Contour]:
        """The lines of `cota contour`. With no interval and no levels, it chooses an interval."""
        words = self._scratch.words({
            "i": interval, "fl": None if levels is None else floats(levels).ravel(), "off": offset,
            "smooth": smooth, "min_length": min_length, "tol": tol})
        plan, line = c_void_p(), _bridge.Line()
        lines: list[Contour] = []
        try:
            self._call("contours", self._handle, self._words(*words), byref(plan))
            while library.cota_py_line(plan, c_size_t(len(lines)), byref(line)):
                xy = np.empty((line.count, 2))
                ctypes.memmove(pointer(xy), line.xy, xy.nbytes)
                lines.append(Contour(xy, line.level, line.is_index, line.depression))
        finally:
            library.cota_py_free_contours(plan)
        return lines

    def _to_fit_again(self, prefix: str) -> list[str]:
        """The options that give this surface to a command, whose own default may be linear."""
        if self._stamp_files() != self._stamps:
            raise _bridge.DataError(
                f"{self._sources[0]}: the surface's files, or the working folder, changed after "
                "it was fitted.\nOpen it again.")
        options = self._options
        if not any(option[0] in ("-alg", "-a") for option in options):
            options = [*options, ["-alg", self.facts["alg"]]]
        return [word for flag, *values in options for word in (prefix + flag[1:], *values)]

    def volume(self, base: Union[float, str, "os.PathLike[str]", "Surface"],
               **options: object) -> Volume:
        """Cut and fill from a level, a surface, a file, or "toe", "plane" or "lowest".

        The options are those of `cota volume`, such as `regions`. It fits the surfaces again.
        """
        scratch = Scratch()
        words = self._to_fit_again("-") + scratch.words(options)
        if isinstance(base, Surface):
            if len(base._sources) > 1:
                raise _bridge.UsageError("A base has one source.\nJoin its files first.")
            words += [*base._to_fit_again("-base_"), "-base", *base._sources]
        else:
            words += scratch.words({"base": base})
        report = json.loads(self._call("run", b"cota volume",
                                       strings([*self._sources, "-json", *words])))
        return Volume(report["cut"], report["fill"], report["net"], report["area"], report)
