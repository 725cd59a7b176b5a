"""Explicit SIMD for kernels, and the only module that speaks LLVM.

A vector is 32 bytes of one element type: 4 doubles, 8 floats or 16 shorts. It supports `+`, `-`, `*`, `/`
and `abs`, lane by lane, and a scalar operand is spread over the lanes. Only target-independent instructions
are used, so LLVM splits a vector on a CPU with narrower registers.

`load` and `store` take a pointer, which `at` makes from an array. Nothing is bounds-checked: arrays are padded
to whole vectors.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.core.types.common import SimpleIteratorType
from numba.extending import lower_builtin, models, register_model, type_callable

from lexpoint.kernels.compiler import helper

_BITS = 256
DOUBLES = 4
FLOATS = 8
SHORTS = 16

Vector = Any
Pointer = Any
Single = Any  # A float32.
Emit = Callable[..., Any]

intrinsic: Callable[[Emit], Emit] = extending.intrinsic  # Its stubs do not describe how kernels call one.


class VectorType(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        self.lanes = _BITS // element.bitwidth
        super().__init__(name=f"vector({element})")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        super().__init__(manager, kind, ir.VectorType(manager[kind.element].get_value_type(), kind.lanes))


def _lanes(indices: list[int]) -> Any:
    return ir.Constant(ir.VectorType(ir.IntType(32), len(indices)), indices)


def _spread(context: Any, builder: Any, value: Any, source: Any, kind: VectorType) -> Any:
    if isinstance(source, VectorType):
        return value
    empty = ir.Constant(context.get_value_type(kind), ir.Undefined)
    first = builder.insert_element(
        empty, context.cast(builder, value, source, kind.element), ir.IntType(32)(0)
    )
    return builder.shuffle_vector(first, empty, _lanes([0] * kind.lanes))


def _lanewise(emit: Emit) -> Callable[..., Any]:
    """The lowering of an operation whose operands are vectors or scalars."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_spread(context, builder, *pair, signature.return_type) for pair in pairs))

    return lower


def _vector_among(*operands: Any) -> VectorType | None:
    return next((operand for operand in operands if isinstance(operand, VectorType)), None)


def _llvm(name: str) -> Emit:
    def emit(builder: Any, *values: Any) -> Any:
        kind = values[0].type
        suffix = f"v{kind.count}{kind.element.intrinsic_name}"
        signature = ir.FunctionType(kind, [kind] * len(values))
        return builder.call(
            cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.{suffix}"), values
        )

    return emit


def _arithmetic(name: str) -> Emit:
    def emit(builder: Any, left: Any, right: Any) -> Any:
        if isinstance(left.type.element, ir.IntType):
            return getattr(builder, name)(left, right)
        # A fused multiply-add rounds once instead of twice, so it stays within every error bound.
        return getattr(builder, "f" + name)(left, right, flags=("contract",))

    return emit


def _choose(comparison: str) -> Emit:
    return lambda builder, left, right: builder.select(
        builder.fcmp_ordered(comparison, left, right), left, right
    )


def _register(function: Any, emit: Emit) -> None:
    type_callable(function)(lambda _: lambda left, right: _vector_among(left, right))
    for operands in (VectorType, VectorType), (VectorType, types.Number), (types.Number, VectorType):
        lower_builtin(function, *operands)(_lanewise(emit))


for _name, _functions in {
    "add": (operator.add, operator.iadd),
    "sub": (operator.sub, operator.isub),
    "mul": (operator.mul, operator.imul),
    "div": (operator.truediv,),
}.items():
    for _function in _functions:
        _register(_function, _arithmetic(_name))

type_callable(abs)(lambda _: lambda operand: _vector_among(operand))
lower_builtin(abs, VectorType)(_lanewise(_llvm("fabs")))


def _binary(emit: Emit) -> Callable[[Vector, Vector], Vector]:
    def typer(_: Any, left: Any, right: Any) -> Any:
        return _vector_among(left, right)(left, right), _lanewise(emit)  # type: ignore[misc]

    return intrinsic(typer)


minimum = _binary(_choose("<"))
"""The lesser in each lane; the right operand where either is NaN."""
maximum = _binary(_choose(">"))
copysign = _binary(_llvm("copysign"))


def _fold(emit: Emit) -> Callable[[Vector], Any]:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = values[0]
        while (half := vector.type.count // 2) > 0:
            low = builder.shuffle_vector(vector, vector, _lanes(list(range(half))))
            high = builder.shuffle_vector(vector, vector, _lanes(list(range(half, 2 * half))))
            vector = emit(builder, low, high)
        return builder.extract_element(vector, ir.IntType(32)(0))

    return intrinsic(lambda _, vector: (vector.element(vector), lower))


total = _fold(_arithmetic("add"))
least = _fold(_choose("<"))
greatest = _fold(_choose(">"))


@intrinsic
def totals(_: Any, *vectors: Any) -> Any:
    """The totals of four vectors of floats, as one vector of doubles."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def add_neighbours(left: Any, right: Any) -> Any:
            evens = [0, 2, 8, 10, 4, 6, 12, 14]
            picks = (_lanes(evens), _lanes([lane + 1 for lane in evens]))
            return builder.fadd(*(builder.shuffle_vector(left, right, pick) for pick in picks))

        first, second, third, fourth = cgutils.unpack_tuple(builder, values[0])
        both = add_neighbours(add_neighbours(first, second), add_neighbours(third, fourth))
        halves = (builder.shuffle_vector(both, both, _lanes([*range(start, start + 4)])) for start in (0, 4))
        return builder.fpext(builder.fadd(*halves), context.get_value_type(signature.return_type))

    return VectorType(types.float64)(types.StarArgTuple.from_types(vectors)), lower


@intrinsic
def lane_of(_: Any, vector: Any, value: Any) -> Any:
    """The first lane that equals the value, or the number of lanes if none does."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        equal = builder.fcmp_ordered("==", values[0], _spread(context, builder, values[1], value, vector))
        bits = builder.bitcast(equal, ir.IntType(vector.lanes))
        return builder.zext(builder.cttz(bits, ir.IntType(1)(0)), ir.IntType(64))

    return types.int64(vector, value), lower


@intrinsic
def lanes_below(_: Any, vector: Any, value: Any) -> Any:
    """A bit for each lane, set if the lane is less than the value, or than its lane."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        less = builder.fcmp_ordered("<", values[0], _spread(context, builder, values[1], value, vector))
        return builder.zext(builder.bitcast(less, ir.IntType(vector.lanes)), ir.IntType(64))

    return types.int64(vector, value), lower


def _conversion(element: Any, instruction: str) -> Callable[[Vector], Vector]:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(values[0], context.get_value_type(signature.return_type))

    return intrinsic(lambda _, vector: (VectorType(element)(vector), lower))


to_floats = _conversion(types.float32, "sitofp")
to_integers = _conversion(types.int32, "fptosi")


def _unary(name: str) -> Callable[[Vector], Vector]:
    return intrinsic(lambda _, vector: (vector(vector), _lanewise(_llvm(name))))


rounded, floor, ceiling, root = map(_unary, ("rint", "floor", "ceil", "sqrt"))

_SET_LANES = np.array(
    [[lane for lane in range(8) if bits >> lane & 1] + [0] * (8 - bits.bit_count()) for bits in range(256)],
    np.int32,
)
_LANE_COUNTS = np.array([bits.bit_count() for bits in range(256)], np.int32)


@intrinsic
def spread(_: Any, value: Any) -> Any:
    """A vector with the value in every lane."""
    return VectorType(value)(value), _lanewise(lambda _, vector: vector)


@intrinsic
def at(_: Any, array: Any, *index: Any) -> Any:
    """A pointer to `array[index]` in a C-ordered array, with missing indices 0. It is indexed like a row."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        # Numba's general indexing would emit ten times the instructions, and they add up in compile time.
        field = context.data_model_manager[array].get_field_position
        offset = ir.IntType(64)(0)
        for axis in range(array.ndim if len(signature.args[1]) else 0):
            if axis > 0:
                offset = builder.mul(offset, builder.extract_value(values[0], [field("shape"), axis]))
            if axis < len(signature.args[1]):
                given = builder.extract_value(values[1], axis)
                offset = builder.add(
                    offset, context.cast(builder, given, signature.args[1][axis], types.intp)
                )
        return builder.gep(builder.extract_value(values[0], field("data")), [offset])

    return types.CPointer(array.dtype)(array, types.StarArgTuple.from_types(index)), lower


def _address(context: Any, builder: Any, values: Any, kind: VectorType) -> Any:
    return builder.bitcast(builder.gep(values[0], [values[1]]), context.get_value_type(kind).as_pointer())


@intrinsic
def load(_: Any, pointer: Any, offset: Any) -> Any:
    kind = VectorType(pointer.dtype)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(
            _address(context, builder, values, kind), align=1, typ=context.get_value_type(kind)
        )

    return kind(pointer, types.intp), lower


@intrinsic
def store(_: Any, pointer: Any, offset: Any, vector: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, values, vector), align=1)

    return types.void(pointer, types.intp, VectorType(pointer.dtype)), lower


def _hide(builder: Any, value: Any) -> Any:
    return builder.asm(ir.FunctionType(value.type, [value.type]), "", "=r,0", [value], side_effect=False)


@intrinsic
def opaque(_: Any, value: Any) -> Any:
    """The same integer, of which LLVM knows nothing.

    Where a depth is seen to go up by one, LLVM steps a pointer for every array that it indexes, used or not.
    """
    return types.intp(types.intp), lambda context, builder, signature, values: _hide(builder, values[0])


class StridesType(SimpleIteratorType):
    def __init__(self) -> None:
        super().__init__("strides", types.intp)


_STRIDES = StridesType()


@register_model(StridesType)
class _StridesModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        members = [("index", types.EphemeralPointer(types.intp)), ("stop", types.intp), ("step", types.intp)]
        super().__init__(manager, kind, members)


@intrinsic
def strides(_: Any, start: Any, stop: Any, step: Any) -> Any:
    """`range` with a positive step, for short loops: LLVM cannot count its trips, and so does not unroll it."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        iterator = context.make_helper(builder, _STRIDES)
        iterator.index = cgutils.alloca_once_value(builder, values[0])
        iterator.stop, iterator.step = values[1:]
        return iterator._getvalue()

    return _STRIDES(types.intp, types.intp, types.intp), lower


@lower_builtin("iternext", _STRIDES)
@iternext_impl(RefType.UNTRACKED)
def _next_stride(context: Any, builder: Any, signature: Any, values: Any, result: Any) -> None:
    iterator = context.make_helper(builder, _STRIDES, values[0])
    index = builder.load(iterator.index)
    result.set_valid(builder.icmp_signed("<", index, iterator.stop))
    result.yield_(index)
    builder.store(_hide(builder, builder.add(index, iterator.step)), iterator.index)


lower_builtin("getiter", _STRIDES)(lambda context, builder, signature, values: values[0])


@helper
def append_lanes(indices: Pointer, count: int, lanes: int, first: int) -> int:
    """Append `first + lane` for each set bit, without a branch, and return the new count. It writes 8 entries."""
    store(indices, count, load(at(_SET_LANES, lanes), 0) + first)
    return count + at(_LANE_COUNTS)[lanes]
