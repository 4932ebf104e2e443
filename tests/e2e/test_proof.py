"""Check shots against a tolerance, and stockpiles."""

import json
from pathlib import Path

import pytest

from harness import cota, read_features, run, write_points

ERRORS = [0.01, -0.02, 0.03, 0, 0.015, -0.01, 0.25, 0.02, -0.03, 0.01]


def checks(errors):
    write_points("slope.csv", [(x, y, 100 + x / 10) for x in range(0, 101, 10)
                               for y in range(0, 81, 10)])
    rows = [f"C{i},{5 + 9 * (i % 10)},{5 + 7 * (i % 9)},{100.5 + 0.9 * (i % 10) + error:.3f}\n"
            for i, error in enumerate(errors)]
    Path("checks.csv").write_text("Point,Easting,Northing,Elevation\n" + "".join(rows)
                                  + "far,500,0,100\n")
    return ["-check", "checks.csv", "slope.csv"]


@pytest.mark.parametrize("alg", ["linear", "akima", "tps"])
def test_flags_and_verdicts_follow_the_residuals(alg):
    done = cota("validate", "-json", "-alg", alg, "-tolerance", 0.03, "-residuals", "r.gpkg",
                *checks(ERRORS))
    rows = {fields["name"]: fields for fields, _ in read_features("r.gpkg")}
    assert [name for name, row in rows.items() if row["blunder"]] == ["C6"]
    assert [rows[name]["result"] for name in ("C0", "C6", "far")] == ["pass", "fail", "outside"]
    report = json.loads(done.stdout)
    assert (report["passed"], report["failed"]) == (9, 1)


def test_the_sheet_lists_every_shot_and_how_the_surface_was_made():
    cota("validate", "-tolerance", 0.05, "-report", "r.pdf", "-max_edge", 50, *checks(ERRORS * 12))
    text = " ".join(run("pdftotext", "-layout", "r.pdf", "-").stdout.split())
    assert "108 of 120 check shots are within 0.05" in text and "RMSE 0.081" in text
    assert "C6 59.000 47.000 106.150 105.900 -0.250 fail" in text
    assert all(words in text for words in ("C119 ", "slope.csv", "checks.csv", "-max_edge 50"))
    assert "-check" in cota("validate", "-report", "other.pdf", "slope.csv", status=2).stderr


def volume(*options):
    return json.loads(cota("volume", "-json", *options).stdout)


def test_bases_at_the_highest_and_at_the_mean_level_of_the_toe():
    write_points("pit.csv", [(0, 0, 10), (20, 0, 10), (20, 20, 10.4), (0, 20, 10.4), (10, 10, 7.2)])
    assert volume("-base", "highest", "pit.csv")["cut"] == pytest.approx(480)
    assert volume("-base", "mean", "pit.csv")["net"] == pytest.approx(-400)


def test_piles_from_toe_strings_and_a_density_for_each():
    shots = [(x, y, 10, "GS") for x in (-5, 60) for y in (-5, 20)]
    for string, x, top in [("TOE1", 0, 13), ("TOE2", 30, 16)]:
        shots += [(x, 0, 10, string), (x + 10, 0, 10, string), (x + 10, 10, 10, string),
                  (x, 10, 10, string + " CLS"), (x + 5, 5, top, "GS")]
    Path("s.csv").write_text("Easting,Northing,Elevation,Code\n"
                             + "".join(",".join(map(str, shot)) + "\n" for shot in shots))
    found = volume("-base", "toe", "-regions", "toe", "-codes", "auto", "s.csv")["regions"]
    assert {r["name"]: r["fill"] for r in found} == pytest.approx({"TOE1": 100, "TOE2": 200})
    Path("r.csv").write_text('name,rho,WKT\na,1.5,"POLYGON((0 0,10 0,10 10,0 10,0 0))"\n'
                             'b,,"POLYGON((30 0,40 0,40 10,30 10,30 0))"\n')
    words = ["-base", 10, "-regions", "r.csv", "-density_field", "rho", "s.csv"]
    found = volume("-density", 2, *words)
    assert [r["fill_mass"] for r in (*found["regions"], found)] == pytest.approx([150, 400, 550])
    assert "region b has" in cota("volume", *words, status=1).stderr
