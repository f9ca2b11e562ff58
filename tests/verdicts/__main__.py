"""Measure the table of docs/explanation/verdicts.md: `python -m tests.verdicts [name ...]`."""

import sys

from threadpoolctl import threadpool_limits

from tests.verdicts import chirps, cohorts, delays, nights, shapes
from tests.verdicts.trial import rates

RUNS = [
    # simulation, what is planted in each run, and the studies per run
    (cohorts.group_with_age, (0, 1.5), 500),
    (cohorts.group_with_repeated_nights, (0, 1.5), 500),
    (cohorts.frequency_cluster, (0, 0.5), 500),
    (cohorts.gradient, (0, 0.015), 300),
    (cohorts.coupling, (0, 0.4), 200),
    (cohorts.coupled_share, (0, 0.4), 100),
    (nights.trains, (0, 0.15), 200),
    (nights.infraslow, (0, 0.8), 500),
    (nights.sigma_peak, (0, 2), 200),
    (nights.sharing, (0, 0.1), 200),
    (nights.cluster, (0, 2), 1000),
    (nights.cluster_within_subjects, (0, 1), 100),
    (nights.phase_differs, (0, 40), 300),
    (nights.phase_is_shared, (0, 1.5), 300),
    (cohorts.detectors_differ, (0, 0.1), 2000),
    (delays.accepted, (0, 1), 25),
    (delays.signed_delay, (0, 10), 100),
    (delays.phase_delay, (0, 2), 100),
    (delays.pooled_signed_delay, (0, 15), 100),
    (delays.pooled_phase_delay, (0, 5), 100),
    (delays.origin, (0, 5), 25),
    (shapes.differs, (0, 0.4), 200),
    (shapes.differs_in_subjects, (0, 0.4), 200),
    (chirps.constant, (11, 12, 13, 14, 15), 12),
    (chirps.slowing, (-0.6,), 12),
    (chirps.curvature, (-8,), 12),
    (chirps.better_fit, (-8,), 12),
]

threadpool_limits(1)
for simulate, sizes, count in RUNS:
    for planted in sizes if simulate.__name__ in (sys.argv[1:] or [simulate.__name__]) else ():
        stated, estimate = rates(simulate, planted, count)
        name = f"{simulate.__name__} {planted:g}"
        print(f"{name}: stated in {stated:.1%} of {count}; estimate {estimate:.3g}", flush=True)
