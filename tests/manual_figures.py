"""The figures in the manual that a bundled study computes, as the text that a page must have.

The tests check those that their shortened run of `dreams` gives. After a whole run of `dreams` or
`demo`, `python -m tests.manual_figures STUDY RESULTS` checks all, and prints any text to put in.
"""

import json
import sys
from pathlib import Path

from spindleflow.core.system.paths import MANUAL
from tests.helpers import table

REPRODUCTION = "explanation/reproduction.md"
METHODS = "explanation/methods.md"


def findings(out, step):
    return json.loads((out / "findings" / f"{step}.json").read_text())["findings"]


def row(*cells):
    return "| " + " | ".join(cells) + " |"


def detection(out):
    scores = table(out, "detection_summary").query("protocol == 'conceft'").set_index("detector")
    names = {"dreams_automatic": "The database's own detections", "conceft_s": "`conceft_s`"}
    for detector, name in (names | {"a7": "`a7`"}).items():
        score = scores.loc[detector]
        ratios = f"{score.sensitivity:.2f}", f"{score.precision:.2f}", f"{score.f1:.3f}"
        yield REPRODUCTION, row(name, *ratios)


def shape(out):
    chirp = findings(out, "summarise_chirp")
    cells = [
        f"{chirp['chirp.union.beta0_hz']:.2f}",
        f"{chirp['chirp.union.beta1_hz_per_s']:.2f}",
        f"{chirp['chirp.union.beta2_hz_per_s2']:.1f}",
        f"{chirp['chirp.union.beta1_negative_percent']:.0f}%",
    ]
    yield REPRODUCTION, row("Ours", *cells)
    yield REPRODUCTION, f"the {chirp['chirp.union.n_spindles']:.0f} spindles in N2"
    yield REPRODUCTION, f"{chirp['chirp.touching_edge_percent']:.0f}% touch an edge"
    effects = table(out, "chirp_effects").set_index("effect")
    slope = effects.loc["beta1_hz_per_s"]
    curvature = effects.loc["beta2_hz_per_s2"]
    yield REPRODUCTION, f"The mean over subjects is {slope['mean']:.2f} Hz/s"
    yield REPRODUCTION, f"is {slope.control_mean:+.2f} Hz/s (p = {slope.excess_p_value:.3f},"
    yield REPRODUCTION, f"{curvature['mean']:.1f} Hz/s², against {curvature.control_mean:.1f} Hz/s²"
    error = findings(out, "summarise_qps")["qps.union.median_frequency_error_percent"]
    yield REPRODUCTION, f"a median frequency error of {error:.1f}%"


def chirp_recovery(out):
    for snr_db, rows in table(out, "chirp_recovery").query("snr_db <= 20").groupby("snr_db"):
        values = rows[["bias_hz_per_s", "sd_hz_per_s", "slope"]].to_numpy().ravel()
        yield METHODS, row(str(snr_db), *(f"{value:.2f}" for value in values))


def sst_rus(out):
    scores = findings(out, "summarise_evaluation")
    yield REPRODUCTION, f"SST-RUS scores {scores['sst_rus.sst_rus.f1']:.2f}, and"
    yield REPRODUCTION, f"it scores {scores['sst_rus_full_length.sst_rus.f1']:.2f}, because"
    choices = table(out, "sst_rus_choices")
    rounds = choices.query("tuning_error == 'balanced'")["rounds"]
    yield REPRODUCTION, f"at most 20 rounds in {sum(rounds <= 20)} of {len(rounds)} repeats"
    plain = choices.query("tuning_error == 'plain'")
    (rounds,) = plain["rounds"].unique()
    (ratio,) = plain["class_ratio"].unique()
    yield (
        REPRODUCTION,
        f"{rounds:g} rounds and a ratio of {ratio:g}, and scores {plain.f1.mean():.2f}",
    )
    for title, name, decimals in (("F1", "f1", 3), ("Sensitivity", "sensitivity", 2)):
        counts = (1, 2, 10, 50, 100, 200, 400)
        values = [scores[f"sst_rus_experiment.rounds.{count}.{name}"] for count in counts]
        yield REPRODUCTION, row(title, *(f"{value:.{decimals}f}" for value in values))


def demo(out):
    truth = table(out, "truth_recovery").set_index("quantity")
    found = truth["recovered"]
    pairs = ["propagation.Fz_to_Cz", "propagation.Cz_to_Pz", "propagation.C3_to_P3"]
    signed = found[[f"{pair}_ms" for pair in pairs]]
    yield METHODS, f"is measured as {signed.min():.0f}-{signed.max():.0f} ms"
    stated = found["propagation.origins_stated"]
    right = found["propagation.origins_right_percent"]
    yield METHODS, f"origins for {stated:.0f} fields, and {right:.0f}% of them are correct"
    yield METHODS, f"has {found['mp_dip.atoms_per_event']:.1f} atoms for each"
    gradient = truth.loc["gradient.size_hz_per_mm"]
    yield METHODS, f"of {gradient.planted:.3f} Hz/mm is measured as {gradient.recovered:.3f}"
    errors = table(out, "dipole_accuracy").query("run == 'separated'")
    count = f"{errors['n_found'].iloc[0]} of {errors['n_simulated'].iloc[0]}"
    means = [f"{x:.{n}f}" for x, n in zip(errors["mean"], (3, 3, 1, 0), strict=True)]
    yield REPRODUCTION, row(count, *means)


OF_SHORT_DREAMS = (detection, shape, chirp_recovery)
OF_STUDY = {"dreams": (*OF_SHORT_DREAMS, sst_rus), "demo": (chirp_recovery, demo)}


def stale(out, sources):
    """The texts that their pages lack, wherever the lines break."""
    texts = (each for source in sources for each in source(Path(out)))
    pages = {
        page: " ".join((MANUAL / page).read_text().split()) for page in (REPRODUCTION, METHODS)
    }
    return [f"{page}: {text}" for page, text in texts if text not in pages[page]]


if __name__ == "__main__":
    sys.exit("\n".join(stale(sys.argv[2], OF_STUDY[sys.argv[1]])) or None)
