"""Made-up sites with known ground, shot as a surveyor would: 1.5 cm noise, no codes, no breaklines.

make(name, seed) gives .points (x, y, z in the order of shooting), .truth(x, y), .interval (of the
contours), .step (at which contours are compared) and .channel (lines across a ditch or river, or
None).
Places are complex numbers inside this file."""
from types import SimpleNamespace

import numpy as np

TURN = 2j * np.pi


def spots(rng, width, height, gap, keep=lambda p: p == p):
    """Ground shots, paced out in rows there and back."""
    x, y = np.meshgrid(np.arange(-width, width + 0.1, gap), np.arange(-height, height + 0.1, gap))
    x[1::2] = x[1::2, ::-1]
    p = (x + 1j * y).ravel() + gap * 0.17 * (rng.normal(size=x.size) + 1j * rng.normal(size=x.size))
    return p[keep(p)]


def paced(rng, start, end, count, closed=False):
    t = np.linspace(start, end, count, endpoint=not closed)
    t[1:-1] += rng.uniform(-0.2, 0.2, count - 2) * (t[1] - t[0])
    return t


def crossing(f, a, b):
    """Where f changes sign between the places a and b."""
    for _ in range(40):
        m = (a + b) / 2
        same = (f(m) > 0) == (f(a) > 0)
        a, b = np.where(same, m, a), np.where(same, b, m)
    return a


def corridor(heading, length):
    """A centreline: place(station, offset), and its inverse."""
    s = np.linspace(-length, length, 801)
    line = np.cumsum(np.exp(1j * heading(s))) * (s[1] - s[0])

    def place(t, o):
        return np.interp(t, s, line - line[400]) + 1j * o * np.exp(1j * heading(t))

    def inverse(p):
        t = s[::8][np.abs(p[..., None] - place(s[::8], 0)).argmin(-1)]
        for _ in range(6):
            d = (p - place(t, 0)) * np.exp(-1j * heading(t))
            t = np.clip(t + 0.7 * d.real, -length, length)
        return t, d.imag

    return place, inverse


def cone(rng):
    def ground(p):
        return 0.015 * p.real

    def pile(p):
        return 10 - 0.67 * abs(p)

    rays = np.exp(TURN * paced(rng, 0, 1, 16, True))
    toe = crossing(lambda p: pile(p) - ground(p), 0 * rays, 30 * rays)
    return (
        [toe, [0], spots(rng, 24, 24, 8, lambda p: abs(p) > 18)],
        lambda p: np.maximum(ground(p), pile(p)),
        1,
        1,
    )


def pad(rng):
    def ground(p):
        return 0.03 * p.real + 0.01 * p.imag

    def fill(p):
        return (
            3.1
            + 0.005 * p.real
            - 0.5 * np.maximum(0, np.maximum(abs(p.real) - 20, abs(p.imag) - 12))
        )

    corners = np.array([-20 - 12j, 20 - 12j, 20 + 12j, -20 + 12j, -20 - 12j])

    def ring(n):
        return np.concatenate(
            [a + (b - a) * paced(rng, 0, 1, k, True) for a, b, k in zip(corners, corners[1:], n)]
        )

    start = ring([5, 4, 5, 4])
    out = np.sign(start.real) * (abs(start.real) > 19.99) + 1j * np.sign(start.imag) * (
        abs(start.imag) > 11.99
    )
    toe = crossing(lambda p: fill(p) - ground(p), start, start + 20 * out)
    shots = [
        ring([4, 3, 4, 3]),
        toe,
        spots(rng, 10, 5, 10),
        spots(rng, 40, 30, 10, lambda p: fill(p) < ground(p) - 1),
    ]
    return shots, lambda p: np.maximum(ground(p), fill(p)), 0.5, 1


def ditch(rng):
    """Four strings, each shot at its own stations. It starts at a ramp inside the survey."""
    place, inverse = corridor(lambda s: s / 55, 70)

    def truth(p):
        s, o = inverse(p)
        return (
            -0.01 * s
            + 0.015 * o
            - 1.2 * np.clip(np.minimum((2.5 - abs(o)) / 2, (s + 32) / 2), 0, 1)
        )

    strings = [
        place(np.r_[s, paced(rng, s + rng.uniform(3, 9), 42, 9)], o)[::way]
        for o, s, way in ((-2.5, -32, 1), (-0.5, -30, -1), (0.5, -30, 1), (2.5, -32, -1))
    ]
    p = spots(rng, 45, 18, 9, lambda p: ((abs(p.imag) > 4.5) | (p.real < -35)) & (p.real < 40))
    return (
        strings + [place(p.real, p.imag)],
        truth,
        0.25,
        0.5,
        place(np.arange(-29, 38, 0.5)[:, None], np.linspace(-2, 2, 21)),
    )


def river(rng):
    place, inverse = corridor(lambda s: 0.9 * np.sin(s / 30), 160)

    def truth(p):
        s, o = inverse(p)
        u = np.clip(o / 8, -1, 1)
        return (
            -0.003 * s
            + 0.03 * np.maximum(abs(o) - 8, 0)
            - 2.5 * (1 - u * u) * (1 - 0.5 * u * np.cos(s / 30))
        )

    offsets = np.array([-18, -13, -8, -6, -4, -2, 0, 2, 4, 6, 8, 13, 18])
    shots = [
        place(s + rng.normal(0, 0.2, 13), offsets[:: (-1) ** i])
        for i, s in enumerate(paced(rng, -110, 110, 12))
    ]
    return (
        shots,
        truth,
        0.5,
        2,
        place(np.arange(-105, 105.0)[:, None], np.linspace(-7, 7, 29)),
        lambda p: abs(inverse(p)[1]) < 18,
    )


def plane(rng):
    shots = spots(
        rng,
        48,
        36,
        6,
        lambda p: (abs(p.imag) < 30 + 6 * np.sin(p.real / 7)) & (rng.random(len(p)) < 0.85),
    )
    return [shots], lambda p: 0.02 * p.real, 0.1, 1


def valley(rng):
    a = rng.uniform(0, 6)

    def truth(p):
        return (
            0.08 * p.imag
            + 22 * np.tanh(np.hypot(p.real - 18 * np.sin(p.imag / 60 + a), 8) / 90)
            + 1.2 * np.sin(p.real / 21 + p.imag / 45)
        )

    shots = []
    for z in range(-5, 35, 4):  # each contour is followed, and a vertex is kept every 6 m
        x = np.linspace(-150, 150, 1500)
        p = crossing(lambda p: truth(p) - z, x - 600j, x + 600j)
        p = p[np.unique(np.cumsum(abs(np.diff(p, prepend=p[0]))) // 6, return_index=True)[1]]
        shots.append(p[abs(p.imag) < 130])
    return shots, truth, 2, 4


def tracks(rng):
    k, phase = np.exp(TURN * rng.random(40)) / np.geomspace(70, 9, 40), rng.uniform(0, 7, 40)

    def truth(p):
        return (
            -20
            + 0.015 * p.imag
            + (np.cos((p[..., None] * k).real + phase) * 0.6 / (70 * abs(k)) ** 1.3).sum(-1)
        )

    t = np.linspace(-150, 150, 90)
    shots = [
        (t + 1j * (y + 3 * np.sin(t / 35 + y)))[:: (-1) ** i]
        for i, y in enumerate(range(-120, 121, 30))
    ]
    return shots + [1j * t[8:-8] + 0.3 * t[8:-8]], truth, 0.5, 4


SHAPES = {f.__name__: f for f in (cone, pad, ditch, river, plane, valley, tracks)}
DIGITISED = {"valley"}  # their heights are exact, and their places are not


def make(name, seed=1, noise=0.015):
    rng = np.random.default_rng([seed, *name.encode()])
    shots, truth, interval, step, channel, inside = (*SHAPES[name](rng), None, None)[:6]
    p, turn = np.concatenate(shots) + 0j, np.exp(TURN * rng.random())
    z = 100 + truth(p) + (0 if name in DIGITISED else rng.normal(0, noise, len(p)))
    p = p * turn + (0.2 if name in DIGITISED else noise) * (
        rng.normal(size=len(p)) + 1j * rng.normal(size=len(p))
    )
    return SimpleNamespace(
        points=np.c_[p.real, p.imag, z].round(3),
        interval=interval,
        step=step,
        truth=lambda x, y: 100 + truth((x + 1j * y) / turn),
        channel=None if channel is None else channel * turn,
        inside=lambda x, y: inside((x + 1j * y) / turn) if inside else x == x,
    )
