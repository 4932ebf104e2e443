"""The Python package beside scipy.interpolate.griddata, on the example of its guide."""

import sys
import time

import numpy as np
from scipy.interpolate import griddata


def ground(x, y):
    return 20 * np.sin(x / 140) * np.cos(y / 200)


def run(bench):
    sys.path.insert(0, str(bench.build / "python"))
    import cota
    x, y = np.random.default_rng(1).uniform(0, 1000, (2, 200_000))
    z = ground(x, y)
    places = tuple(np.meshgrid(*[np.linspace(50, 950, 1000)] * 2))
    print("\n| call | method | CPU seconds | RMS error |\n|---|---|--:|--:|")
    for name, method in [("griddata", "linear"), ("cota.fit", "linear"), ("griddata", "cubic"),
                         ("cota.fit", "clough_tocher"), ("cota.fit", "auto")]:
        start = time.process_time()
        heights = (griddata((x, y), z, places, method) if name == "griddata"
                   else cota.fit(x, y, z, method)(*places))
        seconds = time.process_time() - start
        error = np.sqrt(np.mean((heights - ground(*places)) ** 2))
        print(f"| `{name}` | `{method}` | {seconds:.1f} | {error:.0e} |")
