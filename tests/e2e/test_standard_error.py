"""The default's estimated rmse and -error raster, against ground that is known."""

import numpy as np
import pytest

from harness import cota, open_dataset, read_raster, write_points

WAVES = np.random.default_rng(1).normal(size=(30, 2)) / np.geomspace(60, 5, 30)[:, None]


def rolling(x, y):
    return 100 + sum(0.02 * np.cos(u * x + v * y + i) / np.hypot(u, v)
                     for i, (u, v) in enumerate(WAVES))


def pad(x, y):
    return 100 + 0.01 * x + np.clip(3 - 0.5 * np.maximum(abs(x) - 20, abs(y) - 12), 0, 3)


def measure(truth, xy, noise, *options):
    """The true errors, the standard errors and the estimated rmse."""
    z = truth(*xy.T) + np.random.default_rng(2).normal(0, noise, len(xy))
    write_points("a.csv", np.c_[xy, z])
    cota("grid", "-overwrite", "-ot", "Float64", "-outsize", 90, 90, "-error", "e.tif", *options,
         "a.csv", "a.tif")
    z, (x0, dx, _, y0, _, dy) = read_raster("a.tif")
    sigma, steps = read_raster("e.tif")[0], np.arange(90) + 0.5
    assert (np.isnan(z) == np.isnan(sigma)).all()
    return (abs(z - truth(*np.meshgrid(x0 + dx * steps, y0 + dy * steps))), sigma,
            float(open_dataset("a.tif").GetMetadata()["COTA_ESTIMATED_RMSE"]))


def rms(values):
    return np.sqrt(np.nanmean(values ** 2))


def share_within(errors, sigma):
    return np.mean((errors <= 2 * sigma)[np.isfinite(errors)])


def scattered(count):
    return np.random.default_rng(3).uniform(0, 200, (count, 2))


def tracks():
    x, y = np.meshgrid(np.arange(0, 200, 2.0), np.arange(0, 201, 20))
    return np.c_[x.ravel(), (y + 2 * np.sin(x / 30 + y)).ravel()]


@pytest.mark.parametrize("xy", [scattered(300), tracks()], ids=["scattered", "tracks"])
def test_they_hold_on_natural_ground(xy):
    errors, sigma, estimate = measure(rolling, xy, 0.01)
    assert share_within(errors, sigma) > 0.9
    assert 0.7 < estimate / rms(errors) < 2.5
    assert estimate == pytest.approx(rms(sigma), rel=0.3)


def test_the_raster_holds_outside_the_survey():
    xy = scattered(300)
    errors, sigma, _ = measure(rolling, xy, 0.01, "-extend", "-txe", 205, 260, "-tye", 0, 200)
    assert share_within(errors, sigma) > 0.9 and rms(sigma) < 6 * rms(errors)


def test_shots_on_breaks_do_not_pass_for_error():
    def ring(x, y, count):
        corners = np.array([[-x, -y], [x, -y], [x, y], [-x, y], [-x, -y]])
        return np.concatenate([np.linspace(a, b, count, endpoint=False)
                               for a, b in zip(corners, corners[1:])])
    xy = np.r_[ring(10, 4, 1), ring(20, 12, 4), ring(26, 18, 5), ring(36, 28, 6), ring(46, 38, 7)]
    errors, sigma, estimate = measure(pad, xy, 0.015)
    assert share_within(errors, sigma) > 0.9
    assert estimate < 0.1  # leaving shots out gives 0.5


def test_the_estimate_does_not_echo_the_noise_that_was_taken_out():
    errors, sigma, estimate = measure(lambda x, y: 50 + 0.02 * x, scattered(2000), 0.2,
                                      "-noise", 0.2)
    assert share_within(errors, sigma) > 0.9 and estimate < 0.06


def test_added_points_do_not_count_as_measured():
    with open("line.csv", "w") as file:
        ends = ",".join(f"{x} {y} {rolling(x, y)}" for x, y in ((20, 20), (30, 24)))
        file.write(f'WKT,id\n"LINESTRING Z({ends})",1\n')
    plain = measure(rolling, scattered(100), 0)[1]
    errors, lined, _ = measure(rolling, scattered(100), 0, "-breaklines", "line.csv")
    assert rms(lined) == pytest.approx(rms(plain), rel=0.2) and share_within(errors, lined) > 0.85
