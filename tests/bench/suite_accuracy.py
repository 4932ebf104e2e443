"""The default's accuracy: on field surveys beside `linear`, and at check points beside its peers.

COTA_BENCH_SEED draws the made-up cases anew. COTA_BENCH_DATA names a folder of further cases, as
CSV files of x,y,z with a header: NAME_fit.csv with NAME_check.csv, and any other as a survey.
"""

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy import spatial

import accuracy_cases
import made_sites
import survey_cases
from accuracy_peers import PEERS
from contour_shapes import empty_rings, lattice, turning

FOLDS = 10
MISS_MM, OVER_LINEAR, MEAN_OVER_LINEAR, OVER_PEER = 1, 1.03, 0.91, 1.08
SITE_CM = {"cone": 8, "pad": 2.5, "ditch": 4, "river": 18, "plane": 1.4, "valley": 9, "tracks": 4.5}
OTHERS = "linear", "natural_neighbor"


def read(path):
    return np.genfromtxt(path, delimiter=",", skip_header=1, usecols=(0, 1, 2), ndmin=2)


def heights(cota, folder, fit, check, *options):
    """Leaves fit.csv and check.csv in the folder, for the peers."""
    for stem, points in ("fit", fit), ("check", check):
        np.savetxt(folder / f"{stem}.csv", points, "%.15g", ",", header="x,y,z", comments="")
    subprocess.run([cota, "sample", "-overwrite", "-s_srs", "none", *options, "-at", "check.csv",
                    "fit.csv", "found.csv"], cwd=folder, check=True, capture_output=True)
    return read(folder / "found.csv")[:, 2]


def left_out_error(cota, folder, shots, *options):
    """The mean absolute error at shots that the surface was not given."""
    fold = np.random.default_rng(0).permutation(len(shots)) % FOLDS
    return np.nanmean(np.abs(np.concatenate([
        heights(cota, folder, shots[fold != k], shots[fold == k], *options) - shots[fold == k, 2]
        for k in range(FOLDS)])))


def turning_and_empty_rings(cota, folder, shots):
    """The default's turning and the TIN's, over natural neighbour's; and its empty rings."""
    low, high = np.percentile(shots[:, 2], [1, 99])
    levels = low + (high - low) * (np.arange(25) + 0.37) / 25
    at, inside = lattice(shots, np.sqrt(spatial.ConvexHull(shots[:, :2]).volume / 2e5))
    ours, tin, calm = (turning(heights(cota, folder, shots, at, "-alg", alg), inside, levels)[0]
                       for alg in ("auto", *OTHERS))
    return ours / calm, tin / calm, empty_rings(cota, folder / "fit.csv", shots, levels)


def site_scores(cota, folder, site, alg):
    """The RMSE in centimetres, and the turning over that of the true contours."""
    at, inside = lattice(site.points, site.step / 2)
    inside[inside] = is_surveyed = site.inside(*at.T[:2])
    at = at[is_surveyed]
    found, true = heights(cota, folder, site.points, at, "-alg", alg), site.truth(*at.T[:2])
    first, last = true.min() // site.interval - 8, true.max() // site.interval + 8
    levels = (np.arange(first, last) + 0.37) * site.interval
    (ours, _), (right, steps) = turning(found, inside, levels), turning(true, inside, levels)
    # A hundredth of a radian a step keeps the ratio finite where the true contours are straight.
    return (100 * np.sqrt(np.nanmean((found - true) ** 2)),
            (ours + 0.01 * steps) / (right + 0.01 * steps))


def print_row(*cells):
    print("| " + " | ".join(f"{cell:.4g}" if isinstance(cell, float) else str(cell)
                            for cell in cells) + " |", flush=True)


def print_titles(*titles):
    print()
    print_row(*titles)
    print_row("---", *["--:"] * (len(titles) - 1))


def judged(value, goal, digits=3):
    return f"{value:.{digits}f}" + ("" if value <= goal else " **missed**")


def print_summary(ratios, goal=np.inf):
    print(f"\nRatios: median {np.median(ratios):.3f}, worst {max(ratios):.3f}, "
          f"geometric mean {judged(np.exp(np.mean(np.log(ratios))), goal)}.")


def site_table(cota, folder, seed):
    print_titles("site", "RMSE (cm)", *OTHERS, "turning", *OTHERS)
    for name, goal in SITE_CM.items():
        sites = [made_sites.make(name, 3 * seed - k) for k in range(3)]
        cm, turns = np.array([np.mean([site_scores(cota, folder, site, alg) for site in sites], 0)
                              for alg in ("auto", *OTHERS)]).T
        print_row(name, judged(cm[0], goal, 1), *(f"{value:.1f}" for value in cm[1:]),
                  *(f"{value:.2f}" for value in turns))


def survey_table(cota, folder, surveys):
    print_titles("survey", "shots", "largest miss at a shot (mm)", "error over the TIN's",
                 "turning", "the TIN's turning", "empty rings")
    ratios = []
    for name, shots in surveys.items():
        shots = shots - [*shots[:, :2].mean(axis=0), 0]
        miss = 1000 * np.abs(heights(cota, folder, shots, shots) - shots[:, 2]).max()
        ratios.append(left_out_error(cota, folder, shots)
                      / left_out_error(cota, folder, shots, "-alg", "linear"))
        ours, tin, empty = turning_and_empty_rings(cota, folder, shots)
        print_row(name, len(shots), judged(miss, MISS_MM), judged(ratios[-1], OVER_LINEAR, 2),
                  judged(ours, tin, 2), f"{tin:.2f}", judged(empty, 0, 0))
    print_summary(ratios, MEAN_OVER_LINEAR)


def check_point_table(cota, folder, cases):
    print_titles("case", "points", *PEERS, "the default", "over the best peer")
    ratios = []
    for name, (fit, check) in cases.items():
        ours = heights(cota, folder, fit, check)
        errors = [np.sqrt(np.nanmean((found - check[:, 2])[~np.isnan(ours)] ** 2))
                  for found in [*(peer(folder, fit, check) for peer in PEERS.values()), ours]]
        ratios.append(errors[-1] / np.nanmin(errors[:-1]))
        print_row(name, len(fit), *errors, judged(ratios[-1], OVER_PEER))
    print_summary(ratios)


def further_cases():
    surveys, cases = {}, {}
    folder = os.environ.get("COTA_BENCH_DATA")
    for path in sorted(Path(folder).glob("*.csv")) if folder else []:
        if path.stem.endswith("_fit"):
            name = path.stem.removesuffix("_fit")
            cases[name] = read(path), read(path.with_stem(f"{name}_check"))
        elif not path.stem.endswith("_check"):
            surveys[path.stem] = read(path)
    return surveys, cases


def run(bench):
    cota, seed = bench.build / "bin" / "cota", int(os.environ.get("COTA_BENCH_SEED", 1))
    surveys, cases = further_cases()
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        site_table(cota, folder, seed)
        survey_table(cota, folder,
                     {name: survey_cases.make(name, seed) for name in survey_cases.SURVEYS})
        if surveys:
            survey_table(cota, folder, surveys)
        check_point_table(cota, folder,
                          {name: accuracy_cases.make(name, seed) for name in accuracy_cases.CASES})
        if cases:
            check_point_table(cota, folder, cases)
