"""The JSON Schema of a study: derived from the parameter objects, and stored in config/."""

import dataclasses
import json
from functools import cache
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from spindleflow.analyses.registry import BUILT_IN, all_analyses
from spindleflow.core.system.paths import CONFIG
from spindleflow.detect.registry import all_detectors, load_detector, section_of
from spindleflow.study.sections import StudyParams, section_classes, sections_of

_TYPES = {bool: "boolean", int: "integer", float: "number", str: "string"}


def _of_type(kind: Any) -> dict[str, Any]:
    origin = get_origin(kind)
    arguments = get_args(kind)
    if origin is Literal:
        return {"enum": list(arguments)}
    if origin in (UnionType, Union):
        return {"type": [_TYPES[arguments[0]], "null"]}
    if origin is dict:
        return {"type": "object", "additionalProperties": _of_type(arguments[1])}
    if origin is list or (origin is tuple and arguments[1] is Ellipsis):
        items = _of_type(arguments[0])
        return {"type": "array", "items": items}
    if origin is tuple:
        pair = {"minItems": 2, "maxItems": 2, "format": "range"}
        return {"type": "array", "items": {"type": "number", "minimum": 0}, **pair}
    return {"type": _TYPES[kind]} if kind in _TYPES else {}


def schema_of(cls: Any) -> dict[str, Any]:
    defaults = json.loads(json.dumps(dataclasses.asdict(cls())))
    types = get_type_hints(cls)
    properties = {
        field.name: {
            **_of_type(types[field.name]),
            "default": defaults[field.name],
            **field.metadata,
        }
        for field in dataclasses.fields(cls)
    }
    summary = cls.__doc__.partition("\n\n")[0]
    closed = {"type": "object", "additionalProperties": False}
    return {"description": summary, **closed, "properties": properties}


def derive_schema() -> dict[str, Any]:
    schema = schema_of(StudyParams)
    schema["properties"] |= {name: schema_of(cls) for name, cls in section_classes().items()}
    schema["properties"]["analyses"]["items"] = {"enum": list(BUILT_IN)}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


@cache
def study_schema() -> dict[str, Any]:
    """The stored schema, completed from the registries."""
    schema = json.loads((CONFIG / "schema.json").read_text(encoding="utf-8"))
    properties = schema["properties"]
    detectors = all_detectors()
    analyses = all_analyses()
    for name, listing in detectors.items():
        if listing.module or section_of(name) not in properties:
            properties[section_of(name)] = schema_of(load_detector(name).params)
    for name, analysis in analyses.items():
        if name not in BUILT_IN:
            properties |= {key: schema_of(cls) for key, cls in sections_of(analysis).items()}
        if analysis.scalp_detector:
            section, _, key = analysis.scalp_detector.partition(".")
            properties[section]["properties"][key]["enum"] = list(detectors)
    properties["detectors"]["items"] = {"enum": list(detectors)}
    properties["analyses"]["items"] = {"enum": list(analyses)}
    return schema


def defaults(schema: dict[str, Any]) -> Any:
    if "properties" in schema:
        return {name: defaults(part) for name, part in schema["properties"].items()}
    return schema["default"]
