"""`./spindleflow benchmark [NAME ...]`: each speed and memory figure beside its peer.

Each benchmark runs in a fresh process, pinned to its cores, so peak memory is its own.
"""

import os
import subprocess
import sys

from tests.benchmarks import (
    cohorts,
    confounds,
    detectors,
    kernels,
    night_measures,
    shipped_models,
    verdicts,
    viewer,
    visibility,
    wonambi,
    workflow,
)
from tests.confounds import cueing, travel_groups, waves

KERNELS = (
    *("conceft", "conceft_memory", "a7", "sst", "ridge", "qps", "propagation"),
    *("wave_fit", "pursuit", "pursuit_memory", "dipoles"),
)
DETECTORS = ("accuracy", "agreement", "calibration", "speed", "without_torch")
WORKFLOWS = ("first_channel", "demo", "planning")
COHORTS = ("routine", "scalp", "dense", "hundred")
MODULES = {KERNELS: kernels, DETECTORS: detectors, WORKFLOWS: workflow, COHORTS: cohorts}
MODULES["peers", "night_measures"] = night_measures
MODULES[("viewer",)] = viewer
MODULES[("single_scorers",)] = shipped_models
MODULES["confounds", "false_coupling"] = confounds
MODULES["travelling_waves", "laplacian"] = waves
MODULES[("travel_groups",)] = travel_groups
MODULES[("cues",)] = cueing
MODULES[("wonambi",)] = wonambi
MODULES["corrections", "noise_matching", "injection"] = visibility
MODULES["matching", "false_deficits", "planted_deficits"] = verdicts
MODULES[("joint_test",)] = visibility


def main(names):
    if names[:1] == ["--here"]:
        (module,) = (module for own, module in MODULES.items() if names[1] in own)
        for line in getattr(module, names[1])():
            print(f"{names[1]:15} {line}", flush=True)
        return 0
    everything = [name for own in MODULES for name in own]
    groups = {"kernels": KERNELS, "detectors": DETECTORS, "cohorts": COHORTS, "all": everything}
    chosen = [each for name in names or ["kernels"] for each in groups.get(name, [name])]
    if unknown := set(chosen) - set(groups["all"]):
        sys.exit(
            f"Unknown: {', '.join(unknown)}. Choose from {', '.join([*groups, *groups['all']])}."
        )
    single = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
    environment = os.environ | single | {"SSQ_PARALLEL": "0"}
    command = [sys.executable, "-m", "tests.benchmarks", "--here"]
    return max(subprocess.call([*command, name], env=environment) for name in chosen)


sys.exit(main(sys.argv[1:]))
