"""-noise auto must tell noise from the breaks of a sparse survey."""

import re

import numpy as np
import pytest

from harness import cota, write_points


def estimate(xy, z):
    write_points("a.csv", np.c_[xy, z])
    told = cota("grid", "-overwrite", "-alg", "linear", "-noise", "auto", "-outsize", 4, 4,
                "a.csv", "a.tif").stderr
    return float(re.search(r"noise=([-\d.e]+)", told)[1])


def paced(rng, x, y):
    xy = np.stack(np.meshgrid(x, y), -1).reshape(-1, 2)
    return xy + rng.normal(0, 0.1, xy.shape)


@pytest.mark.parametrize("seed", range(4))
def test_breaks_are_not_taken_for_noise(seed):
    rng = np.random.default_rng(seed)
    xy = paced(rng, [-40, -30, -24, -18, -6, 6, 18, 24, 30, 40], [-22, -16, -10, 0, 10, 16, 22])
    pad = np.clip(3 - 0.5 * (abs(xy) - [18, 10]).max(1), 0, 3)
    assert estimate(xy, pad + rng.normal(0, 0.015, len(xy))) < 0.03
    xy = paced(rng, np.arange(0, 240, 20), [-18, -13, -8, -6, -4, -2, 0, 2, 4, 6, 8, 13, 18])
    channel = 2.5 * np.minimum(xy[:, 1] ** 2 / 64, 1)
    assert estimate(xy, channel + rng.normal(0, 0.015, len(xy))) < 0.03


@pytest.mark.parametrize("seed", range(4))
def test_the_noise_of_a_small_plane_survey_is_found(seed):
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 80, (150, 2))
    assert 0.01 < estimate(xy, 0.02 * xy[:, 0] + rng.normal(0, 0.015, 150)) < 0.02


def test_rounding_counts_as_noise():
    rng = np.random.default_rng(1)
    xy = rng.uniform(0, 100, (2000, 2))
    assert 0.15 < estimate(xy, np.round(0.1 * xy[:, 0] + rng.normal(0, 0.15, 2000))) < 0.4
