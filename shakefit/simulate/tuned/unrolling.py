"""Functions of vector lanes that kernels can call.

Compilers do not vectorise a recursion in time across oscillators, or a Fourier transform across
its interleaved parts. A function marked `unrolled` runs once, while its caller is compiled: each
operation on its lanes leaves an instruction, and its loops and lists leave none.

This uses numba's low-level extension interface, which is why pyproject.toml bounds numba's version.
"""

import inspect
from collections.abc import Callable
from typing import Any, get_args

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from shakefit.arrays import Singles
from shakefit.compiled import subkernel
from shakefit.simulate.tuned.lanes import VECTOR, WIDTH, Lanes, Memory, Wholes, spread


class _LanesType(types.Type):
    pass


_LANES = _LanesType("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, VECTOR)


def unrolled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Let kernels call a function of `Lanes`, `Wholes` and `Memory`.

    For these a kernel passes a float, an integer and an array; for a plain `int`, a constant. The
    function returns None, Lanes or a tuple of them, which the kernel can only pass on.
    """
    parameters = inspect.signature(function).parameters.values()
    is_constant = [parameter.annotation is int for parameter in parameters]
    returned = function.__annotations__["return"]
    count = len(get_args(returned))
    result = types.UniTuple(_LANES, count) if count else _LANES if returned else types.none

    def emit(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
        builder.has_avx512 = "+avx512dq" in context.codegen().magic_tuple()[2]
        _align_stack(builder)
        given = zip(signature.args[0], cgutils.unpack_tuple(builder, packed[0]), strict=True)
        arguments = [
            kind.literal_value if constant else _traced(context, builder, kind, value)
            for constant, (kind, value) in zip(is_constant, given, strict=True)
        ]
        outcome = function(*arguments)
        if count:
            return context.make_tuple(builder, result, [lanes.value for lanes in outcome])
        return outcome.value if returned else context.get_dummy_value()

    def typed(_: Any, *kinds: Any) -> Any:
        return result(types.StarArgTuple.from_types(kinds)), emit

    # A kernel's cache lapses with the modules of the functions that it names.
    typed.__name__, typed.__module__ = function.__name__, function.__module__
    return intrinsic(prefer_literal=any(is_constant))(typed)


def _traced(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.BaseTuple):
        parts = zip(kind, cgutils.unpack_tuple(builder, value), strict=True)
        return tuple(_traced(context, builder, *part) for part in parts)
    if isinstance(kind, types.Array):
        assert kind.layout == "C" and kind.dtype in (types.float32, types.int64)
        return Memory(builder, context.make_array(kind)(context, builder, value).data)
    if isinstance(kind, types.Integer):
        return Wholes(builder, context.cast(builder, value, kind, types.int64))
    if isinstance(kind, types.Float):
        value = spread(builder, context.cast(builder, value, kind, types.float32))
    return Lanes(builder, value)


def _align_stack(builder: Any) -> None:
    """Vectors that spill from the registers straddle cache lines, unless the stack holds one."""
    with builder.goto_entry_block():
        slot = builder.alloca(VECTOR)
        builder.asm(ir.FunctionType(ir.VoidType(), [slot.type]), "", "r", [slot], side_effect=True)


@unrolled
def same(value: Lanes) -> Lanes:
    """A float, in every lane."""
    return value


@unrolled
def fill(array: Memory, at: Wholes, value: Lanes) -> None:
    """Write WIDTH values."""
    array[at] = value


def _folding(join: Callable[[Lanes, Lanes], Lanes]) -> Callable[[Any], Any]:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return Lanes(builder, *values).folded(join)

    return intrinsic(lambda _, lanes: (types.float32(_LANES), emit))


total, largest = _folding(Lanes.__add__), _folding(Lanes.at_least)
"""The sum and the largest of the lanes, as a float32."""


@subkernel
def aligned(size: int) -> Singles:
    """An empty array that starts on a cache line, so that no vector straddles two."""
    room = np.empty(size + WIDTH, np.float32)
    start = -np.int64(room.ctypes.data // 4) % WIDTH
    return room[start : start + size]


def aligned_copy(values: Any) -> Singles:
    """The values in an `aligned` array, for Python to make tables with."""
    copy = aligned.py_func(np.size(values)).reshape(np.shape(values))  # type: ignore[attr-defined]
    copy[:] = values
    return copy
