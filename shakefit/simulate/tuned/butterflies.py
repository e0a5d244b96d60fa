"""Complex lanes, and their short Fourier transforms, for `unrolled` functions."""

import math
from dataclasses import dataclass

from shakefit.simulate.tuned.lanes import WIDTH, Lanes, Memory, Place


@dataclass(frozen=True)
class Complex:
    """WIDTH complex numbers. In memory, the real parts come first."""

    real: Lanes
    imag: Lanes

    @staticmethod
    def load(array: Memory, at: Place | int) -> "Complex":
        """Read what `store` writes."""
        return Complex(array[at], array[at + WIDTH])

    def store(self, array: Memory, at: Place | int) -> None:
        """Write 2 WIDTH values from `at` on."""
        array[at], array[at + WIDTH] = self.real, self.imag

    def __add__(self, other: "Complex") -> "Complex":
        return Complex(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: "Complex") -> "Complex":
        return Complex(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: "Complex | Lanes | float") -> "Complex":
        if isinstance(other, Complex):
            return self * other.real - self.over_i() * other.imag
        return Complex(self.real * other, self.imag * other)

    def conjugate(self) -> "Complex":
        """With the imaginary parts negated."""
        return Complex(self.real, -self.imag)

    def over_i(self) -> "Complex":
        """Times -i."""
        return Complex(self.imag, -self.real)

    def turned(self, cycles: float) -> "Complex":
        """Times exp(-2 pi i cycles), in a form that fuses with a sum."""
        quarters, rest = divmod(4 * cycles, 1)
        z, angle = self, rest * math.pi / 2
        for _ in range(int(quarters) % 4):
            z = z.over_i()
        return (z + z.over_i() * math.tan(angle)) * math.cos(angle) if angle else z


def dft(points: list[Complex], shift: float = 0.0) -> list[Complex]:
    """The forward transform. For a power of two, each frequency may be `shift` bins higher."""
    count = len(points)
    if count % 2:
        return _odd_dft(points)
    even, odd = dft(points[::2], shift), dft(points[1::2], shift)
    pairs = [(even[k], odd[k].turned((k + shift) / count)) for k in range(count // 2)]
    return [a + b for a, b in pairs] + [a - b for a, b in pairs]


def inverse_dft(points: list[Complex]) -> list[Complex]:
    """The inverse of `dft`, times the number of points."""
    first, *others = dft(points)
    return [first, *reversed(others)]


def _odd_dft(points: list[Complex]) -> list[Complex]:
    count, (first, *others) = len(points), points
    pairs = [(others[n] + others[~n], others[n] - others[~n]) for n in range(count // 2)]
    low, high = [sum((both for both, _ in pairs), first)], []
    for k in range(1, count // 2 + 1):
        step = 2 * math.pi * k / count
        middle = sum((both * math.cos(n * step) for n, (both, _) in enumerate(pairs, 1)), first)
        side, *sides = (
            apart * (math.sin(n * step) / math.sin(step)) for n, (_, apart) in enumerate(pairs, 1)
        )
        side = sum(sides, pairs[0][1]).over_i() * math.sin(step)
        low.append(middle + side)
        high.append(middle - side)
    return low + high[::-1]
