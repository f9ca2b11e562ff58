"""Solve a head model, for every electrode of the montage."""

from spindleflow.job.remembered import remembered_file
from spindleflow.job.step import Step
from spindleflow.prepare.head import build_head
from spindleflow.prepare.head_surfaces import HeadParams
from spindleflow.prepare.montage import montage_positions
from spindleflow.store.head import write_head


def main(step: Step) -> None:
    params = step.params(HeadParams, "head")
    montage = step.settings["montage"]

    def solve() -> None:
        positions = montage_positions(montage, params)
        about = {"positions": positions, "approximate": not params.bem}
        write_head(step.output[0], build_head(params, positions), about)

    if step.settings["sha256"]:  # a person's own files stay in their study
        solve()
    else:
        remembered_file(step, step.output[0], (params, montage), solve)
