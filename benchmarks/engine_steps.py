"""Where the tuned engine's time goes on the V5 study, and how near the processor's limit it is.

python benchmarks/engine_steps.py [--events N]

The engine's kernel is compiled again with the processor's cycle counter around each step. The
limit counts the vector arithmetic of the transforms and the oscillators, at the rate that a loop of
independent multiply-adds reaches on this machine.
"""

import argparse
import time

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from shakefit.compiled import subkernel
from shakefit.simulate.chunk import Chunk, simulate_chunk
from shakefit.simulate.tuned import lanes, measuring, sites
from shakefit.simulate.tuned.lanes import Lanes, Memory
from shakefit.simulate.tuned.unrolling import unrolled
from shakefit.study.loading import load_study

STEPS = {
    "Oscillators, PGA and PGV": ["find_peaks"],
    "Fourier transforms": ["add_filtered"],
    "Noise and its envelope": ["group_noise"],
    "Subfaults' spectra and their grouping": ["subfault_power", "split_into_groups", "sum_power"],
    "Filters": ["fill_gain"],
    "Arias intensity and durations": ["stretches_of", "energy_and_spans"],
}
NAMES = [name for names in STEPS.values() for name in names]
TICKS = np.zeros(len(NAMES))
# The sums of N log2 N over the transforms, and of N over the records.
WORK = np.zeros(2)
# A real transform takes 2 N log2 N operations; an oscillator's step, 6 or 7 vector instructions.
OPERATIONS_A_POINT, INSTRUCTIONS_A_STEP = 2.0, 6.5
CHAINS = 12
Chains = tuple[(Lanes,) * CHAINS]


@intrinsic
def ticks(_):
    def emit(_, builder, *__):
        kind = ir.FunctionType(ir.IntType(64), [])
        counter = cgutils.get_or_insert_function(builder.module, kind, "llvm.readcyclecounter")
        return builder.call(counter, [])

    return numba.int64(), emit


@intrinsic
def add_at(_, address, amount):
    def emit(_, builder, __, arguments):
        place = builder.inttoptr(arguments[0], ir.DoubleType().as_pointer())
        builder.store(builder.fadd(builder.load(place), arguments[1]), place)

    return numba.void(numba.int64, numba.float64), emit


def home_of(name):
    return sites if hasattr(sites, name) else measuring


def counted(name):
    step, address = getattr(home_of(name), name), TICKS.ctypes.data + 8 * NAMES.index(name)
    work = WORK.ctypes.data
    is_transform, is_recursion = name in STEPS["Fourier transforms"], name == "find_peaks"

    @numba.njit
    def timed_step(*arguments):
        start = ticks()
        result = step(*arguments)
        add_at(address, ticks() - start)
        return result

    @numba.njit
    def transform(*arguments):
        size, is_last = arguments[0].size, arguments[-1]
        add_at(work, (1 + is_last) * size * np.log2(size))
        return timed_step(*arguments)

    @numba.njit
    def recursion(*arguments):
        add_at(work + 8, arguments[1].size * arguments[0].measure_of.size / lanes.WIDTH)
        return timed_step(*arguments)

    return transform if is_transform else recursion if is_recursion else timed_step


@unrolled
def loaded(array: Memory) -> Chains:
    return tuple(array[at] for at in range(CHAINS))


@unrolled
def multiplied(chains: Chains, x: Lanes) -> Chains:
    return tuple(chain * x + x for chain in chains)


@unrolled
def keep(chains: Chains, array: Memory) -> None:
    array[0] = sum(chains[1:], chains[0])


@numba.njit
def multiply_adds(count, out):
    chains = loaded(out)
    for _ in range(count):
        chains = multiplied(chains, out[0])
    keep(chains, out)
    return CHAINS * count


@numba.njit
def now():
    return ticks()


def seconds_an_instruction():
    multiply_adds(1, np.full(32, 0.5, np.float32))
    start = time.process_time()
    count = multiply_adds(20_000_000, np.full(32, 0.5, np.float32))
    return (time.process_time() - start) / count


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--events", type=int, default=10, help="events a magnitude")
    events = range(parser.parse_args().events)
    for name in NAMES:
        setattr(home_of(name), name, counted(name))
    sites.fill_row = subkernel(measuring.fill_row.py_func)
    sites._run_sites = subkernel(sites._run_sites.py_func)
    study = load_study("groningen-v5")
    simulate_chunk(study, Chunk("Ca", 0, 2.0, range(1)))
    TICKS[:], WORK[:] = 0, 0

    first, start = now(), time.process_time()
    spectra = sum(
        len(simulate_chunk(study, Chunk("Ca", index, magnitude, events)))
        for index, magnitude in enumerate(study.events.magnitudes)
    )
    shares = dict(zip(NAMES, TICKS / (now() - first), strict=True))
    each_us = 1e6 * (time.process_time() - start) / spectra
    print(f"{each_us:.0f} us of CPU a spectrum, over {spectra:,} spectra")
    for label, names in STEPS.items():
        print(f"{sum(shares[name] for name in names):4.0%}  {label}")
    print(f"{1 - sum(shares.values()):4.0%}  Python and the rest: ruptures, geometry, tables")

    instructions = OPERATIONS_A_POINT * WORK[0] / lanes.WIDTH + INSTRUCTIONS_A_STEP * WORK[1]
    limit_us = 1e6 * seconds_an_instruction() * instructions / spectra
    print(
        f"Transforms and oscillators over whole records: {instructions / spectra:,.0f} vector "
        f"instructions a spectrum, or {limit_us:.0f} us at the processor's limit. "
        f"The engine takes {each_us / limit_us:.1f} times that."
    )


if __name__ == "__main__":
    main()
