"""Sixteen numbers that kernels treat as one, so that their arithmetic is always vectorised.

Lanes are an LLVM vector, which the compiler splits to fit whatever processor it runs on. They
take + - * /, comparisons, the functions below and those of `elementary`; a plain number beside
them takes their precision. They live in C-ordered arrays whose last axis has the length LANES.
"""

from __future__ import annotations

import math
import operator
from typing import Any, Callable

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike

from .elementary import exp, floor, log, maximum, minimum, sin, sqrt, take

LANES = 16
_INDEX = ir.IntType(32)
Emitter = Callable[..., Any]


def aligned(shape: tuple[int, ...], dtype: DTypeLike, zeroed: bool = False) -> np.ndarray:
    """An array (*shape, LANES) that starts on a cache line, so that no load straddles two."""
    size = math.prod(shape) * LANES * np.dtype(dtype).itemsize
    buffer = (np.zeros if zeroed else np.empty)(size + 64, np.uint8)
    return np.ndarray((*shape, LANES), dtype, buffer, -buffer.ctypes.data % 64)


def batches_for(count: int) -> int:
    return -(-count // LANES)


class LanesType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"lanes({dtype})")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: LanesType) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, LANES))


def _common(*operands: Any) -> Any:
    """The one lanes type among the operands, if the others are plain numbers."""
    found = {operand for operand in operands if not isinstance(operand, types.Number)}
    return found.pop() if len(found) == 1 and isinstance(next(iter(found)), LanesType) else None


def _spread(context: Any, builder: Any, value: Any, given: Any, lanes: LanesType) -> Any:
    if isinstance(given, LanesType):
        return value
    empty = ir.Constant(context.get_value_type(lanes), ir.Undefined)
    number = context.cast(builder, value, given, lanes.dtype)
    first = builder.insert_element(empty, number, _INDEX(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_INDEX, LANES), None))


def _convert(builder: Any, value: Any, element: Any) -> Any:
    """Between bytes, singles and doubles."""
    source, target = value.type.element, ir.VectorType(element, LANES)
    if source == element:
        return value
    if isinstance(source, ir.IntType):
        return builder.uitofp(value, target)
    if isinstance(element, ir.IntType):
        return builder.trunc(builder.fptosi(value, ir.VectorType(_INDEX, LANES)), target)
    return (builder.fpext if element == ir.DoubleType() else builder.fptrunc)(value, target)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, values[0])
    pairs = zip(cgutils.unpack_tuple(builder, values[1]), index_type)
    index = [context.cast(builder, value, given, types.intp) for value, given in pairs]
    index.append(context.get_constant(types.intp, 0))
    shape = cgutils.unpack_tuple(builder, array.shape)
    # A last axis known at compile time turns a multiplication into a shift.
    shape[-1] = context.get_constant(types.intp, LANES)
    strides = cgutils.unpack_tuple(builder, array.strides)
    pointer = cgutils.get_item_pointer2(
        context, builder, array.data, shape, strides, "C", index, False, context.enable_boundscheck
    )
    element = context.get_value_type(array_type.dtype)
    return builder.bitcast(pointer, ir.VectorType(element, LANES).as_pointer())


def _holds_lanes(array: Any, index: Any) -> bool:
    return isinstance(array, types.Array) and array.layout == "C" and array.ndim == len(index) + 1


def _lanes_of(array: Any) -> LanesType:
    return LanesType(types.float64 if array.dtype == types.float64 else types.float32)


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """`array[index]`, for a tuple over all axes but the last. Bytes become single precision."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        stored = builder.load(_address(context, builder, signature, values), align=1)
        return _convert(builder, stored, context.get_value_type(signature.return_type.dtype))

    return (_lanes_of(array)(array, index), lower) if _holds_lanes(array, index) else None


@intrinsic
def store(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    """`array[index] = lanes`, converted to the array's type."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value = _spread(context, builder, values[2], lanes, _lanes_of(array))
        converted = _convert(builder, value, context.get_value_type(array.dtype))
        builder.store(converted, _address(context, builder, signature, values), align=1)
        return context.get_dummy_value()

    return (types.none(array, index, lanes), lower) if _holds_lanes(array, index) else None


@intrinsic
def like(typing: Any, array: Any, value: Any) -> Any:
    """A number, or other lanes, as lanes of the array's precision."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = signature.return_type
        spread = _spread(context, builder, values[1], value, lanes)
        return _convert(builder, spread, context.get_value_type(lanes.dtype))

    return _lanes_of(array)(array, value), lower


@intrinsic
def where(typing: Any, condition: Any, yes: Any, no: Any) -> Any:
    """As in NumPy. At least one of the two choices must be lanes."""
    lanes = _common(yes, no)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        choices = (_spread(context, builder, *pair, lanes) for pair in zip(values[1:], (yes, no)))
        return builder.select(values[0], *choices)

    return (lanes(condition, yes, no), lower) if lanes else None


def _define_binary(function: Any, emit: Emitter, compares: bool = False) -> None:
    @type_callable(function)
    def result_type(context: Any) -> Any:
        def typer(a: Any, b: Any) -> Any:
            lanes = _common(a, b)
            return LanesType(types.boolean) if compares and lanes else lanes

        return typer

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = _common(*signature.args)
        pairs = zip(values, signature.args)
        return emit(builder, *(_spread(context, builder, *pair, lanes) for pair in pairs))

    for operands in ((LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)):
        lower_builtin(function, *operands)(lower)


def _define_unary(function: Any, emit: Emitter) -> None:
    type_callable(function)(lambda context: lambda x: _common(x))
    lower_builtin(function, LanesType)(lambda context, builder, _, values: emit(builder, *values))


def _arithmetic(instruction: str) -> Emitter:
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",))


def _comparison(symbol: str) -> Emitter:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def _extreme(symbol: str) -> Emitter:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(symbol, a, b), a, b)


def _native(name: str) -> Emitter:
    def emit(builder: Any, x: Any) -> Any:
        full_name = f"llvm.{name}.v{LANES}{x.type.element.intrinsic_name}"
        prototype = ir.FunctionType(x.type, [x.type])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, prototype, full_name), [x]
        )

    return emit


_add, _multiply = _arithmetic("fadd"), _arithmetic("fmul")


def _constant(vector: Any, value: float) -> Any:
    return ir.Constant(vector, [vector.element(value)] * LANES)


def _polynomial(builder: Any, x: Any, coefficients: list[float]) -> Any:
    total = _constant(x.type, coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        total = _add(builder, _multiply(builder, total, x), _constant(x.type, coefficient))
    return total


def _layout(x: Any) -> tuple[Any, int, int]:
    """The integers as wide as x, the bits of its fraction, and the bias of its exponent."""
    width, fraction, bias = (64, 52, 1023) if x.type.element == ir.DoubleType() else (32, 23, 127)
    return ir.VectorType(ir.IntType(width), LANES), fraction, bias


def _exp(builder: Any, x: Any) -> Any:
    """2 to a whole power, times a Taylor series. LLVM's own would call libm for each lane."""
    integers, fraction, bias = _layout(x)
    power = _multiply(builder, x, _constant(x.type, 1 / math.log(2)))
    # Stopping well short of underflow keeps slow subnormal numbers out of later products.
    power = _extreme(">")(builder, power, _constant(x.type, -(bias // 4)))
    power = _extreme("<")(builder, power, _constant(x.type, bias - 1))
    whole = _native("rint")(builder, power)
    series = [math.log(2) ** n / math.factorial(n) for n in range(13 if fraction > 23 else 7)]
    biased = builder.add(builder.fptosi(whole, integers), _constant(integers, bias))
    scale = builder.bitcast(builder.shl(biased, _constant(integers, fraction)), x.type)
    return _multiply(builder, scale, _polynomial(builder, builder.fsub(power, whole), series))


def _log(builder: Any, x: Any) -> Any:
    """For x > 0: the binary exponent, plus the atanh series of a mantissa near 1."""
    integers, fraction, bias = _layout(x)
    bits, shift = builder.bitcast(x, integers), _constant(integers, fraction)
    root_half = builder.bitcast(_constant(x.type, math.sqrt(0.5)), integers)
    exponent = builder.ashr(builder.sub(bits, root_half), shift)
    mantissa = builder.bitcast(builder.sub(bits, builder.shl(exponent, shift)), x.type)
    one = _constant(x.type, 1.0)
    ratio = builder.fdiv(builder.fsub(mantissa, one), builder.fadd(mantissa, one))
    series = [2 / (2 * n + 1) for n in range(10 if fraction > 23 else 5)]
    rest = _multiply(builder, ratio, _polynomial(builder, builder.fmul(ratio, ratio), series))
    whole = _multiply(builder, builder.sitofp(exponent, x.type), _constant(x.type, math.log(2)))
    return _add(builder, whole, rest)


def _sin(builder: Any, x: Any) -> Any:
    """The Taylor series within a quarter turn of 0, with the sign of the half turns taken off."""
    integers, fraction, _ = _layout(x)
    turns = _multiply(builder, x, _constant(x.type, 1 / math.pi))
    whole = _native("rint")(builder, turns)
    rest = builder.fsub(turns, whole)
    odd = builder.trunc(builder.fptosi(whole, integers), ir.VectorType(ir.IntType(1), LANES))
    rest = builder.select(odd, builder.fneg(rest), rest)
    terms = range(10 if fraction > 23 else 6)
    series = [(-1) ** n * math.pi ** (2 * n + 1) / math.factorial(2 * n + 1) for n in terms]
    return _multiply(builder, rest, _polynomial(builder, builder.fmul(rest, rest), series))


@type_callable(take)
def _type_take(context: Any) -> Any:
    return lambda table, index: _common(index)


@lower_builtin(take, types.Array, LanesType)
def _lower_take(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    table_type, lanes = signature.args
    table = context.make_array(table_type)(context, builder, values[0])
    indices = builder.fptosi(values[1], ir.VectorType(context.get_value_type(types.intp), LANES))
    result = values[1]
    for lane in map(_INDEX, range(LANES)):
        index = [builder.extract_element(indices, lane)]
        pointer = cgutils.get_item_pointer(
            context, builder, table_type, table, index, boundscheck=context.enable_boundscheck
        )
        entry = context.cast(builder, builder.load(pointer), table_type.dtype, lanes.dtype)
        result = builder.insert_element(result, entry, lane)
    return result


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define_binary(getattr(operator, _name), _arithmetic(_instruction))
    _define_binary(getattr(operator, "i" + _name), _arithmetic(_instruction))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define_binary(getattr(operator, _name), _comparison(_symbol), compares=True)
_define_binary(minimum, _extreme("<"))
_define_binary(maximum, _extreme(">"))
_define_unary(abs, _native("fabs"))
_define_unary(floor, _native("floor"))
_define_unary(sqrt, _native("sqrt"))
_define_unary(exp, _exp)
_define_unary(log, _log)
_define_unary(sin, _sin)
