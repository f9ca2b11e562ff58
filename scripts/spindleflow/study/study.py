"""A study, resolved: its settings, its variants and its recordings."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from spindleflow.analyses import registry
from spindleflow.core.messages.errors import InputError, InputErrors, Notes, ResultWarning
from spindleflow.read.common.entry import Entry
from spindleflow.study.folders import layouts
from spindleflow.study.schema import defaults, study_schema
from spindleflow.study.settings import Settings, canonical, merged
from spindleflow.study.sheet import read_sheet
from spindleflow.study.usage import detectors_run
from spindleflow.study.validation import listing_errors, setting_errors
from spindleflow.study.variants import MOST_VARIANTS, variants_of
from spindleflow.study.viewer_marks import with_viewer_marks

DOWNLOAD_FOLDER = Path("download")
_MASS_SCORERS = {"mass-ss2": ("e1", "e2"), "mass-moda": ("moda",)}
_SS4 = "01-04-"
"""Its nights have four scalp channels, and the MP-dip paper leaves them out."""


@dataclass(frozen=True)
class Study:
    given: Settings
    """What differs from the defaults, with absolute paths. Resolving it again gives this study."""
    settings: Settings
    variants: dict[str, Settings]
    entries: list[Entry]
    """Without the excluded ones."""

    @property
    def out(self) -> Path:
        return Path(self.settings["out"])

    @property
    def generated(self) -> bool:
        """Whether a rule makes the input files: the demo, or a download."""
        return self.settings["layout"] == "demo" or (
            self.settings["layout"] == "dreams" and not self.settings["data"]
        )

    @property
    def detectors(self) -> set[str]:
        """Every detector that any variant runs."""
        return {
            name
            for settings in (self.settings, *self.variants.values())
            for name in detectors_run(settings)
        }


def resolve(raw: Mapping[str, Any], path: Path) -> Study:
    """The study whose file at `path` has the content `raw`."""
    folder = path.absolute().parent
    given = canonical(raw, path, folder)
    name = given.get("name") or (folder.name if path.stem == "study" else path.stem)
    out = given.get("out") or Path("results", re.sub(r"[^\w.+-]+", "_", name)).absolute()
    changes = dict(variants_of(given, path, folder))
    given |= {"name": name, "out": str(out), "variants": changes, "sweep": {}}
    if given.get("layout") == "mass-moda" and "sumo" in given.get("models", {}):
        detectors = merged(defaults(study_schema()), given)["detectors"]
        given["detectors"] = list(dict.fromkeys([*detectors, "sumo"]))
    settings = merged(defaults(study_schema()), given)
    listed, for_marks = with_viewer_marks(_entries(settings, path), settings, path)
    given = given | for_marks
    settings = settings | for_marks
    for analysis in registry.chosen(settings).values():
        changes = changes | analysis.variants(settings)
    if len(changes) > MOST_VARIANTS:
        cause = f"its analyses bring its variants to {len(changes):,}, and the limit is"
        fix = "Give those analyses fewer alternatives to try, or sweep fewer values"
        raise InputError(path, f"{cause} {MOST_VARIANTS:,}", fix)
    given["variants"] = settings["variants"] = changes
    variants = {name: _of_variant(settings, change) for name, change in changes.items()}

    errors = list(listing_errors(listed, settings, path))
    return _checked(Study(given, settings, variants, listed), path, errors)


def _of_variant(settings: Settings, change: Settings) -> Settings:
    """The settings of a variant, without the analyses that run once for all variants."""
    changed = merged(settings, change)
    kept = [name for name, x in registry.chosen(changed).items() if not x.summary.across_variants]
    return changed | {"analyses": kept}


def _checked(study: Study, path: Path, errors: list[InputError]) -> Study:
    """The study without its excluded recordings, if the settings suit the rest."""
    entries = [entry for entry in study.entries if entry.recording not in study.settings["exclude"]]
    if not entries:
        errors.append(InputError(path, "every recording is excluded", "Keep at least one"))
    errors += setting_errors(study.settings, entries, path)
    for each in study.variants.values():
        errors += setting_errors(each, entries, path, is_variant=True)
    if errors:
        raise InputErrors(errors)
    return replace(study, entries=entries)


def without(study: Study, reasons: dict[str, str]) -> Study:
    """The study with more recordings excluded. No file is read again."""
    change = {"exclude": reasons}
    variants = {name: merged(settings, change) for name, settings in study.variants.items()}
    less = Study(
        merged(study.given, change), merged(study.settings, change), variants, study.entries
    )
    return _checked(less, Path(study.settings["name"]), [])


def _in_folder(settings: Settings, path: Path) -> list[Entry]:
    """The recordings that `init` would list."""
    from spindleflow.study.folders.find import find_recordings

    if not settings["data"]:
        raise InputError(path, "it needs a folder of recordings", "Name one with --data")
    entries = find_recordings(Path(settings["data"]), notes := Notes())
    for text in notes.warnings:
        warnings.warn(text, ResultWarning, stacklevel=2)
    return entries


def _entries(settings: Settings, path: Path) -> list[Entry]:
    layout = settings["layout"]
    data = settings["data"]
    sheets = settings["recordings"]
    if bool(layout) == bool(sheets):
        raise InputError(
            path, "it needs recordings, or else layout", "Add: recordings: recordings.tsv"
        )
    if data and layout in ("", "demo"):
        raise InputError(path, "--data has no meaning for this study", "Leave it out")
    if layout == "demo":
        return layouts.demo(settings["demo"]["n_subjects"])
    if layout == "dreams" and not data:
        return [layouts.dreams_entry(k, DOWNLOAD_FOLDER) for k in layouts.DREAMS_EXCERPTS]
    if layout == "folder":
        return _in_folder(settings, path)
    if layout:
        if not data or not Path(data).is_dir():
            cause = (
                "there is no such folder"
                if data
                else "MASS needs ethics approval and is not downloaded"
            )
            raise InputError(data or path, cause, "Name the folder of the database with --data")
        files = layouts.list_files(Path(data))
        if layout == "dreams":
            return [layouts.dreams_entry(k, Path(data), files) for k in layouts.DREAMS_EXCERPTS]
        found = layouts.mass_scored_by(files, _MASS_SCORERS[layout])
        if found := [entry for entry in found if not entry.recording.startswith(_SS4)]:
            return found
        cause = (
            "it has no night such as '01-02-0001 PSG.edf' with marks of"
            f" {' and '.join(_MASS_SCORERS[layout])}"
        )
        raise InputError(data, cause, "For the list of files, run: spindleflow manual reproducing")
    stems = [Path(sheet).stem for sheet in sheets]
    cohorts = (
        stems if len(set(stems)) == len(stems) else [Path(sheet).parent.name for sheet in sheets]
    )
    return [
        replace(entry, cohort=entry.cohort or (cohort if len(sheets) > 1 else ""))
        for sheet, cohort in zip(sheets, cohorts, strict=True)
        for entry in read_sheet(Path(sheet))
    ]
