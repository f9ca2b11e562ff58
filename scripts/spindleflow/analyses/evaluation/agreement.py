"""How well two scorers agree, in the time that both have scored."""

from collections.abc import Iterator
from itertools import combinations

from spindleflow.analyses.evaluation.tables import AGREEMENT
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Night
from spindleflow.core.messages.words import counted
from spindleflow.core.numeric.matching import Score, score
from spindleflow.core.tabular.frames import from_rows
from spindleflow.core.tabular.results import Results

MOST_STATED = 3


def agreement_rows(night: Night, min_overlap: float) -> Iterator[dict]:
    marks = {name: night.marks(name) for name in sorted(night.scoring.scorers)}
    for (first, a), (second, b) in combinations(marks.items(), 2):
        time = spans.intersect(a.scored, b.scored)
        if len(time):
            found = score(a.events, b.events, time, min_overlap)
            row: dict = {"scorer": first, "other": second, "recording": night.recording}
            row |= {"minutes": spans.total(time) / 60, "n_both": found.tp}
            yield row | {"n_scorer_only": found.fn, "n_other_only": found.fp, "f1": found.f1}


def add_agreement(results: Results, rows: list[dict]) -> None:
    table = results.tables["scorer_agreement"] = from_rows(rows, AGREEMENT.names)
    for (first, second), of_pair in list(table.groupby(["scorer", "other"]))[:MOST_STATED]:
        pooled = Score(
            *(int(of_pair[x].sum()) for x in ("n_both", "n_other_only", "n_scorer_only"))
        )
        agreement = f"agree with an F1 of {pooled.f1:.2f}" if any(pooled) else "marked no spindle"
        results.statements.append(
            f"The scorers {first} and {second} {agreement} in the {of_pair['minutes'].sum():.1f}"
            " min of"
            f" {counted(len(of_pair), 'recording')} that both have scored."
        )
