"""Side-by-side timing for the benchmarks."""

import time
import tracemalloc
from statistics import median


def cpu_seconds(*contenders, repeats=5):
    """The median CPU time of each function. They take turns, so that a busy spell hits all alike."""
    times = [[] for _ in contenders]
    for contender in contenders:
        contender()
    for _ in range(repeats):
        for own, contender in zip(times, contenders, strict=True):
            start = time.process_time()
            contender()
            own.append(time.process_time() - start)
    return [median(own) for own in times]


def peak_megabytes(function):
    """What Python, NumPy and Numba allocate at most during a call."""
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def report(what, ratio, against, detail=""):
    print(f"{what:<48}{ratio:8.2f} x {against:<28}{detail}", flush=True)
