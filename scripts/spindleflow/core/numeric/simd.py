"""Vectors of floating-point numbers for numba kernels, portable through LLVM's types.

The hot loops scatter or mix strides, which the auto-vectoriser refuses. Indices are flat offsets
into C-contiguous arrays and are not checked. A processor without registers of sixteen lanes uses
two of eight, so results do not depend on that.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils, config
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, models, overload, register_model

LANES = 8
WIDE = 16
NATIVE = WIDE if "+avx512f" in (config.CPU_FEATURES or get_host_cpu_features()) else LANES
"""The lanes of one register."""
DOUBLES = 4
"""The lanes of float64. Eight were slower where the processor has them."""
_INT = ir.IntType(32)


def _floats(lanes: int, item: Any = types.float32) -> Any:
    return ir.VectorType(ir.FloatType() if item == types.float32 else ir.DoubleType(), lanes)


def _order(lanes: Any) -> Any:
    """The mask of a shuffle."""
    return ir.VectorType(_INT, len(lanes))(list(lanes))


class _VectorType(types.Type):
    def __init__(self, lanes: int = LANES, item: Any = types.float32) -> None:
        super().__init__(name=f"{item}x{lanes}")
        self.lanes = lanes
        self.item = item


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, front_type: Any) -> None:
        super().__init__(manager, front_type, _floats(front_type.lanes, front_type.item))


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any, item: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), item.as_pointer())


def _llvm(builder: Any, name: str, value: Any) -> Any:
    kind = ir.FunctionType(value.type, [value.type])
    name = f"llvm.{name}.v{value.type.count}f32"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [value])


def _choose(builder: Any, test: str, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered(test, a, b), then, otherwise)


def _splat(lanes: int, item: Any = types.float32) -> Any:
    @intrinsic
    def splat(_: Any, value: Any) -> Any:
        """The same number in every lane."""

        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            first = builder.insert_element(_floats(lanes, item)(None), args[0], _INT(0))
            return builder.shuffle_vector(first, first, _order([0] * lanes))

        return _VectorType(lanes, item)(item), generate

    return splat


def _load(lanes: int, item: Any = types.float32) -> Any:
    @intrinsic
    def load(_: Any, array: Any, index: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            address = _address(context, builder, array, args[0], args[1], _floats(lanes, item))
            return builder.load(address, align=4)

        signature = _VectorType(lanes, item)(array, types.intp)
        return (signature, generate) if array.dtype == item else None

    return load


def _load_moduli(lanes: int) -> Any:
    @intrinsic
    def load_moduli(_: Any, array: Any, index: Any) -> Any:
        """The moduli of interleaved complex numbers."""

        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            address = _address(context, builder, array, args[0], args[1], _floats(2 * lanes))
            both = builder.load(address, align=4)
            squares = builder.fmul(both, both)
            real = builder.shuffle_vector(squares, squares, _order(range(0, 2 * lanes, 2)))
            imag = builder.shuffle_vector(squares, squares, _order(range(1, 2 * lanes, 2)))
            return _llvm(builder, "sqrt", builder.fadd(real, imag))

        return _VectorType(lanes)(array, types.intp), generate

    return load_moduli


splat = _splat(LANES)
load = _load(LANES)
load_moduli = _load_moduli(LANES)
splat_wide = _splat(WIDE)
load_wide = _load(WIDE)
load_wide_moduli = _load_moduli(WIDE)
splat_native = _splat(NATIVE)
load_native = _load(NATIVE)
splat_doubles = _splat(DOUBLES, types.float64)
load_doubles = _load(DOUBLES, types.float64)


@intrinsic
def load_tuple(_: Any, array: Any, index: Any, like: Any) -> Any:
    """Load as many numbers as the tuple `like` has. Unlike an array, a tuple fits in registers."""
    kind = types.UniTuple(array.dtype, len(like))

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        item = context.get_value_type(kind)
        return builder.load(_address(context, builder, array, args[0], args[1], item), align=4)

    return kind(array, types.intp, like), generate


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write every lane; into an int32 array they are truncated."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        value = args[2]
        if array.dtype == types.int32:
            value = builder.fptosi(value, ir.VectorType(_INT, vector.lanes))
        address = _address(context, builder, array, args[0], args[1], value.type)
        builder.store(value, address, align=4)

    return types.void(array, types.intp, vector), generate


@intrinsic
def store_pairs(_: Any, array: Any, index: Any, real: Any, imag: Any) -> Any:
    """Write complex numbers, real and imaginary parts interleaved."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        order = [lane + part * real.lanes for lane in range(real.lanes) for part in range(2)]
        both = builder.shuffle_vector(args[2], args[3], _order(order))
        builder.store(both, _address(context, builder, array, args[0], args[1], both.type), align=4)

    return types.void(array, types.intp, real, imag), generate


@intrinsic
def unzip(_: Any, target: Any, at: Any, source: Any, index: Any) -> Any:
    """Copy eight interleaved complex numbers: their real parts, and then their imaginary parts."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        kind = _floats(2 * LANES)
        both = builder.load(_address(context, builder, source, args[2], args[3], kind), align=4)
        order = _order([*range(0, 2 * LANES, 2), *range(1, 2 * LANES, 2)])
        into = _address(context, builder, target, args[0], args[1], kind)
        builder.store(builder.shuffle_vector(both, both, order), into, align=4)

    return types.void(target, types.intp, source, types.intp), generate


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Ask for a cache line. The index may lie outside the array."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = _address(context, builder, array, args[0], args[1], ir.IntType(8))
        kind = ir.FunctionType(ir.VoidType(), [address.type, _INT, _INT, _INT])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        reading = _INT(0)
        second_cache = _INT(2)
        data = _INT(1)
        builder.call(function, [address, reading, second_cache, data])

    return types.void(array, types.intp), generate


@intrinsic
def add_pair(_: Any, target: Any, at: Any, source: Any, index: Any) -> Any:
    """`target[at:at + 2] += source[index:index + 2]`, as one operation."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        into = _address(context, builder, target, args[0], args[1], _floats(2))
        out_of = _address(context, builder, source, args[2], args[3], _floats(2))
        total = builder.fadd(builder.load(into, align=4), builder.load(out_of, align=4))
        builder.store(total, into, align=4)

    return types.void(target, types.intp, source, types.intp), generate


def _unary(emit: Callable[..., Any], *, to_number: bool = False) -> Any:
    @intrinsic
    def operation(_: Any, a: Any) -> Any:
        result = a.item if to_number else a
        return result(a), lambda context, builder, signature, args: emit(builder, *args)

    return operation


def _binary(emit: Callable[..., Any]) -> Any:
    @intrinsic
    def operation(_: Any, a: Any, b: Any) -> Any:
        return a(a, b), lambda context, builder, signature, args: emit(builder, *args)

    return operation


def _fold(combine: Callable[..., Any]) -> Any:
    def emit(builder: Any, vector: Any) -> Any:
        lanes = range(vector.type.count)
        for step in (step for step in (8, 4, 2, 1) if step in lanes):
            mask = _order([lane ^ step for lane in lanes])
            vector = combine(builder, vector, builder.shuffle_vector(vector, vector, mask))
        return builder.extract_element(vector, _INT(0))

    return _unary(emit, to_number=True)


def _arithmetic(symbol: Any, instruction: str) -> None:
    operation = _binary(
        lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"])
    )

    @overload(symbol)
    def implement(a, b):  # type: ignore[no-untyped-def]  # numba compares it with the lambda
        return (lambda a, b: operation(a, b)) if isinstance(a, _VectorType) and a == b else None


@intrinsic
def where_above(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where a > b, and `otherwise` elsewhere, NaN included."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _choose(builder, ">", *args)

    return a(a, b, then, otherwise), generate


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


@njit(inline="always")
def aligned(count: int) -> np.ndarray:
    """Float32 zeros from the start of a cache line, so that no vector lies in two."""
    room = np.zeros(count + WIDE, np.float32)
    first = WIDE - np.int64(room.ctypes.data) // 4 % WIDE
    return room[first : first + count]


@njit(inline="always")
def aligned_rows(count: int, length: int) -> np.ndarray:
    """Float64 zeros. Each row starts a cache line, for which it may be longer than asked."""
    length += -length % LANES
    room = np.zeros(count * length + LANES)
    first = LANES - np.int64(room.ctypes.data) // 8 % LANES
    return room[first : first + count * length].reshape(count, length)
