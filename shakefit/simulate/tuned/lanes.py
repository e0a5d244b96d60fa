"""Sixteen numbers in a vector register, as `unrolled` functions see them.

Each operation leaves an instruction, which LLVM maps onto whatever vector unit the machine has.
Arrays are flat and contiguous, and no place in them is checked.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from llvmlite import ir
from numba.core import cgutils

WIDTH = 16
VECTOR = ir.VectorType(ir.FloatType(), WIDTH)

_INT32, _INT64 = (ir.VectorType(ir.IntType(bits), WIDTH) for bits in (32, 64))
# Numba lets LLVM reorder any arithmetic that has no flags of its own.
_AS_WRITTEN = ("nsz",)
_LARGER_MAGNITUDE, _USUAL_ROUNDING = cgutils.int32_t(0b1011), cgutils.int32_t(4)


@dataclass(frozen=True)
class Lanes:
    """WIDTH float32 values. A product remembers its `factors`, to be fused with a sum."""

    builder: Any
    value: Any
    factors: tuple[Any, Any] | None = None

    def __add__(self, other: "Lanes | float") -> "Lanes":
        other = self._as_lanes(other)
        if other.factors:
            return self._call("llvm.fmuladd.v16f32", *other.factors, self.value)
        if self.factors:
            return other + self
        return Lanes(self.builder, self.builder.fadd(self.value, other.value, flags=_AS_WRITTEN))

    def __neg__(self) -> "Lanes":
        negated = self.factors and (self.builder.fneg(self.factors[0]), self.factors[1])
        return Lanes(self.builder, self.builder.fneg(self.value), negated)

    def __sub__(self, other: "Lanes | float") -> "Lanes":
        return self + -other

    def __mul__(self, other: "Lanes | float") -> "Lanes":
        factors = self.value, self._as_lanes(other).value
        return Lanes(self.builder, self.builder.fmul(*factors, flags=_AS_WRITTEN), factors)

    def __abs__(self) -> "Lanes":
        return self._call("llvm.fabs.v16f32", self.value)

    def sqrt(self) -> "Lanes":
        """Each lane's square root."""
        return self._call("llvm.sqrt.v16f32", self.value)

    def at_least(self, other: "Lanes | float") -> "Lanes":
        """The larger of the two in each lane."""
        return self._chosen(">", other)

    def at_most(self, other: "Lanes | float") -> "Lanes":
        """The smaller of the two in each lane."""
        return self._chosen("<", other)

    def raised_to(self, other: "Lanes") -> "Lanes":
        """max(self, |other|), where no lane of this is negative."""
        if not self.builder.has_avx512:
            return self.at_least(abs(other))
        settings = _LARGER_MAGNITUDE, self.value, ir.IntType(WIDTH)(-1), _USUAL_ROUNDING
        return self._call("llvm.x86.avx512.mask.range.ps.512", self.value, other.value, *settings)

    def shuffled(self, other: "Lanes", order: Iterable[int]) -> "Lanes":
        """These lanes of the two vectors, laid end to end."""
        mixed = self.builder.shuffle_vector(self.value, other.value, _INT32(list(order)))
        return Lanes(self.builder, mixed)

    def folded(self, join: Callable[["Lanes", "Lanes"], "Lanes"]) -> Any:
        """The float32 that is left when all the lanes are joined."""
        lanes = self
        for apart in (8, 4, 2, 1):
            lanes = join(lanes, lanes.shuffled(lanes, (lane ^ apart for lane in range(WIDTH))))
        return self.builder.extract_element(lanes.value, cgutils.int32_t(0))

    def counting(self) -> "Lanes":
        """0, 1, 2 and so on."""
        return Lanes(self.builder, VECTOR([float(lane) for lane in range(WIDTH)]))

    def truncated(self) -> "Wholes":
        """The whole part of each lane."""
        return Wholes(self.builder, self.builder.fptosi(self.value, _INT32))

    def bits(self) -> "Wholes":
        """The same bits, as int32."""
        return Wholes(self.builder, self.builder.bitcast(self.value, _INT32))

    def _as_lanes(self, other: "Lanes | float") -> "Lanes":
        return other if isinstance(other, Lanes) else Lanes(self.builder, VECTOR(float(other)))

    def _chosen(self, comparison: str, other: "Lanes | float") -> "Lanes":
        both = self.value, self._as_lanes(other).value
        wanted = self.builder.fcmp_ordered(comparison, *both)
        return Lanes(self.builder, self.builder.select(wanted, *both))

    def _call(self, name: str, *values: Any) -> "Lanes":
        kind = ir.FunctionType(VECTOR, [value.type for value in values])
        function = cgutils.get_or_insert_function(self.builder.module, kind, name)
        return Lanes(self.builder, self.builder.call(function, values))


@dataclass(frozen=True)
class Wholes:
    """One int64, or WIDTH of int32 or int64. They wrap round, and `>>` takes them as unsigned."""

    builder: Any
    value: Any

    def __add__(self, other: "Wholes | int | list[int]") -> "Wholes":
        return self._with("add", other)

    def __sub__(self, other: "Wholes | int") -> "Wholes":
        return self._with("sub", other)

    def __mul__(self, other: int) -> "Wholes":
        return self._with("mul", other)

    def __and__(self, other: int) -> "Wholes":
        return self._with("and_", other)

    def __xor__(self, other: "Wholes") -> "Wholes":
        return self._with("xor", other)

    def __lshift__(self, other: int) -> "Wholes":
        return self._with("shl", other)

    def __rshift__(self, other: int) -> "Wholes":
        return self._with("lshr", other)

    def spread(self) -> "Wholes":
        """The one int64, in every lane."""
        return Wholes(self.builder, spread(self.builder, self.value))

    def halves(self) -> tuple["Wholes", "Wholes"]:
        """The low and the high 32 bits of each int64."""
        # Every machine that numba serves is little-endian. As floats, each half is one shuffle.
        both = self.builder.bitcast(self.value, ir.VectorType(ir.FloatType(), 2 * WIDTH))
        low, high = (
            self.builder.shuffle_vector(both, both, _INT32(list(range(first, 2 * WIDTH, 2))))
            for first in (0, 1)
        )
        return Lanes(self.builder, low).bits(), Lanes(self.builder, high).bits()

    def real(self) -> Lanes:
        """The nearest float32 values, of signed int32."""
        return Lanes(self.builder, self.builder.sitofp(self.value, VECTOR))

    def as_bits(self) -> Lanes:
        """The float32 values that have these bits."""
        return Lanes(self.builder, self.builder.bitcast(self.value, VECTOR))

    def _with(self, operation: str, other: "Wholes | int | list[int]") -> "Wholes":
        value = other.value if isinstance(other, Wholes) else self.value.type(other)
        return Wholes(self.builder, getattr(self.builder, operation)(self.value, value))


Place = Wholes
"""For annotations: one int64, which is a place in an array or a distance between two."""


@dataclass(frozen=True)
class Memory:
    """An array. `array[at]` is the WIDTH float32 values from `at` on."""

    builder: Any
    data: Any

    def __getitem__(self, at: Place | int) -> Lanes:
        return Lanes(self.builder, self.builder.load(self._vector_at(at), align=4))

    def __setitem__(self, at: Place | int, lanes: Lanes) -> None:
        self.builder.store(lanes.value, self._vector_at(at), align=4)

    def spread(self, at: Place | int) -> Lanes:
        """One float32 value, in every lane."""
        return Lanes(self.builder, spread(self.builder, self.builder.load(self._address(at))))

    def place(self, at: Place | int) -> Place:
        """One int64 value."""
        return Place(self.builder, self.builder.load(self._address(at)))

    def pairs(self, entries: Wholes) -> tuple[Lanes, Lanes]:
        """array[entry] and array[entry + 1] in each lane."""
        builder, both = self.builder, _INT64(None)
        for lane in map(cgutils.int32_t, range(WIDTH)):
            address = builder.gep(self.data, [builder.extract_element(entries.value, lane)])
            pair = builder.load(builder.bitcast(address, ir.IntType(64).as_pointer()), align=4)
            both = builder.insert_element(both, pair, lane)
        low, high = Wholes(builder, both).halves()
        return low.as_bits(), high.as_bits()

    def _address(self, at: Place | int) -> Any:
        index = at.value if isinstance(at, Place) else cgutils.intp_t(at)
        return self.builder.gep(self.data, [index])

    def _vector_at(self, at: Place | int) -> Any:
        return self.builder.bitcast(self._address(at), VECTOR.as_pointer())


def spread(builder: Any, value: Any) -> Any:
    """The instructions that put one value in every lane."""
    empty = ir.VectorType(value.type, WIDTH)(None)
    first = builder.insert_element(empty, value, cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, _INT32(0))


def transposed(rows: list[Lanes]) -> list[Lanes]:
    """The columns of WIDTH rows."""
    # Each round is one instruction a row. It mixes two rows by values, pairs, or groups of four.
    for apart, low, shift in (
        (1, [start + at for start in range(0, WIDTH, 4) for at in (0, WIDTH, 1, WIDTH + 1)], 2),
        (2, [start + at for start in range(0, WIDTH, 4) for at in (0, 1, WIDTH, WIDTH + 1)], 2),
        (4, [start + at for start in range(0, 2 * WIDTH, 8) for at in range(4)], 4),
        (8, [start + at for start in range(0, 2 * WIDTH, 8) for at in range(4)], 4),
    ):
        high = [place + shift for place in low]
        rows = [
            rows[n & ~apart].shuffled(rows[n | apart], high if n & apart else low)
            for n in range(WIDTH)
        ]
    return [rows[start + at] for start in range(0, WIDTH, 4) for at in (0, 2, 1, 3)]
