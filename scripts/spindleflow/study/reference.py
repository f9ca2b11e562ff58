"""Write config/schema.json and docs/parameters.md: `python -m spindleflow.study.reference`."""

import json
from pathlib import Path
from typing import Any

from spindleflow.core.paths import ROOT
from spindleflow.study.schema import derive_schema

_HEADING = """# Parameters

Every key of a study file, with its default. Write a section's key nested in the file, or as
`--set conceft.n_bins=4000`. `python -m spindleflow.study.reference` writes this page and
`config/schema.json` from the parameter objects in the library.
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
    sections = [
        _table(f"`{k}`", part) for k, part in schema["properties"].items() if "properties" in part
    ]
    return {
        ROOT / "config" / "schema.json": json.dumps(schema, indent=1, ensure_ascii=False) + "\n",
        ROOT / "docs" / "parameters.md": _HEADING + _table("Top level", schema) + "".join(sections),
    }


if __name__ == "__main__":
    for path, text in generated_files().items():
        path.write_text(text, encoding="utf-8")
