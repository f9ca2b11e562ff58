"""Every generated file, and the manual's page of parameters."""

import json
from pathlib import Path
from typing import Any

from spindleflow.core.system.paths import MANUAL, PACKAGE, ROOT
from spindleflow.generate.interface_pages import interface_pages
from spindleflow.generate.library_source import library_sources
from spindleflow.generate.rule_files import rule_files
from spindleflow.generate.table_pages import measures_page, tables_page
from spindleflow.study.schema import derive_schema

_HEADING = """# Parameters

This page lists every key of a study file, with its default. In the file, indent the keys of a
section below its name, or write a key in full, as in `conceft.n_bins: 4000`. On the command line,
write `--set conceft.n_bins=4000`. `null` means that a key is unset.
The [glossary](glossary.md) defines the abbreviations. This page is generated.
"""


def _table(title: str, schema: dict[str, Any]) -> str:
    lines = [
        f"\n## {title}\n",
        schema["description"],
        "\n| Key | Default | Meaning |\n|---|---|---|",
    ]
    for name, part in schema["properties"].items():
        if "properties" not in part:
            options = [x for x in part.get("enum", part.get("items", {}).get("enum", [])) if x]
            values = f" Values: {', '.join(f'`{x}`' for x in options)}." if options else ""
            lines.append(
                f"| `{name}` | `{json.dumps(part['default'])}` | {part['description']}{values} |"
            )
    return "\n".join(lines) + "\n"


def generated_files() -> dict[Path, str]:
    schema = derive_schema()
    pages = MANUAL / "reference"
    sections = [
        _table(f"`{k}`", part) for k, part in schema["properties"].items() if "properties" in part
    ]
    return {
        ROOT / "config" / "schema.json": json.dumps(schema, indent=1, ensure_ascii=False) + "\n",
        pages / "parameters.md": _HEADING + _table("Top level", schema) + "".join(sections),
        pages / "tables.md": tables_page(),
        pages / "measures.md": measures_page(),
        **{pages / name: text for name, text in interface_pages().items()},
        **{ROOT / "rules/analyses" / name: text for name, text in rule_files().items()},
        **{PACKAGE / "library" / name: text for name, text in library_sources().items()},
    }
