"""Made-up clouds whose ground is known. Each scene gives the ground and the top at x, y."""

import numpy as np

SIDE = 200.0


def inside(x, y, west, south, east, north):
    return (x > west) & (x < east) & (y > south) & (y < north)


def crowns(x, y, count, rng, box=(0, SIDE)):
    """The height of round treetops; 0 between them."""
    top = np.zeros_like(x)
    for (cx, cy), radius in zip(rng.uniform(*box, (count, 2)), rng.uniform(2.5, 5, count)):
        share = np.hypot(x - cx, y - cy) / radius
        top = np.maximum(top, np.where(share < 1, radius * (4 - 2 * share**2), 0))
    return top


def warehouse(x, y, rng):
    """A low roof 130 m wide, with a tower on it."""
    ground = 50 + 0.01 * x
    return ground, np.where(inside(x, y, 35, 40, 165, 160), 55, ground) + 6 * inside(
        x, y, 60, 60, 120, 120)


def stockpiles(x, y, rng):
    """A cone, a flat-topped heap and a small pile at their angle of repose, and a shed."""
    ground = 20 + np.maximum.reduce([
        0 * x, 15 - 0.75 * np.hypot(x - 50, y - 50), 3 - 0.7 * np.hypot(x - 150, y - 40),
        np.minimum(6, 20 - 0.7 * np.hypot(x - 130, y - 140))])
    return ground, ground + 4 * inside(x, y, 30, 140, 50, 155)


def quarry(x, y, rng):
    """Benches 8 m wide between faces of 10 m at 75 degrees."""
    steps = np.clip((np.hypot(x - 100, y - 100) - 30) / 10.7, 0, 4)
    ground = 10 * (np.floor(steps) + np.minimum(steps % 1 * 4, 1))
    return ground, ground


def cliff(x, y, rng):
    ground = 0.05 * y + 25 * (x > 120 + 15 * np.sin(y / 25))
    return ground, ground


def forest(x, y, rng):
    """Slopes of up to 40 degrees, where one pulse in four gets through the crowns."""
    ground = 0.4 * x + 12 * np.sin(x / 30) * np.cos(y / 35)
    through = rng.random(len(x)) < 0.25
    return ground, ground + crowns(x, y, 900, rng) * rng.uniform(0.3, 1, len(x)) * ~through


def photographed(x, y, rng):
    """No ground is seen under a copse."""
    ground = 3 * np.sin(x / 40) + 0.08 * y
    return ground, ground + np.maximum(crowns(x, y, 120, rng, (60, 120)), crowns(x, y, 60, rng))


def bridge(x, y, rng):
    ground = 30 - 10 * np.clip(2 - np.abs(x - 100) / 25, 0, 1)
    return ground, np.where(np.abs(y - 100) < 6, 30, ground)


SCENES = [warehouse, stockpiles, quarry, cliff, forest, photographed, bridge]


def scan(scene, density, seed=1, noise=0.03):
    """The points, and the height of each above the ground, without its noise."""
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(0, SIDE, (2, int(density * SIDE**2)))
    ground, top = scene(x, y, rng)
    points = np.column_stack([x + 500000, y + 4400000, top + rng.normal(0, noise, len(x))])
    return np.round(points, 3), top - ground
