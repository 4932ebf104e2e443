"""Calls bridge.c, and turns its failures into exceptions and its warnings into warnings."""

import ctypes
import os
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from ctypes import POINTER, c_bool, c_char_p, c_double, c_int, c_size_t, c_void_p
from itertools import takewhile
from pathlib import Path
from typing import Sequence


class Error(Exception):
    """A call failed. The text gives the cause and the way out."""


class UsageError(Error, ValueError):
    """An option, a method or a parameter is wrong."""


class DataError(Error, ValueError):
    """The input gives no result, or no certain one."""


class FileError(Error, OSError):
    """A file could not be read or written."""


class CotaWarning(UserWarning):
    """Something that the user should check."""


ERRORS = {1: UsageError, 2: DataError, 3: MemoryError, 6: FileError}  # by cota_status


class Call(ctypes.Structure):
    _fields_ = [("cancelled", c_int), ("warnings", POINTER(c_char_p)), ("text", c_char_p)]


class Window(ctypes.Structure):
    _fields_ = [("x0", c_double), ("y0", c_double), ("dx", c_double), ("dy", c_double),
                ("col0", c_int), ("row0", c_int), ("cols", c_int), ("rows", c_int)]


class Line(ctypes.Structure):
    _fields_ = [("xy", c_void_p), ("count", c_size_t), ("level", c_double),
                ("is_index", c_bool), ("depression", c_bool)]


library = ctypes.CDLL(str(Path(__file__).with_name("cota-bridge.so")))
library.cota_py_start.restype = c_char_p
library.cota_py_fact.restype = library.cota_py_line.restype = c_bool
version: str = library.cota_py_start().decode()


def strings(words: Sequence[str]) -> "ctypes.Array[c_char_p]":
    """A list that ends with NULL."""
    if any("\0" in word for word in words):
        raise UsageError("An option or a path holds a null character.")
    return (c_char_p * (len(words) + 1))(*map(os.fsencode, words))


def _warn(text: str) -> None:
    """The warning points at the caller's line, and not into this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, CotaWarning, stacklevel=level)


def call(name: str, *arguments: object, scratch: str = "") -> str:
    """Gives what the function reports. Messages name the files in `scratch` without that folder."""
    def readable(text: bytes) -> str:
        return os.fsdecode(text).replace(scratch and scratch + os.sep, "")

    state = Call()
    try:
        # The work has a thread of its own, so that this one is free to take a Ctrl-C.
        with ThreadPoolExecutor(1) as worker:
            try:
                status = worker.submit(library["cota_py_" + name], ctypes.byref(state),
                                       *arguments).result()
            finally:
                state.cancelled = 1
        text = readable(state.text or b"")
        for warning in takewhile(bool, state.warnings or ()):
            _warn(readable(warning))
    finally:
        library.cota_py_free_call(ctypes.byref(state))
    if status:
        raise ERRORS.get(status, Error)(text)
    return text
