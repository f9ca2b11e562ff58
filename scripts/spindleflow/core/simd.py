"""A vector of eight float32 lanes for numba kernels, portable through LLVM's vector types.

The hot loops scatter or mix strides, which the auto-vectoriser refuses. Indices are flat offsets
into C-contiguous arrays and are not checked. Numba's cache does not see edits to this module:
after one, delete the `__pycache__` folders.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 8
_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INTS = ir.VectorType(ir.IntType(32), LANES)
_PAIR = ir.VectorType(ir.FloatType(), 2)


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="float32x8")


_VECTOR = _VectorType()


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, front_type: Any) -> None:
        super().__init__(manager, front_type, _FLOATS)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any, item: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), item.as_pointer())


def _llvm(builder: Any, name: str, *values: Any) -> Any:
    kind = ir.FunctionType(_FLOATS, [_FLOATS] * len(values))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v8f32")
    return builder.call(function, values)


def _choose(builder: Any, test: str, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered(test, a, b), then, otherwise)


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """The same number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.insert_element(_FLOATS(None), args[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, _INTS(None))

    return _VECTOR(types.float32), generate


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, args[0], args[1], _FLOATS), align=4)

    return (_VECTOR(array, types.intp), generate) if array.dtype == types.float32 else None


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write eight lanes; into an int32 array they are truncated."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        value = builder.fptosi(args[2], _INTS) if array.dtype == types.int32 else args[2]
        address = _address(context, builder, array, args[0], args[1], value.type)
        builder.store(value, address, align=4)

    return types.void(array, types.intp, _VECTOR), generate


@intrinsic
def store_pairs(_: Any, array: Any, index: Any, real: Any, imag: Any) -> Any:
    """Write eight complex numbers, real and imaginary parts interleaved."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        order = [lane + part * LANES for lane in range(LANES) for part in range(2)]
        mask = ir.VectorType(ir.IntType(32), 2 * LANES)(order)
        both = builder.shuffle_vector(args[2], args[3], mask)
        builder.store(both, _address(context, builder, array, args[0], args[1], both.type), align=4)

    return types.void(array, types.intp, _VECTOR, _VECTOR), generate


@intrinsic
def load_moduli(_: Any, array: Any, index: Any) -> Any:
    """The moduli of eight interleaved complex numbers."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = ir.VectorType(ir.FloatType(), 2 * LANES)
        both = builder.load(_address(context, builder, array, args[0], args[1], wide), align=4)
        squares = builder.fmul(both, both)
        real, imag = (
            builder.shuffle_vector(squares, squares, _INTS(list(range(part, 2 * LANES, 2))))
            for part in range(2)
        )
        return _llvm(builder, "sqrt", builder.fadd(real, imag))

    return _VECTOR(array, types.intp), generate


@intrinsic
def add_pair(_: Any, target: Any, at: Any, source: Any, index: Any) -> Any:
    """`target[at:at + 2] += source[index:index + 2]`, as one operation."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        into = _address(context, builder, target, args[0], args[1], _PAIR)
        value = builder.load(_address(context, builder, source, args[2], args[3], _PAIR), align=4)
        builder.store(builder.fadd(builder.load(into, align=4), value), into, align=4)

    return types.void(target, types.intp, source, types.intp), generate


def _unary(emit: Callable[..., Any], result: Any = _VECTOR) -> Any:
    @intrinsic
    def operation(_: Any, a: Any) -> Any:
        return result(_VECTOR), lambda context, builder, signature, args: emit(builder, *args)

    return operation


def _binary(emit: Callable[..., Any]) -> Any:
    @intrinsic
    def operation(_: Any, a: Any, b: Any) -> Any:
        return _VECTOR(a, b), lambda context, builder, signature, args: emit(builder, *args)

    return operation


def _fold(combine: Callable[..., Any]) -> Any:
    def emit(builder: Any, vector: Any) -> Any:
        for step in (4, 2, 1):
            mask = _INTS([lane ^ step for lane in range(LANES)])
            vector = combine(builder, vector, builder.shuffle_vector(vector, vector, mask))
        return builder.extract_element(vector, ir.IntType(32)(0))

    return _unary(emit, types.float32)


def _arithmetic(symbol: Any, instruction: str) -> None:
    operation = _binary(
        lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"])
    )

    @overload(symbol)
    def implement(a, b):  # type: ignore[no-untyped-def]  # numba compares it with the lambda
        return (lambda a, b: operation(a, b)) if a == _VECTOR and b == _VECTOR else None


@intrinsic
def where_above(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where a > b, and `otherwise` elsewhere, NaN included."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _choose(builder, ">", *args)

    return _VECTOR(a, b, then, otherwise), generate


sqrt = _unary(lambda builder, a: _llvm(builder, "sqrt", a))
floor = _unary(lambda builder, a: _llvm(builder, "floor", a))
maximum = _binary(lambda builder, a, b: _choose(builder, ">", a, b, a, b))
minimum = _binary(lambda builder, a, b: _choose(builder, "<", a, b, a, b))
lane_sum = _fold(lambda builder, a, b: builder.fadd(a, b))
lane_max = _fold(lambda builder, a, b: _choose(builder, ">", a, b, a, b))
_arithmetic(operator.add, "fadd")
_arithmetic(operator.sub, "fsub")
_arithmetic(operator.mul, "fmul")
_arithmetic(operator.truediv, "fdiv")


def padded(count: int, multiple: int = LANES) -> int:
    """`count`, rounded up to whole vectors."""
    return -(-count // multiple) * multiple
