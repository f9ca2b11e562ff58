"""The command line."""

import argparse
import errno
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from spindleflow.cli.clean import clean_study
from spindleflow.cli.manual import build_site, show_manual
from spindleflow.cli.run import EXIT_ERROR, run_study
from spindleflow.cli.view import view_study
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.core.system.paths import CONFIG
from spindleflow.init.study_file import init_study
from spindleflow.job.client import START_METHOD, START_METHODS
from spindleflow.job.failures import FULL_DISK
from spindleflow.study.check import check_recording, study_notes
from spindleflow.study.named_results import named_result_errors, primary_channel_errors
from spindleflow.study.settings import canonical, merged, parse_yaml, read_settings
from spindleflow.study.study import Study, resolve
from spindleflow.study.viewer_marks import marks_folder
from spindleflow.version import __version__
from spindleflow.workflow.contents import Contents
from spindleflow.workflow.forecast import NO_DISK_CHECK
from spindleflow.workflow.plan import Plan

BUNDLED = sorted(path.stem for path in CONFIG.glob("*.yaml") if path.stem != "papers")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="spindleflow", description="Detect and analyse sleep spindles in EEG."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    init = commands.add_parser("init", help="write study.yaml and recordings.tsv for a folder")
    init.add_argument("folder", type=Path, help="the folder of recordings; it is only read")
    init.add_argument(
        "--out", type=Path, default=Path(), help="where to write them (default: here)"
    )
    init.add_argument(
        "--force", action="store_true", help="replace existing files, but keep copies"
    )
    check = commands.add_parser("check", help="show how each file is read, and every problem")
    run = commands.add_parser("run", help="run a study", epilog="Flags after -- go to Snakemake.")
    clean = commands.add_parser("clean", help="remove unused intermediates and outdated results")
    clean.add_argument("-n", "--dry-run", action="store_true", help="only show their size")
    view = commands.add_parser("view", help="look at the events on the EEG, and score")
    view.add_argument("--port", type=int, help="the port of the local server; 0 picks a free one")
    view.add_argument("--no-browser", action="store_true", help="only print the link")
    view.add_argument("--recording", default="", help="the recording to open (default: the first)")
    for command in (check, run, clean, view):
        study = f"a study file (default: study.yaml), or one of {', '.join(BUNDLED)}"
        command.add_argument("study", nargs="?", default="study.yaml", help=study)
        command.add_argument("--data", help="the folder of a bundled study's database")
        command.add_argument(
            "--set",
            action="extend",
            nargs="+",
            default=[],
            metavar="KEY=VALUE",
            help="change a setting",
        )
        command.add_argument("--out", help="the output folder (default: results/<study>)")
    run.add_argument(
        "--cores",
        type=int,
        default=_cores(),
        help="the number of cores (default: all); on a cluster, the limit for one job",
    )
    run.add_argument(
        "--profile", default="local", help="local, slurm, or a Snakemake profile's folder"
    )
    run.add_argument("-n", "--dry-run", action="store_true", help="only show what would be run")
    run.add_argument(
        "--no-disk-check", action="store_true", help="start even if the disk seems too small"
    )
    run.add_argument(
        "--start-method",
        choices=START_METHODS,
        help="how jobs are started (default: fork on Linux, which is faster, and spawn elsewhere)",
    )
    manual = commands.add_parser("manual", help="read or search the manual")
    manual.add_argument("topic", nargs="*", help="the name of a page, or words to search for")
    manual.add_argument("--site", type=Path, metavar="FOLDER", help="build it as a web site there")
    return parser


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _study_file(arguments: argparse.Namespace) -> Path:
    path = Path(arguments.study)
    if arguments.study in BUNDLED and not path.is_file():
        path = CONFIG / f"{arguments.study}.yaml"
    path = path / "study.yaml" if path.is_dir() else path
    if not path.is_file():
        fix = f"Write one with spindleflow init FOLDER, or name one of {', '.join(BUNDLED)}"
        raise InputError(path, "there is no such study", fix)
    return path


def load_study(arguments: argparse.Namespace) -> Study:
    path = _study_file(arguments)
    changes = {name: value for name in ("data", "out") if (value := getattr(arguments, name))}
    for change in arguments.set:
        key, equals, value = change.partition("=")
        if not equals:
            raise InputError("--set", f"'{change}' has no value", "Write it as conceft.n_bins=4000")
        changes[key] = parse_yaml(value, f"--set {key}") if value.startswith(("[", "{")) else value
    return resolve(merged(read_settings(path), canonical(changes, "--set", Path.cwd())), path)


def _naming(arguments: argparse.Namespace) -> list[str]:
    """The words with which another command finds the same study and its results."""
    words = [] if arguments.study == "study.yaml" else [arguments.study]
    for flag in ("data", "out"):
        words += [f"--{flag}", value] if (value := getattr(arguments, flag)) else []
    return words + ["--set"] * bool(arguments.set) + arguments.set


def _show(notes: Notes, indent: str = "") -> None:
    for level, text in notes:
        print(f"{indent}{'warning: ' if level == 'warning' else ''}{text}")


def check_study(study: Study) -> int:
    errors = [str(error) for error in named_result_errors(study.settings, study.entries)]
    if study.generated and not errors:
        print(
            f"The study is valid. Its {len(study.entries)} recordings are made or fetched by the"
            " run."
        )
        return 0
    warnings = 0
    channels: dict[str, list[str]] = {}
    for entry in [] if study.generated else study.entries:
        verdict = check_recording(entry, study.settings, samples=True)
        covariates = "".join(f", {name} {value}" for name, value in entry.covariates.items())
        print(
            f"{entry.recording} (subject {entry.subject}{covariates}):"
            f" {'FAILS' if verdict.errors else 'ok'}"
        )
        _show(verdict.notes, "  ")
        warnings += len(verdict.notes.warnings)
        errors += [f"{entry.recording}: {error}" for error in verdict.errors]
        channels |= {entry.recording: verdict.channels} if verdict.channels else {}
    analysed = {name for names in channels.values() for name in names}
    errors += map(str, primary_channel_errors(study.settings, analysed))
    sys.stdout.flush()
    for error in errors:
        print(f"error: {error}", file=sys.stderr)
    if not errors:
        Plan(study, Contents())  # it looks for the model and head files
    _show(notes := study_notes(study, channels))
    warnings += len(notes.warnings)
    print(f"Recordings: {len(study.entries)}. Errors: {len(errors)}. Warnings: {warnings}.")
    return EXIT_ERROR if errors else 0


def _init(arguments: argparse.Namespace) -> int:
    notes = Notes()
    path = init_study(arguments.folder, arguments.out, notes, force=arguments.force)
    _show(notes)
    shown = "" if path.parent == Path.cwd().resolve() else f" {path}"
    print(f"Wrote {path} and recordings.tsv beside it. Check both files, and then run:")
    print(f"  spindleflow check{shown}\n  spindleflow run{shown}")
    return 0


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # µ and accents, on an ASCII terminal
    words = list(sys.argv[1:] if argv is None else argv)
    split = words.index("--") if "--" in words else len(words)
    arguments = _parser().parse_args(words[:split])
    flags = words[split + 1 :]
    try:
        if arguments.command == "init":
            return _init(arguments)
        if arguments.command == "manual":
            site = arguments.site
            topic = " ".join(arguments.topic)
            return build_site(site) if site else show_manual(topic)
        study = load_study(arguments)
        if arguments.command == "check":
            return check_study(study)
        if arguments.command == "clean":
            return clean_study(study, _cores(), dry_run=arguments.dry_run)
        if arguments.command == "view":
            where = marks_folder(study.settings, _study_file(arguments)), arguments.port
            return view_study(study, *where, arguments.recording, browser=not arguments.no_browser)
        if arguments.start_method:
            os.environ[START_METHOD] = arguments.start_method
        if arguments.no_disk_check:
            os.environ[NO_DISK_CHECK] = "1"
        flags += ["--dry-run"] if arguments.dry_run else []
        return run_study(
            study, max(arguments.cores, 1), arguments.profile, flags, _naming(arguments)
        )
    except InputError as error:
        lines = str(error).splitlines()
    except BrokenPipeError:  # its reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return EXIT_ERROR
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        lines = [
            FULL_DISK
            if full
            else f"{error.filename}: {error.strerror}. Check the path and its permissions."
        ]
    except KeyboardInterrupt:
        print("Stopped. Run the same command to continue.", file=sys.stderr)
        return 130
    print("\n".join(f"error: {line}" for line in lines), file=sys.stderr)
    return EXIT_ERROR
