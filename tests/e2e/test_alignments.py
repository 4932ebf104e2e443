"""-along with curves and station equations, volumes between stations, and stake-out."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest

from harness import cota, read_features, run, write_points

RADIUS, SPIRAL = 100, 60


def plane(name="plane.csv", lift=0):
    return write_points(name, [(x, y, lift + x / 100 + y / 50)
                               for x in (-500, 1500) for y in (-500, 1500)])


def table(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def numbers(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def on_road(s):
    """A straight of 100, a clothoid to the left and an arc, as x + iy; and the heading."""
    t = min(max(s - 100, 0), SPIRAL)
    turn = t * t / (2 * RADIUS * SPIRAL)
    at = min(s, 100) + t * sum((1j * turn) ** k / (math.factorial(k) * (2 * k + 1))
                               for k in range(12))
    heading, more = np.exp(1j * turn), np.exp(1j * max(s - 100 - SPIRAL, 0) / RADIUS)
    return at + RADIUS * 1j * heading * (1 - more), heading * more


def road(equations="", kind="clothoid"):
    def point(tag, at):
        return f"<{tag}>{at.imag:.6f} {at.real:.6f}</{tag}>"

    def ends(a, b):
        return point("Start", on_road(a)[0]) + point("End", on_road(b)[0])
    centre = on_road(160)[0] + RADIUS * 1j * on_road(160)[1]
    Path("road.xml").write_text(
        '<?xml version="1.0"?>\n<LandXML version="1.2"><Alignments>'
        f'<Alignment name="Lane" staStart="1000"><CoordGeom><Line>{ends(0, 100)}</Line>\n'
        f'<Spiral length="60" radiusStart="INF" radiusEnd="100" rot="ccw" spiType="{kind}">'
        f'{ends(100, 160)}</Spiral><Curve rot="ccw">{ends(160, 285)}{point("Center", centre)}'
        f"</Curve></CoordGeom>{equations}</Alignment></Alignments></LandXML>\n")
    return "road.xml"


def test_stations_on_a_straight_a_clothoid_and_an_arc():
    cota("profile", "-along", road(), "-step", 25, plane(), "long.csv")
    rows = numbers("long.csv")
    assert rows["station"] == pytest.approx(sorted([*range(1000, 1285, 25), 1160, 1285]), abs=1e-5)
    assert rows["x"] + 1j * rows["y"] == pytest.approx(
        [on_road(s - 1000)[0] for s in rows["station"]], abs=2e-4)
    cota("profile", "-along", "road.xml", "-sections", 20, "-width", 50, "plane.csv", "across.csv")
    for row in numbers("across.csv"):
        at, heading = on_road(row["station"] - 1000)
        assert abs(row["x"] + 1j * row["y"] - (at - 1j * heading * row["offset"])) < 1e-5


def test_volumes_run_on_through_a_station_equation():
    along = road('<StaEquation staInternal="1130" staBack="1130" staAhead="2000"/>')
    words = ["-along", along, "-sections", 100, "-width", 10, "-base", plane("low.csv", -2),
             "-also", plane("third.csv", 1), plane()]
    cota("profile", "-areas", "areas.csv", *words, "across.csv")
    rows, across = numbers("areas.csv"), numbers("across.csv")
    assert rows["station"] == pytest.approx([1000, 1100, 1130, 2000, 2100, 2155], abs=1e-5)
    assert rows["fill_volume"] == pytest.approx([0, 2000, 600, 0, 2000, 1100], abs=1e-3)
    assert rows["cumulative"] == pytest.approx(-np.cumsum(rows["fill_volume"]))
    assert across["also"] == pytest.approx(across["z"] + 1)
    cota("profile", "-mass_haul", *words, "haul.pdf")
    text = run("pdftotext", "haul.pdf", "-").stdout
    assert "mass haul" in text and "Also: third.csv" in text and "5700" in text.replace(" ", "")


def test_an_alignment_that_cannot_be_followed():
    def refusal(along, *more, status=1):
        return cota("profile", "-along", along, *more, plane(), "p.csv", status=status).stderr
    assert "line 3, in alignment Lane: a spiral is of the type bloss" in refusal(road(kind="bloss"))
    assert "Its alignments are: Lane" in refusal(road(), "-along_layer", "Other", status=2)
    Path("bad.xml").write_text(Path("road.xml").read_text().replace('length="60"', 'length="61"'))
    assert "do not fit its ends" in refusal("bad.xml")


@pytest.mark.parametrize("entity", [
    "ARC 8 CL 10 0 20 0 30 0 40 1000 50 0 51 40",
    "LWPOLYLINE 8 CL 90 2 70 0 10 1000 20 0 42 0.176326980708465 10 766.044443118978 "
    "20 642.787609686539", None])
def test_an_arc_stays_an_arc(entity):
    along = "axis.dxf" if entity else (
        "CIRCULARSTRING(1000 0,939.692620785908 342.020143325669,766.044443118978 "
        "642.787609686539)")
    groups = f"0 SECTION 2 ENTITIES 0 {entity} 0 ENDSEC 0 EOF "
    Path("axis.dxf").write_text(groups.replace(" ", "\n"))
    cota("profile", "-along", along, "-sections", 50, "-width", 80, plane(), "across.csv")
    rows = numbers("across.csv")
    assert rows["station"][-1] == pytest.approx(1000 * math.radians(40), abs=1e-4)
    start, sense = (math.radians(40), -1) if rows["y"][0] > 1 else (0, 1)  # GDAL reverses an ARC
    assert rows["x"] + 1j * rows["y"] == pytest.approx(
        (1000 + sense * rows["offset"]) * np.exp(1j * (start + sense * rows["station"] / 1000)),
        abs=1e-4)


def test_sections_label_the_breaks_of_the_design():
    write_points("design.csv", [(x, y, z) for x in (0, 100)
                                for y, z in [(-9, 50), (-3.5, 52.75), (4.25, 52.5), (9, 50)]])
    cota("profile", "-along", 10, 0, 90, 0, "-sections", 100, "-width", 24, "-base", 50,
         "design.csv", "s.dxf")
    drawing = Path("s.dxf").read_text("latin-1")
    assert "3.50  52.75" in drawing and "-4.25  52.50" in drawing


def test_pegs_keep_their_names_and_get_cut_or_fill_station_and_offset():
    places = {"P1": (40, 3, 9), "0002": (130, -7, 0.5), "a,b": (200, 12, None), "P4": (-5, 2, 1)}
    with open("pegs.csv", "w", newline="") as file:
        csv.writer(file).writerow(["Point", "Easting", "Northing", "Elevation"])
        for name, (station, offset, design) in places.items():
            at, heading = on_road(station)
            at -= 1j * heading * offset
            csv.writer(file).writerow([name, f"{at.real:.6f}", f"{at.imag:.6f}", design])
    words = ["-at", "pegs.csv", "-along", road(), "-base", plane("low.csv", -2), plane()]
    cota("sample", *words, "out.csv")
    rows = table("out.csv")
    assert ",".join(rows[0]) == "x,y,z,dzdx,dzdy,name,design,dz,base,change,station,offset"
    for row, (name, (station, offset, design)) in zip(rows, places.items()):
        assert row["name"] == name
        assert [float(row[key]) for key in ("station", "offset", "change")] == pytest.approx(
            [1000 + station, offset, 2], abs=1e-4)
        assert row["dz"] == "" if design is None else (
            float(row["dz"]) == pytest.approx(design - float(row["z"])))
    cota("sample", *words, "out.gpkg")
    assert [fields["name"] for fields, _ in read_features("out.gpkg")] == list(places)
