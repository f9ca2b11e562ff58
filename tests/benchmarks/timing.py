"""Pinned timing, and peak memory."""

import os
import resource
import time

CORES = sorted(os.sched_getaffinity(0))


def seconds(work, cores=1, repeats=3):
    """The best of a few runs on that many cores, which also leaves compilation out."""
    os.sched_setaffinity(0, CORES[:cores])
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        best = min(best, time.perf_counter() - start)
    return best


def peak_mb():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def beside(what, ours_s, peer, peer_s):
    return f"{what}: {ours_s:.3g} s; {peer}: {peer_s:.3g} s; {peer_s / ours_s:.1f} times as fast"
