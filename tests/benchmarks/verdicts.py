"""What remains of a change at an equal background and size, and how often a deficit holds."""

import zlib
from concurrent.futures import ProcessPoolExecutor
from functools import cache

import numpy as np
import pandas as pd

from tests.benchmarks.timing import CORES
from tests.confounds import matching as studies
from tests.confounds import own_spindles, signals, visibility
from tests.confounds.visibility import Change

REAL = {
    "3 dB louder": own_spindles.louder,
    "the band is 25% smaller": own_spindles.band_smaller,
    "the events are 25% smaller": own_spindles.events_smaller,
    "30% fewer": own_spindles.fewer,
    "30% fewer and 3 dB louder": own_spindles.fewer_and_louder,
}
PLANTED = {
    "3 dB louder": Change(background=2**0.5),
    "25% smaller": Change(size=0.75),
    "30% fewer": Change(rate=0.7),
    "30% fewer and 3 dB louder": Change(background=2**0.5, rate=0.7),
}
N_DRAWS, N_PLANTED, N_STUDIES, SIZE = 3, 64, 200, 20


@cache
def _real_people():
    """The eight on whom the matching was designed, and then seven others."""
    return [sleep.data for sleep in signals.people()] + own_spindles.other_people()


@cache
def _stretches():
    """Twenty-one from those fifteen people: the two long recordings are cut into pieces."""
    *short, cycle, night = _real_people()[:8]
    return [*short, *np.array_split(cycle, 2), *np.array_split(night, 6), *_real_people()[8:]]


def _changed(job):
    recordings, number, name, draw, detector = job
    rng = np.random.default_rng([number, zlib.crc32(name.encode()), draw])
    data = own_spindles.an_hour_of(recordings()[number])
    return studies.measured(REAL.get(name, own_spindles.unchanged)(data, rng), rng, detector)


def _planted(job):
    number, change = job
    data = visibility.member(number, change)
    return studies.measured(data, np.random.default_rng(number))


def _each(function, jobs):
    with ProcessPoolExecutor(len(CORES)) as pool:
        return list(pool.map(function, jobs))


def _draws(recordings, name, detector="adaptive", n_draws=N_DRAWS):
    """For each draw of the noise, every recording with that change."""
    numbers = range(len(recordings()))
    jobs = ([(recordings, k, name, draw, detector) for k in numbers] for draw in range(n_draws))
    return [_each(_changed, one_draw) for one_draw in jobs]


def matching(detectors=("adaptive",)):
    """Means over people, with their standard errors. Each group of people is a study of its own."""
    for detector in detectors:
        n_draws = N_DRAWS if detector == "adaptive" else 1
        unchanged = _draws(_real_people, "", detector, n_draws)
        for name in REAL:
            pairs = list(zip(unchanged, _draws(_real_people, name, detector, n_draws), strict=True))
            for who, some in {"eight people": slice(8), "seven others": slice(8, None)}.items():
                changes = (studies.changes_percent(a[some], b[some]) for a, b in pairs)
                each = pd.concat(changes).groupby(level=0).mean().dropna()
                figures = (f"{x} {each[x].mean():+.1f} ± {each[x].sem():.1f}%" for x in each)
                yield f"{detector}, {name}, {who}: {', '.join(figures)}; {len(each)} have a value"


def _outcome(job):
    design, first, second = job
    tests = design(first, second)
    density = tests.loc["density_per_min"]
    matched = tests.reindex(["size_matched_density_per_min"]).iloc[0]
    return {
        "p < 0.05": density["estimate"] < 0 and density["p_value"] < 0.05,
        "passes the FDR": density["estimate"] < 0 and density["p_fdr"] <= 0.05,
        "size-matched p < 0.05": matched["estimate"] < 0 and matched["p_value"] < 0.05,
        "holds": studies.deficit_holds(tests),
    }


def _shares(jobs):
    shares = pd.DataFrame(_each(_outcome, jobs)).mean()
    return ", ".join(f"{name} {share:.1%}" for name, share in shares.items())


def _drawn(draws, people, rng):
    return [draws[rng.integers(len(draws))][k] for k in people]


def false_deficits():
    """Studies of 20 real stretches: ten against ten, or each one with and without the change."""
    unchanged = _draws(_stretches, "", n_draws=2)
    for name in REAL:
        changed = _draws(_stretches, name, n_draws=2)
        rng = np.random.default_rng(0)
        between, within = [], []
        for _ in range(N_STUDIES):
            people = rng.permutation(len(_stretches()))[:SIZE]
            first, second = _drawn(unchanged, people, rng), _drawn(changed, people, rng)
            between.append((studies.between_people, first[: SIZE // 2], second[SIZE // 2 :]))
            within.append((studies.within_people, first, second))
        yield f"{name}, ten against ten: {_shares(between)}"
        yield f"{name}, within people: {_shares(within[: N_STUDIES // 2])}"


def planted_deficits():
    """Studies of ten simulated people against ten others, from a pool."""
    unchanged = _each(_planted, [(k, Change()) for k in range(N_PLANTED)])
    for name, change in PLANTED.items():
        changed = _each(_planted, [(k, change) for k in range(N_PLANTED)])
        rng = np.random.default_rng(0)
        jobs = []
        for _ in range(N_STUDIES):
            first, second = np.split(rng.permutation(N_PLANTED)[:SIZE], 2)
            groups = [unchanged[k] for k in first], [changed[k] for k in second]
            jobs.append((studies.between_people, *groups))
        yield f"{name}: {_shares(jobs)}"
