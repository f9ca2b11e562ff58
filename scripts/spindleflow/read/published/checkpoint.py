"""The tensors of a PyTorch checkpoint, read without torch and without running its pickle.

The pickle's opcodes are interpreted as data: a name that it would import stays a string, and a
call stays a record of that call.
"""

import pickletools
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spindleflow.core.messages.errors import InputError

_DTYPES = {"torch FloatStorage": "<f4", "torch DoubleStorage": "<f8", "torch LongStorage": "<i8"}
_CONSTANTS = {"NONE": None, "NEWTRUE": True, "NEWFALSE": False, "EMPTY_TUPLE": ()}
_TUPLES = {"TUPLE1": 1, "TUPLE2": 2, "TUPLE3": 3}


class _Call(NamedTuple):
    name: Any
    arguments: Any


def _interpret(pickled: bytes) -> Any:
    stack: list[Any] = []
    marks = []
    memo = {}

    def take(count: int) -> list[Any]:
        return [stack.pop() for _ in range(count)][::-1]

    for opcode, argument, _ in pickletools.genops(pickled):
        name = opcode.name
        if name == "MARK":
            marks.append(len(stack))
        elif name.endswith("PUT"):
            memo[argument] = stack[-1]
        elif name.endswith("GET"):
            stack.append(memo[argument])
        elif name in _CONSTANTS:
            stack.append(_CONSTANTS[name])
        elif name in ("EMPTY_DICT", "EMPTY_LIST"):
            stack.append({} if name == "EMPTY_DICT" else [])
        elif name.startswith("TUPLE"):
            stack.append(tuple(take(_TUPLES.get(name) or len(stack) - marks.pop())))
        elif name in ("SETITEM", "SETITEMS"):
            items = take(2 if name == "SETITEM" else len(stack) - marks.pop())
            if isinstance(stack[-1], dict):
                stack[-1].update(zip(items[::2], items[1::2], strict=True))
        elif name in ("APPEND", "APPENDS", "BUILD"):  # no tensor that we want is kept this way
            take(len(stack) - marks.pop() if name == "APPENDS" else 1)
        elif name in ("REDUCE", "NEWOBJ"):
            call = _Call(*take(2))
            stack.append({} if call.name == "collections OrderedDict" else call)
        elif name not in ("PROTO", "STOP", "BINPERSID"):
            if argument is None:
                raise ValueError(f"it uses the opcode {name}")
            stack.append(argument)
    return stack[-1]


def _tensor(archive: zipfile.ZipFile, folder: str, call: _Call) -> np.ndarray:
    (_, kind, key, *_), offset, shape, strides = call.arguments[:4]
    storage = np.frombuffer(archive.read(f"{folder}data/{key}"), _DTYPES[kind])
    if np.prod(shape) > len(storage):
        raise ValueError("a tensor is larger than its storage")
    steps = (axis * step for axis, step in zip(np.indices(shape), strides, strict=True))
    return np.array(storage[sum(steps, offset)])


def read_tensors(path: Path) -> dict[str, np.ndarray]:
    """The checkpoint's `state_dict`."""
    try:
        with zipfile.ZipFile(path) as archive:
            (index,) = (name for name in archive.namelist() if name.endswith("data.pkl"))
            content = _interpret(archive.read(index))
            return {
                name: _tensor(archive, index.removesuffix("data.pkl"), value)
                for name, value in content.get("state_dict", content).items()
                if isinstance(value, _Call) and value.name == "torch._utils _rebuild_tensor_v2"
            }
    except (
        OSError,
        zipfile.BadZipFile,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
    ) as error:
        cause = f"it is not a PyTorch checkpoint that can be read as data ({error})"
        raise InputError(path, cause, "Name the SUMO authors' final.ckpt") from None
