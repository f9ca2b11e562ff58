"""The answers of other libraries, stored so that the tests do not wait for them.

Each test has a JSON file here, with one answer for each of its cases.
"""

import json
from importlib.metadata import version
from pathlib import Path

FOLDER = Path(__file__).parent


def _stored(path, peer):
    """The answers of the installed version, by case."""
    content = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    return content["answers"] if content.get("peer") == peer else {}


def _write(path, peer, answers):
    lines = ",\n".join(f"  {json.dumps(case)}: {json.dumps(x)}" for case, x in answers.items())
    path.write_text(f'{{"peer": "{peer}", "answers": {{\n{lines}\n}}}}\n', encoding="utf-8")


def answer(path, case, library, ask, renew=False):
    """`ask` runs the library. It is called if no answer of the installed version is stored."""
    peer = f"{library} {version(library)}"
    answers = _stored(path, peer)
    if renew or case not in answers:
        answers[case] = json.loads(json.dumps(ask(), default=lambda array: array.tolist()))
    if renew:
        _write(path, peer, answers)
    return answers[case]
