"""The flags after `--`, which go to Snakemake. Each is obeyed, or is refused with the reason."""

from pathlib import Path

from spindleflow.analyses.outputs import PUBLISH, tables_by_step
from spindleflow.core.messages.errors import InputError

_INFORMING = (
    *("dryrun", "dag", "rulegraph", "filegraph", "d3dag", "summary", "detailed_summary", "lint"),
    *("list_rules", "list_target_rules", "list_changes", "list_input_changes", "list_untracked"),
    *("list_params_changes", "list_conda_envs", "print_compilation", "containerize", "export_cwl"),
    *("archive", "unlock", "cleanup_metadata", "cleanup_shadow", "conda_cleanup_envs"),
    *("conda_create_envs_only", "container_cleanup_images"),
)
"""The options with which no job runs."""
_RESULTS = (
    *("recordings", "tables", "figures", "models", "variants", "findings", "sections"),
    *("report.html", "provenance.json", "methods.txt", "references.bib"),
)
_OF_THE_STUDY = "Name the study file before --, or change a setting with --set"
_TO_CLEAN = "Use spindleflow clean, which removes only files that spindleflow wrote"
_REFUSED = {
    "configfile": _OF_THE_STUDY,
    "replace_workflow_config": _OF_THE_STUDY,
    "snakefile": "For your own Snakefile, run: spindleflow manual snakemake",
    "directory": "Choose the output folder with --out, before --",
    "profile": "Give --profile before --",
    "touch": "Leave it out. File times do not decide what is current",
    "delete_all_output": _TO_CLEAN,
    "all_temp": _TO_CLEAN,
}


def _given(flags: list[str]) -> set[str]:
    """The options among the flags, by Snakemake's own names. Its parser knows every short form."""
    if not any(word.startswith("-") for word in flags):
        return set()
    if flags == ["--dry-run"]:  # the usual case need not import Snakemake
        return {"dryrun"}
    from snakemake.cli import get_argument_parser

    parser = get_argument_parser()
    usual = vars(parser.parse_args([]))
    return {name for name, value in vars(parser.parse_args(flags)).items() if value != usual[name]}


def refuse_unsupported(flags: list[str]) -> None:
    for name in sorted(_given(flags) & _REFUSED.keys()):
        flag = f"--{name.replace('_', '-')}"
        raise InputError(flag, "spindleflow cannot pass this flag to Snakemake", _REFUSED[name])


def with_our_names(flags: list[str], out: Path) -> list[str]:
    """The flags, with results and rules under the names that Snakemake knows.

    Snakemake knows a result only by its path within the output folder. And `--until` a rule that
    makes tables should not stop before they are published.
    """
    words = []
    option = ""
    for word in flags:
        option = word if word.startswith("-") else option
        path = Path(word).absolute()
        if "/" in word and path.is_relative_to(out) and _is_result(path.relative_to(out)):
            word = path.relative_to(out).as_posix()
        if option in ("--until", "-U") and word in tables_by_step():
            word = PUBLISH + word
        words.append(word)
    return words


def _is_result(name: Path) -> bool:
    return any(name.is_relative_to(top) for top in _RESULTS)


def only_informs(flags: list[str]) -> bool:
    given = _given(flags)
    makes_report = bool(given & {"report", "reporter"}) and "report_after_run" not in given
    return makes_report or not given.isdisjoint(_INFORMING)
