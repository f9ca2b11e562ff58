"""How long a run will take, and how much it will store."""

import math
import os
import shutil
import time
from collections.abc import Collection
from pathlib import Path

import numpy as np

from spindleflow.core.messages.errors import InputError
from spindleflow.workflow.jobs import Key
from spindleflow.workflow.plan import Plan

NO_DISK_CHECK = "SPINDLEFLOW_NO_DISK_CHECK"
_PROBE_S = 0.006
"""The time that the probe in `_speed` takes on the machine of the measured costs."""
_REPORT_MB = 5


def duration(seconds: float) -> str:
    """A duration in words, no more exact than a forecast is."""
    if seconds < 90:
        return f"{5 * math.ceil(seconds / 5)} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def size(mb: float) -> str:
    if mb >= 1000:
        return f"{mb / 1000:,.1f} GB"
    return f"{mb:.0f} MB" if mb >= 10 else f"{mb:.1f} MB"


def _speed() -> float:
    """The speed of this machine, against that of the measured costs."""
    values = np.arange(1 << 12, dtype=float)
    best = math.inf
    for _ in range(5):
        start = time.perf_counter()
        for _ in range(64):
            np.fft.rfft(values)
        best = min(best, time.perf_counter() - start)
    return min(max(_PROBE_S / best, 0.3), 5)


def _free_mb(out: Path) -> float:
    existing = next(folder for folder in (out, *out.parents) if folder.exists())
    return shutil.disk_usage(existing).free / 1e6


class Forecast:
    """The time and the disk of some jobs. `cores` is None on a cluster, where the queue decides."""

    def __init__(self, plan: Plan, jobs: Collection[Key], cores: int | None) -> None:
        self.out = plan.study.out
        self.cores = cores
        demands = {job: plan.demand(job) for job in jobs}
        speed = _speed()
        self.seconds = {job: demand.seconds / speed for job, demand in demands.items()}
        self.stored_mb = _REPORT_MB + sum(demand.stored_mb for demand in demands.values())
        self.wall_s = sum(self.seconds.values()) / (cores or 1)
        # A recording's steps mostly wait for each other.
        chains: dict[str, float] = {}
        for job, demand in demands.items():
            threads = min(demand.threads, cores or demand.threads)
            _, _, recording, _ = job
            chains[recording] = chains.get(recording, 0) + self.seconds[job] / threads
        chain_s = max((seconds for name, seconds in chains.items() if name), default=0)
        self.wall_s = max(self.wall_s, 0.7 * chain_s + chains.get("", 0) / 2)

    def __str__(self) -> str:
        unit = "core" if self.cores == 1 else "cores"
        where = f"on {self.cores} {unit}" if self.cores else "of one core"
        return (
            f"Estimated: {duration(self.wall_s)} {where}, and {size(self.stored_mb)} of disk"
            f" ({size(_free_mb(self.out))} are free)."
        )

    def check_disk(self) -> None:
        free_mb = _free_mb(self.out)
        if free_mb < self.stored_mb and not os.environ.get(NO_DISK_CHECK):
            cause = (
                f"the run needs about {size(self.stored_mb)} of disk, and {size(free_mb)} are free"
            )
            fix = "Try spindleflow clean, choose another --out, or run with --no-disk-check"
            raise InputError(self.out, cause, fix)
