"""The tuned engine's own numerics, against the libraries that they stand in for."""

import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from shakefit.measures.time_series import Accelerogram
from shakefit.model import spectrum
from shakefit.model.stochastic import Synthesis
from shakefit.simulate.engine import simulate_motions
from shakefit.simulate.events import study_event
from shakefit.simulate.motions import measure
from shakefit.simulate.tuned import (
    convolution,
    elementary,
    filters,
    gains,
    grouping,
    noise,
    synthesis,
)
from shakefit.simulate.tuned.lanes import WIDTH, Memory, Place
from shakefit.simulate.tuned.measuring import tuned_measures
from shakefit.simulate.tuned.unrolling import unrolled
from shakefit.study.loading import load_study

V5 = load_study("groningen-v5")


def fenced(values):
    """Vector loads and stores are unchecked, so the values lie between NaNs."""
    return np.pad(np.asarray(values, np.float32), 64, constant_values=np.nan)[64:-64]


def is_whole_fence(array):
    return np.isnan(array.base[:64]).all() and np.isnan(array.base[-64:]).all()


@unrolled
def _elementary(table: Memory, at: Place, row: Place) -> None:
    table[at], table[at + row] = elementary.exp(table[at]), elementary.log(table[at + row])
    table[at + row * 2], table[at + row * 3] = elementary.sine_cosine(table[at + row * 2])


@numba.njit(fastmath=True)
def apply_elementary(table):
    for at in range(0, table.shape[1], WIDTH):
        _elementary(table, at, table.shape[1])


def test_elementary_functions_match_numpy():
    angles = np.linspace(-np.pi, np.pi, 2000)
    table = np.float32([np.linspace(-50, 20, 2000), np.geomspace(1e-35, 1e9, 2000), angles, angles])
    x = table.astype(float)
    apply_elementary(table)
    assert_allclose(table[0], np.exp(x[0]), rtol=3e-6)
    assert_allclose(table[1], np.log(x[1]), rtol=3e-7, atol=6e-7)
    assert_allclose(table[2:], [np.sin(x[2]), np.cos(x[2])], atol=2e-6)


def test_bits_are_the_published_splitmix64_sequence():
    found = [int(noise.random_bits(np.uint64(1234567), position)) for position in range(3)]
    assert found == [6457827717110365317, 3203168211198807973, 9817491932198370423]


def normals(key, count):
    """Box and Muller's, from SplitMix64, in float64."""
    z = np.uint64(key) + np.arange(1, count // 2 + 2, dtype=np.uint64) * np.uint64(
        0x9E3779B97F4A7C15
    )
    z = (z ^ z >> 30) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> 27) * np.uint64(0x94D049BB133111EB)
    z ^= z >> 31
    radius = np.sqrt(-2 * np.log(((z >> 33) + 0.5) / 2**31))
    angle = z.astype(np.uint32).view(np.int32) * np.pi / 2**31
    return (radius * [np.cos(angle), np.sin(angle)]).T.ravel()[:count]


@pytest.mark.parametrize("seed", range(12))
def test_a_groups_noise_is_the_normals_under_its_bursts(seed):
    generator = np.random.default_rng(seed)
    count, shortest = [1, 2, 30][seed % 3], [32, 79, 700, 5000][seed % 4]
    starts, lengths = generator.integers([0, shortest], [900, 3 * shortest], (count, 2)).T.copy()
    energy, lead = generator.random(count), int(generator.integers(40))
    cumulative, end = synthesis.window_energy(Synthesis()), (starts + lengths).max()
    out = fenced(np.full(lead + end + synthesis.NOISE_MARGIN, np.nan))
    arguments = starts, lengths, energy, np.arange(count), lead, out
    scale = synthesis.group_noise(np.uint64(seed), fenced(cumulative), *arguments)

    width = max(1, lengths.min() // synthesis.BINS_PER_WINDOW)
    through = (np.arange(0, end + width, width) - starts[:, None]) / lengths[:, None]
    passed = np.interp(through * (cumulative.size - 2), np.arange(cumulative.size), cumulative)
    variance = np.repeat(energy @ np.diff(passed) / energy.sum() / width, width)[:end]
    expected = np.r_[np.zeros(lead), normals(seed, end) * variance**0.5, np.zeros(32)]
    assert_allclose(out, expected, atol=3e-4 * expected.max())
    assert is_whole_fence(out)
    if count == 1:
        assert scale**2 * np.sum(expected**2) == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize("bins", [17, 145, 20_001])
def test_gains_are_geometric_between_the_nodes(bins):
    generator = np.random.default_rng(bins)
    node_bins = np.geomspace(0.7, bins - 1, 40)
    ln_common, power = np.zeros((2, 48), np.float32)
    ln_common[:40], power[:40] = -20 * generator.random(40), generator.random(40)
    room = gains.room_for_gains(node_bins, bins, 48)
    room = room._replace(by_bin=fenced(room.by_bin))
    gains.fill_gain(room, 3.0, ln_common, power)
    ln_gain = np.interp(np.arange(1, bins), node_bins, ln_common[:40] + np.log(power[:40]) / 2)
    margin = np.zeros(convolution.GAIN_MARGIN)
    assert_allclose(room.by_bin, np.r_[margin, 0, 3 * np.exp(ln_gain), margin], rtol=2e-5)
    assert is_whole_fence(room.by_bin)


def test_noise_is_normal_white_and_independent_between_keys():
    first, second = normals(7, 1_000_000), normals(8, 1_000_000)
    assert stats.ks_2samp(first, np.random.default_rng(0).standard_normal(10**6)).pvalue > 0.01
    assert np.mean(np.abs(first) > 3.5) == pytest.approx(2 * stats.norm.sf(3.5), rel=0.15)
    pairs = [(first[:-lag], first[lag:]) for lag in (1, 2, 16)]
    pairs += [(first, second), (first[::2] ** 2, first[1::2] ** 2)]
    assert max(abs(np.corrcoef(*pair)[0, 1]) for pair in pairs) < 0.005


def assert_measured_as_in_float64(acceleration, dt, periods, damping=0.05, rtol=1e-4):
    record = Accelerogram(acceleration, dt)
    [found] = tuned_measures([record], periods, damping)
    assert_allclose(found, measure(record, periods, damping), rtol=rtol)


@pytest.mark.parametrize(
    ("dt", "damping"), [(0.0005, 0.02), (0.002, 0.05), (0.005, 0.9), (0.01, 0.0), (0.02, 0.3)]
)
def test_vector_oscillators_match_the_float64_ones(dt, damping):
    record = np.random.default_rng(3).standard_normal(round(30 / dt))
    record[-50:] = 0
    periods = (0.001, 0.005, *V5.output.periods_s, 10.0, 20.0)
    assert_measured_as_in_float64(record, dt, periods, damping, rtol=3e-4)


@pytest.mark.parametrize("magnitude", [2.0, 4.5, 7.0])
def test_measures_are_those_of_the_returned_series(magnitude):
    rupture = study_event(V5, "U", magnitude, 0).rupture
    periods = V5.output.periods_s
    motions = simulate_motions(
        rupture, Synthesis(), [0, 70], [1, 0], seed=2, periods_s=periods, keep_series=True
    )
    expected = [measure(record, periods, 0.05) for record in motions.accelerograms]
    assert_allclose(motions.table, expected, rtol=1e-4)
    assert_allclose(tuned_measures(motions.accelerograms, periods, 0.05), expected, rtol=1e-4)


def test_tabulated_spectrum_is_within_its_tolerance():
    rupture = study_event(V5, "Ca", 4.0, 0).rupture
    table = filters.tabulate(rupture, Synthesis(low_cut_hz=0.1), 100.0)
    frequency = np.geomspace(0.01, 250, 5000)
    found = np.interp(frequency, table.frequency_hz, table.ln_amplitude - table.decay_per_km)
    exact = spectrum.fourier_amplitude(rupture.model, 1.0, frequency)
    assert_allclose(found, np.log(exact * spectrum.low_cut(frequency, 0.1, 4)), atol=1.1e-3)


def grouped(distance_km, frequency):
    """Each subfault's power and energy, and the members of each group."""
    weight, count = np.gradient(frequency).astype(np.float32), distance_km.size
    room = grouping.room_for_groups(count, frequency.size)
    flat, classes = np.ones_like(weight), np.zeros(count, np.int64)
    decay = -frequency.astype(np.float32)
    grouping.subfault_power(flat, classes, decay, distance_km, np.ones(count), weight, room)
    spans = room.spans[: grouping.split_into_groups(room, weight)]
    return room.power.reshape(count, -1), room.energy, [room.order[a:b] for a, b in spans]


def test_groups_split_until_shapes_agree():
    frequency, distance_km = np.geomspace(0.1, 50, 64), np.linspace(0.02, 0.1, 200)
    power, energy, groups = grouped(distance_km, frequency)
    assert_allclose(power, np.exp(-np.outer(distance_km, frequency)), rtol=2e-6)
    assert_allclose(energy, power @ np.gradient(frequency), rtol=2e-6)
    assert 1 < len(groups) < grouping.MAX_GROUPS
    assert sorted(np.concatenate(groups)) == list(range(200))
    shared = np.empty_like(power)
    for members in groups:
        shared[members] = np.outer(energy[members] / energy[members].sum(), power[members].sum(0))
    error = np.sqrt(((shared**0.5 - power**0.5) ** 2).sum(0) / power.sum(0))
    assert error[:-1].max() < grouping.SHAPE_TOLERANCE
    assert len(grouped(np.full(200, 0.02), frequency)[2]) == 1


@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize(
    "size", [32, 64, 96, 160, 288, 480, 512, 960, 1024, 1152, 9216, 10240, 12288, 15360, 131072]
)
def test_filtered_sums_match_numpys_transforms(size, count):
    generator, margin = np.random.default_rng(size), convolution.GAIN_MARGIN
    series = [fenced(row) for row in generator.standard_normal((count, size))]
    factors = [fenced(row) for row in generator.random((count, size // 2 + 1 + 2 * margin))]
    expected = np.fft.irfft((np.fft.rfft(series) * np.array(factors)[:, margin:-margin]).sum(0))
    plan = convolution.plan_for(size)
    total = fenced(np.full(convolution.SCRATCH + plan.twiddles.size, np.nan))
    total[: convolution.BLOCK] = 0
    for index, (one, gain) in enumerate(zip(series, factors, strict=True)):
        convolution.add_filtered(plan, one, gain, total, index == 0, index == count - 1)
    assert_allclose(series[-1] / (2 * size), expected, atol=3e-6)
    assert all(map(is_whole_fence, [total, *series]))


@pytest.mark.parametrize("size", [2, 3, 255, 256, 257, 258, 512, 513])
def test_records_that_end_at_the_edge_of_a_block_are_measured_whole(size):
    ramp = np.arange(1.0, size + 1) ** 8
    record = Accelerogram(np.r_[ramp[:-1], 0] / ramp[-2], 0.01)
    [found] = tuned_measures([record], (), 0.05)
    assert_allclose(found[[0, 2]], measure(record, (), 0.05)[[0, 2]], rtol=1e-4)


@pytest.mark.parametrize("late", [0.0, 0.02, 1.5])
def test_oscillators_stop_early_only_when_no_peak_can_follow(late):
    record = np.zeros(20_000)
    record[:500] = np.random.default_rng(1).standard_normal(500)
    # A weak resonance that outgrows the burst, long after it.
    record[12_000:19_000] = late * np.sin(np.arange(7000) * 2 * np.pi * 0.002 / 2.0)
    assert_measured_as_in_float64(record, 0.002, (0.05, 2.0))


@pytest.mark.parametrize("period", [0.01, 0.03, 0.2, 1.0])
@pytest.mark.parametrize("shape", [np.sin, lambda phase: np.sign(np.sin(phase))])
def test_a_late_resonance_that_only_just_wins_is_found(period, shape):
    """All the lanes but one are final early, and the drive is the strongest for its size."""
    burst, drive = np.zeros((2, 40_000))
    burst[:2] = 1
    drive[9000:-3000] = shape(np.arange(28_000) * 2 * np.pi * 0.002 / period)
    first, late = (measure(Accelerogram(a, 0.002), (period,), 0.05)[-1] for a in (burst, drive))
    assert_measured_as_in_float64(burst + 1.01 * first / late * drive, 0.002, (period,))
