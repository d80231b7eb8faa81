"""Eight doubles side by side, as a value type for compiled kernels.

LLVM maps the type onto whatever the CPU has: one AVX-512 register, two of AVX2, four of NEON or SSE2.
Memory is reached through bare pointers, which check no bounds and, unlike arrays, cost no reference counting
in an inner loop. A pointer keeps nothing alive: take one only to an argument of the outermost kernel.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 8

# For annotations: the values exist only inside compiled code.
Lanes = Any
Pointer = Any

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="ivme.Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_LANES = _LanesType()
_ARRAY = types.Array(types.float64, 1, "C", readonly=True)
_POINTER = types.CPointer(types.float64)


def _define(signature: Any, emit: Callable[..., Any]) -> Callable[..., Any]:
    """Make a compiled function from `emit(builder, *arguments)`, which writes its LLVM instructions."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        # An array is passed on as the pointer to its data.
        values = [
            context.make_array(kind)(context, builder, value).data if kind == _ARRAY else value
            for kind, value in zip(signature.args, values, strict=True)
        ]
        result = emit(builder, *values)
        return context.get_dummy_value() if signature.return_type == types.none else result

    by_arity: dict[int, Callable[..., Any]] = {
        1: lambda _, a: (signature, generate),
        2: lambda _, a, b: (signature, generate),
        3: lambda _, a, b, c: (signature, generate),
        4: lambda _, a, b, c, d: (signature, generate),
    }
    function: Callable[..., Any] = intrinsic(by_arity[len(signature.args)])
    return function


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(values))
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(function, values)

    return emit


def _splat(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), value, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, WIDTH)([0] * WIDTH))


def _address(builder: Any, data: Any, offset: Any) -> Any:
    return builder.bitcast(builder.gep(data, [offset]), _VECTOR.as_pointer())


def _where_greater(builder: Any, a: Any, b: Any, if_greater: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), if_greater, otherwise)


def _greater_bits(builder: Any, a: Any, b: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered(">", a, b), ir.IntType(WIDTH))
    return builder.zext(bits, ir.IntType(64))


pointer = _define(_POINTER(_ARRAY), lambda _, data: data)
"""pointer(array): the first element of a contiguous array. It can be indexed."""
shifted = _define(_POINTER(_POINTER, types.intp), lambda b, data, i: b.gep(data, [i]))
"""shifted(pointer, offset)"""
splat = _define(_LANES(types.float64), _splat)
"""splat(value): the value in every lane."""
splat_from = _define(_LANES(_POINTER, types.intp), lambda b, data, i: _splat(b, b.load(b.gep(data, [i]))))
"""splat_from(pointer, offset): one element in every lane."""
load = _define(_LANES(_POINTER, types.intp), lambda b, data, i: b.load(_address(b, data, i), align=8))
"""load(pointer, offset)"""
store = _define(
    types.none(_POINTER, types.intp, _LANES), lambda b, data, i, v: b.store(v, _address(b, data, i), align=8)
)
"""store(pointer, offset, lanes)"""
mul_add = _define(_LANES(_LANES, _LANES, _LANES), _llvm("fmuladd"))
"""mul_add(a, b, c): a·b + c, fused where the CPU can."""
magnitude = _define(_LANES(_LANES), _llvm("fabs"))
"""magnitude(a): |a|."""
root = _define(_LANES(_LANES), _llvm("sqrt"))
"""root(a): √a."""
larger = _define(_LANES(_LANES, _LANES), lambda b, x, y: _where_greater(b, x, y, x, y))
"""larger(a, b); b where either is NaN."""
where_greater = _define(_LANES(_LANES, _LANES, _LANES, _LANES), _where_greater)
"""where_greater(a, b, if_greater, otherwise)"""
greater_bits = _define(types.int64(_LANES, _LANES), _greater_bits)
"""greater_bits(a, b): an integer whose bit k is set where lane k of a exceeds that of b."""
lowest_bit = _define(types.int64(types.int64), lambda b, bits: b.cttz(bits, ir.IntType(1)(1)))
"""lowest_bit(bits): the place of the lowest bit that is set. One must be."""


def _overload_operator(symbol: Callable[..., Any], instruction: str) -> None:
    apply = _define(_LANES(_LANES, _LANES), lambda builder, a, b: getattr(builder, instruction)(a, b))
    overload(symbol)(lambda a, b: (lambda a, b: apply(a, b)) if a == b == _LANES else None)


_overload_operator(operator.add, "fadd")
_overload_operator(operator.sub, "fsub")
_overload_operator(operator.mul, "fmul")
_overload_operator(operator.truediv, "fdiv")
