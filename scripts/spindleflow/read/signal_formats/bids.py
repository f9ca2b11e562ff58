"""The files that belong to a BIDS recording, by the specification's inheritance principle."""

import json
import re
import time
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.core.system.paths import SETTLED_NS
from spindleflow.read.common.filters import parse_filters
from spindleflow.read.common.source import Source
from spindleflow.read.parsing.stage_codes import code_key, stage_named
from spindleflow.read.parsing.text import read_rows, read_text
from spindleflow.read.parsing.vocabulary import words

SIGNAL = re.compile(r"((sub-[^_]+).*)_eeg\.(edf|bdf|vhdr|set)", re.IGNORECASE)
_DEPTH = 4
"""From `eeg/` up through the session and the subject to the dataset."""


def entities(path: Path) -> dict[str, str]:
    pairs = (part.partition("-") for part in path.name.partition(".")[0].split("_")[:-1])
    return {key: value for key, _, value in pairs}


def levels_above(path: Path) -> list[Path]:
    """Its folder, and those above it as far as the dataset's."""
    folders = []
    for folder in list(path.absolute().parents)[:_DEPTH]:
        folders.append(folder)
        if (folder / "dataset_description.json").is_file():
            break
    return folders


@lru_cache(256)
def _listed(folder: Path, suffix: str, _changed_ns: int) -> list[Path]:
    return sorted([*folder.glob(f"*_{suffix}"), *folder.glob(suffix)])


def _ending_in(folder: Path, suffix: str) -> list[Path]:
    """The files with that suffix. A folder is listed once, unless it has just been changed."""
    try:
        changed_ns = folder.stat().st_ctime_ns
    except OSError:
        return []
    has_settled = time.time_ns() - changed_ns > SETTLED_NS
    return _listed(folder, suffix, changed_ns if has_settled else time.time_ns())


def applicable(path: Path, suffix: str, free: tuple[str, ...] = ()) -> list[Path]:
    """The files that end in `suffix` and apply to `path`, the nearest and most specific first.

    One applies if it has no entity that `path` lacks or has otherwise, but for those in `free`.
    """
    path_entities = entities(path).items()
    files = []
    for folder in levels_above(path):
        fitting = [
            file
            for file in _ending_in(folder, suffix)
            if all(pair in path_entities for pair in entities(file).items() if pair[0] not in free)
        ]
        files += sorted(fitting, key=lambda file: -len(entities(file).items() & path_entities))
    return files


def event_files(signal: Path) -> list[Path]:
    """The nearest `events.tsv`, and those that differ from the signal only in their `desc`."""
    plain = applicable(signal, "events.tsv")
    described = [x for x in applicable(signal, "events.tsv", ("desc",)) if x not in plain]
    return plain[:1] + described


def companions(path: Path) -> list[Path]:
    """The other files that are read with this one."""
    if SIGNAL.fullmatch(path.name):
        return [*applicable(path, "channels.tsv")[:1], *event_files(path)]
    if path.name.endswith("electrodes.tsv"):
        return applicable(path, "coordsystem.json")
    return applicable(path, "events.json") if path.name.endswith("events.tsv") else []


def read_sidecars(paths: list[Path]) -> dict[str, Any]:
    """Their keys together. The first file that has a key decides it."""
    merged: dict[str, Any] = {}
    for path in paths:
        text = read_text(path)
        try:
            merged = {**json.loads(text), **merged}
        except (ValueError, TypeError, RecursionError) as error:
            raise InputError(path, f"it is not a valid sidecar ({error})", "Correct it") from None
    return merged


def _stage_described(text: str) -> str | None:
    """The stage in a text such as `N2`, `Stage N2 sleep`, or `N2: light sleep`."""
    if words(text).removesuffix(" sleep") == "rapid eye movement":
        return "REM"
    return stage_named(text) or stage_named(re.split(r"[:(,]| - ", text)[0])


def sidecars(path: Path) -> list[Path]:
    """The sidecars that may describe a table, the nearest first."""
    beside = [path.with_suffix(".json")] if path.with_suffix(".json").is_file() else []
    kind = path.stem.rpartition("_")[2]
    inherited = applicable(path, f"{kind}.json") if kind in ("events", "hypnogram") else []
    return list(dict.fromkeys([*beside, *inherited]))


def _is_sidecar(path: Path, table: Path) -> bool:
    """Whether a JSON file describes the table. Outside BIDS, it may hold anything."""
    if table.name.startswith("sub-") or table.stem.endswith("events"):
        return True
    with suppress(InputError):
        text = read_text(path)
        return text.lstrip().startswith("{") and "Levels" in text
    return False


def described_levels(path: Path) -> dict[str, dict[str, str]]:
    """By column, what the `Levels` of a table's sidecars say of each code."""
    by_column = {}
    for column, about in read_sidecars([x for x in sidecars(path) if _is_sidecar(x, path)]).items():
        levels = about.get("Levels") if isinstance(about, dict) else None
        if not isinstance(levels, dict):
            levels = {}
        by_column[column] = {
            code_key(code): str(level.get("Description", "") if isinstance(level, dict) else level)
            for code, level in levels.items()
        }
    return by_column


def stage_levels(path: Path) -> dict[str, dict[str, str]]:
    """By column, the stages that the sidecars give to its codes."""
    by_column = {}
    for column, levels in described_levels(path).items():
        codes = {code: stage for code, text in levels.items() if (stage := _stage_described(text))}
        if set(codes.values()) - {"unscored"}:
            by_column[column] = codes
    return by_column


def read_columns(path: Path, key: str) -> list[dict[str, str]]:
    """The rows of a table below the header that has `key`. Names are in lower case."""
    rows = read_rows(path)
    for k, header in enumerate(rows):
        names = [cell.lower() for cell in header.cells]
        if key in names:
            return [{name: row.get(j) for j, name in enumerate(names)} for row in rows[k + 1 :]]
    raise InputError(path, f"it has no column '{key}'", "Add the header that BIDS prescribes")


def with_channel_table(source: Source, notes: Notes) -> Source:
    """Each channel's status and type from `channels.tsv`, and what the file lacks of the rest."""
    tables = applicable(source.path, "channels.tsv") if SIGNAL.fullmatch(source.path.name) else []
    if not tables:
        return source
    indices = {label.casefold(): k for k, label in enumerate(source.labels)}
    bads = set(source.bads)
    types = dict(source.types)
    units = list(source.units)
    filters = dict(source.filters)
    for row in read_columns(tables[0], "name"):
        index = indices.get(row["name"].casefold())
        bad = row.get("status", "").lower() == "bad"
        if index is None and source.names.count(row["name"]) == 1:
            index = source.names.index(row["name"])
        if index is None:
            if bad:
                notes.warn(f"{tables[0].name} marks '{row['name']}' bad: no channel is called so.")
            continue
        if bad:
            bads.add(index)
        if row.get("type", "").lower() not in ("", "n/a"):
            types[index] = row["type"].lower()
        units[index] = units[index] or row.get("units", "").replace("n/a", "")
        edges = (row.get(name, "") for name in ("low_cutoff", "high_cutoff", "notch"))
        stated = parse_filters("HP:{} LP:{} N:{}".format(*edges))
        if not any(filters.get(index, ())):
            filters[index] = stated
    return replace(source, bads=frozenset(bads), types=types, units=units, filters=filters)
