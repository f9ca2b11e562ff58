"""Settings as people type them, checked against the schema and made canonical."""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import jsonschema

from spindleflow.core.messages.errors import InputError, InputErrors, nearest
from spindleflow.read.parsing.numbers import parse_numbers
from spindleflow.read.parsing.text import read_text
from spindleflow.study.schema import study_schema
from spindleflow.study.typed_yaml import parse_yaml, refuse_huge_study

Settings = dict[str, Any]
_WORDS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_NOTHING = ("", "null", "none", "~")
_NOT_PATHS = ("default", "standard")


def read_settings(path: Path) -> Settings:
    refuse_huge_study(path, path.stat().st_size if path.is_file() else 0)
    raw = parse_yaml(read_text(path), path)
    if not isinstance(raw, dict):
        raise InputError(path, "it is not a study file", "Start one with: spindleflow init FOLDER")
    return canonical(raw, path, path.absolute().parent)


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> Settings:
    """The settings after a change. Sections are merged key by key; any other value is replaced."""
    sections = {k for k, part in study_schema()["properties"].items() if "properties" in part}
    both = (sections | {"models", "exclude"}) & base.keys() & changes.keys()
    return {**base, **changes, **{name: base[name] | changes[name] for name in both}}


def resolve_path(text: str, folder: Path) -> str:
    """Relative to `folder`, with `~` expanded and Windows separators understood."""
    path = folder / Path(text).expanduser() if text.startswith("~/") else folder / text
    try:
        literal = path.exists()
    except OSError:
        literal = True
    return str(path if literal else _as_on_disk(folder / text.replace("\\", "/")))


def _as_typed(name: str) -> str:
    return unicodedata.normalize("NFC", name).translate(str.maketrans("“”‘’\xa0", "\"\"'' "))


def _as_on_disk(path: Path) -> Path:
    """The path as the disk spells it.

    Names that look the same can differ in how their accents, quotes or spaces are stored.
    """
    with suppress(OSError):
        if not path.exists() and path.parent != path:
            folder = _as_on_disk(path.parent)
            typed = _as_typed(path.name)
            if not re.search(r"[^\w.+-]", typed, re.ASCII) or not folder.is_dir():
                return folder / path.name
            alike = [other for other in folder.iterdir() if _as_typed(other.name) == typed]
            return alike[0] if len(alike) == 1 else folder / path.name
    return path


def canonical(raw: Mapping[str, Any], where: str | Path, folder: Path) -> Settings:
    """Typed and validated, with absolute paths. Keys may be dotted. Raises all problems at once."""
    nested: Settings = {}
    for key, value in raw.items():
        section, dot, rest = str(key).strip().partition(".")
        section = section.lower()
        value = {rest: value} if dot else value
        known = nested.get(section)
        nested[section] = (
            known | value if isinstance(known, dict) and isinstance(value, dict) else value
        )
    errors: list[InputError] = []
    settings = _coerce(nested, study_schema(), "", where, folder, errors)
    errors += _violations(settings, where)
    if errors:
        raise InputErrors(errors)
    return settings


def _violations(settings: Settings, where: str | Path) -> Iterator[InputError]:
    for error in jsonschema.Draft202012Validator(study_schema()).iter_errors(settings):
        key = ".".join(part for part in error.absolute_path if isinstance(part, str))
        if error.validator == "enum":
            options: Any = error.validator_value
            fix = nearest(str(error.instance), filter(None, options))
            yield InputError(where, f"{key} cannot be '{error.instance}'", fix)
        else:
            yield InputError(
                where,
                f"{key}: {error.message}",
                "For the allowed values, run: spindleflow manual parameters",
            )


def _coerce(
    value: Any,
    schema: Settings,
    key: str,
    where: str | Path,
    folder: Path,
    errors: list[InputError],
) -> Any:
    def inner(item: Any, part: Settings, name: str = "") -> Any:
        inherited = {"format": "path"} if schema.get("format") == "path" else {}
        return _coerce(item, part | inherited, f"{key}.{name}".strip("."), where, folder, errors)

    kinds = schema.get("type", [])
    empty = value is None or (isinstance(value, str) and value.strip().lower() in _NOTHING)
    if "object" in kinds and (empty or isinstance(value, dict)):
        if "properties" not in schema:
            items = ({} if empty else value).items()
            return {str(k): inner(v, schema["additionalProperties"], str(k)) for k, v in items}
        known = schema["properties"]
        out = {}
        for name, item in ({} if empty else value).items():
            if str(name).lower() in known:
                out[name.lower()] = inner(item, known[name.lower()], name.lower())
            else:
                errors.append(_unknown_key(key, str(name), known, where))
        return out
    if "array" in kinds and not isinstance(value, dict):
        if isinstance(value, str):
            value = [value] if schema.get("format") == "path" else re.split(r"\s*[,;]\s*", value)
        values = [] if empty else value if isinstance(value, list | tuple) else [value]
        found = [inner(item, schema["items"]) for item in values]
        numbers = all(isinstance(item, int | float) for item in found)
        if schema.get("format") == "range" and numbers and len(found) == 2 and found[0] >= found[1]:
            errors.append(InputError(where, f"{key} is {found}", "Give the lower limit first"))
        return list(dict.fromkeys(found)) if all(isinstance(item, str) for item in found) else found
    if empty and ("null" in kinds or schema.get("default") == ""):
        return None if "null" in kinds else ""
    return _scalar(value, schema, where, folder)


def _scalar(value: Any, schema: Settings, where: str | Path, folder: Path) -> Any:
    """What cannot be converted is returned as it is, for the validator to refuse."""
    kinds = schema.get("type", [])
    text = str(value).strip()
    if isinstance(value, dict | list) or not schema:
        return value
    if "enum" in schema:
        return {option.lower(): option for option in schema["enum"]}.get(text.lower(), text)
    if "boolean" in kinds:
        return _WORDS.get(text.lower(), value)
    if "number" in kinds or "integer" in kinds:
        try:
            (number,) = parse_numbers(Path(where), [(0, text)])
        except InputError:
            return text
        if not math.isfinite(number):
            return text
        return int(number) if "integer" in kinds and number.is_integer() else number
    if schema.get("format") == "path" and text and text not in _NOT_PATHS:
        path = resolve_path(text, folder)
        built_in = schema.get("default") == "standard" and not Path(path).exists()
        return text if built_in else path
    return text


def _unknown_key(section: str, name: str, known: Settings, where: str | Path) -> InputError:
    everywhere = study_schema()["properties"].items()
    elsewhere = [f"{k}.{name}" for k, part in everywhere if name in part.get("properties", {})]
    prefix = f"{section}." if section else ""
    fix = nearest(prefix + name, [prefix + k for k in known])
    if elsewhere:
        fix = f"It belongs in another section: {' or '.join(elsewhere)}"
    return InputError(where, f"'{prefix}{name}' is not a known key", fix)
