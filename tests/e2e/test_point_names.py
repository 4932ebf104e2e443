"""A warning names the points and the files that it is about."""

from pathlib import Path

import pytest

from harness import cota

CORNERS = [(0, 0, 1), (100, 0, 2), (100, 100, 3), (0, 100, 4)]


def write(name, points, first=None):
    """Numbers the points from `first`, if that is given."""
    rows = [("" if first is None else f"{first + i},") + ",".join(map(str, point))
            for i, point in enumerate(points)]
    Path(name).write_text("\n".join(["x,y,z" if first is None else "point,x,y,z", *rows, ""]))
    return name


@pytest.mark.parametrize("is_named", [True, False])
def test_a_duplicate_is_laid_at_the_door_of_its_own_files(is_named):
    files = [write(name, points, first if is_named else None) for name, points, first in [
        ("a.csv", CORNERS, 1), ("b.csv", [(10, 10, 1), (50, 40, 5)], 20),
        ("c.csv", [(50, 40, 6), (70, 80, 2)], 30)]]
    warning = cota("tin", *files, "out.2dm").stderr
    assert "b.csv and c.csv: duplicate points" in warning and "a.csv" not in warning
    assert ("points 21, 30 (50, 40)" in warning) == is_named
