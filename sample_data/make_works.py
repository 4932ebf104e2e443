"""Makes up a lane across the quarry's yard: its alignment, and check shots of the yard's floor."""

import math
import random
from pathlib import Path

from make_yard import EAST, NORTH, floor

HERE = Path(__file__).parent
RADIUS, TURN = 60, 0.9

dice = random.Random(25)


def place(tag: str, x: float, y: float) -> str:
    return f"<{tag}>{NORTH + y:.6f} {EAST + x:.6f}</{tag}>"


def write_alignment() -> None:
    end = place("End", 55 + RADIUS * math.sin(TURN), 28 + RADIUS * (1 - math.cos(TURN)))
    (HERE / "yard_lane.xml").write_text(
        '<?xml version="1.0"?>\n<LandXML version="1.2"><Alignments>\n'
        '<Alignment name="Lane" staStart="1000"><CoordGeom>\n'
        f'<Line>{place("Start", 10, 28)}{place("End", 55, 28)}</Line>\n'
        f'<Curve rot="ccw">{place("Start", 55, 28)}{place("Center", 55, 28 + RADIUS)}'
        f"{end}</Curve>\n"
        "</CoordGeom></Alignment>\n</Alignments></LandXML>\n")


def write_checks() -> None:
    rows = ["point,easting,northing,elevation\n"]
    for i in range(8):
        x, y = 12 + 13 * i + dice.uniform(-3, 3), dice.uniform(8, 72)
        z = floor(x, y) + dice.gauss(0, 0.015) + (0.09 if i == 5 else 0)
        rows.append(f"C{i + 1},{EAST + x:.3f},{NORTH + y:.3f},{z:.3f}\n")
    (HERE / "yard_checks.csv").write_text("".join(rows))


if __name__ == "__main__":
    write_alignment()
    write_checks()
