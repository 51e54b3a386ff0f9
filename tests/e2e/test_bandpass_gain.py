"""The bandpass and gain stages against their definitions in float64."""

from pathlib import Path

import numpy as np
import pytest
from harness import Array, read_traces, refused, relative_error, seisdecon, write_survey

DT = 0.002


def job(folder: Path, traces: Array, stage: str, *settings: str, t0: float = 0) -> list[object]:
    source = write_survey(folder / "in.h5", traces, DT, t0=t0)
    return ["run", "--input", source, "--output", folder / "out.h5", "--overwrite", "--chain", stage,
            *(f"--{stage}.{setting}" for setting in settings)]


def apply(folder: Path, traces: Array, stage: str, *settings: str, t0: float = 0) -> Array:
    seisdecon(*job(folder, traces, stage, *settings, t0=t0))
    return read_traces(folder / "out.h5")


def noise(samples: int) -> Array:
    """A quiet, an ordinary and a loud trace, then a dead one."""
    traces = np.random.default_rng(3).normal(size=(4, samples)) * np.array([[1e-30], [1], [1e30], [0]])
    return traces.astype(np.float32).astype(np.float64)


def assert_close(actual: Array, expected: Array, tolerance: float) -> None:
    assert max(relative_error(a, e) for a, e in zip(actual[:3], expected)) < tolerance
    assert not actual[3].any()


@pytest.mark.parametrize("band, samples", [((5, 10, 60, 90), 777), ((0, 0, 40, 250), 300),
                                           ((20, 30, 250, 250), 1), ((12, 70), 100)])
def test_zero_phase_is_the_trapezoid_without_wrap_around(tmp_path: Path, band: tuple[int, ...],
                                                         samples: int) -> None:
    traces = noise(samples)
    size = 1 << 19
    corners = np.resize(np.repeat(band, 4 // len(band)), 4) + np.array([-1e-9, 0, 0, 1e-9])
    gain = np.interp(np.fft.rfftfreq(size, DT), corners, [0, 1, 1, 0])
    expected = np.fft.irfft(np.fft.rfft(traces, size) * gain)[:, :samples]
    actual = apply(tmp_path, traces, "bandpass", "band=" + ",".join(map(str, band)))
    assert_close(actual, expected, 2e-6 if len(band) == 4 else 1e-4)


def test_minimum_phase_is_causal_with_the_same_amplitudes(tmp_path: Path) -> None:
    spike = np.zeros((1, 4096))
    spike[0, 500] = 1
    response = apply(tmp_path, spike, "bandpass", "band=5,10,60,90", "phase=minimum")[0]
    assert not response[:500].any()
    gain = np.interp(np.fft.rfftfreq(4096, DT), [5, 10, 60, 90], [0, 1, 1, 0])
    assert np.abs(np.abs(np.fft.rfft(response)) - gain).max() < 0.01
    # Only at minimum phase is the first tap the geometric mean of the amplitudes.
    assert response[500] == pytest.approx(np.exp(np.log(np.maximum(gain, 1e-3)).mean()), rel=0.01)


@pytest.mark.parametrize("power, t0", [(2, 0.5), (-1, 0), (0.5, -0.1)])
def test_tpow_counts_record_time(tmp_path: Path, power: float, t0: float) -> None:
    traces = noise(200)
    time = np.abs(np.round(t0 + DT * np.arange(200), 9))
    factors = np.power(time, power, out=np.zeros(200), where=time > 0)
    assert_close(apply(tmp_path, traces, "gain", f"tpow={power}", t0=t0), traces * factors, 1e-6)


@pytest.mark.parametrize("window, half", [("100ms", 25), ("4ms", 1), ("1e6s", 1000)])
def test_agc_divides_by_the_local_rms(tmp_path: Path, window: str, half: int) -> None:
    traces = noise(403)
    traces[1, 100] = 2.0 ** 70  # would swamp a running sum for good
    traces[:, 250:330] = 0
    rms = np.array([[np.sqrt(np.mean(x[max(i - half, 0):i + half + 1] ** 2)) for i in range(403)]
                    for x in traces])
    expected = np.divide(traces, rms, out=np.zeros_like(traces), where=rms > 0)
    actual = apply(tmp_path, traces, "gain", f"agc={window}")
    assert_close(actual, expected, 1e-6)
    assert not actual[:, 250:330].any()


def test_gain_never_overflows(tmp_path: Path) -> None:
    assert np.isfinite(apply(tmp_path, noise(50), "gain", "tpow=-10")).all()


@pytest.mark.parametrize("stage, settings, cause", [
    ("bandpass", (), "needs 'band'"),
    ("bandpass", ("band=5,10,200,300",), "Nyquist"),
    ("gain", (), "needs tpow or agc"),
    ("gain", ("agc=1ms",), "one sample"),
])
def test_refusals(tmp_path: Path, stage: str, settings: tuple[str, ...], cause: str) -> None:
    assert cause in refused(*job(tmp_path, noise(50), stage, *settings))
