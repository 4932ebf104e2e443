"""Civil 3D's and Carlson's marks, in small files."""

import numpy as np

from harness import DATA, cota, read_features
from surveys import points_of

LINES = DATA / "faults" / "lines"


def lines_of(name):
    """The x and y of each line, and the warnings."""
    told = cota("lines", LINES / name, "lines.gpkg").stderr
    return [np.round(line.GetPoints(), 6)[:, :2].tolist()
            for _, line in read_features("lines.gpkg")], told


def test_an_offset_inside_a_tight_curve_has_one_corner():
    assert lines_of("offset.csv")[0][1] == [[10, 13], [38, 13], [38, 40]]


def test_turns_and_extensions():
    assert lines_of("codes_rt_x.csv")[0] == [[[20, 20], [40, 20], [40, 30], [45, 30]],
                                             [[20, 60], [40, 60], [55, 60]]]


def test_a_remark_after_a_slash():
    lines, told = lines_of("codes_slash.csv")
    assert lines == [[[20, 20], [40, 20], [60, 20], [80, 20]]] and "point 5 (line 6)" in told
    assert len(points_of(LINES / "codes_slash.csv", "-codes", "auto")) == 10


def test_shots_that_are_marked_off_the_surface():
    assert points_of(LINES / "codes_carlson_ne.csv", "-codes", "auto")[:, 2].tolist() == [10] * 4
