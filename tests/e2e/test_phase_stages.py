"""phase-frequency and phase-detection against their formulas in float64."""

from pathlib import Path

import numpy as np
import pytest
from harness import Array, refused, relative_error, seisdecon, write_survey
from spectral_reference import (convolve, detection_statistic, peaks, phase_frequency, read_picks,
                                reflectivity, resolved_numbers, ricker, run_stage, trapezoid, window_spectra)

NOISE = reflectivity(8, (1, 600)).astype(np.float32)
FREQUENCY = 3.0 * np.arange(1, 83)
SPAN = (FREQUENCY >= 10) & (FREQUENCY <= 90)


@pytest.mark.parametrize("weight, weights", [
    ("trapezoid", trapezoid(FREQUENCY, (10, 20, 70, 90))), ("uniform", 1.0 * SPAN),
    ("sine", SPAN * np.sin(np.pi * (FREQUENCY - 10) / 80)),
    ("triangular", trapezoid(FREQUENCY, (25, 50, 50, 100)))])
def test_weights_follow_the_formula(tmp_path: Path, weight: str, weights: Array) -> None:
    shape = {} if weight == "triangular" else {"band": "10,20,70,90"}
    result = run_stage(tmp_path, "phase-frequency", NOISE, dominant=30, window="60ms", frequency_step=3,
                       phase=40, amplitude="none", weight=weight, **shape)
    expected = phase_frequency(NOISE[0], 15, FREQUENCY * 0.002, weights, 40, times_rms=False)
    assert relative_error(result[0], expected) < 1e-3


def test_phase_finds_the_centre_of_a_rotated_pulse(tmp_path: Path) -> None:
    time = 0.002 * (np.arange(300) - 150)
    pulse = np.exp(-(60 * time)**2) * np.cos(2 * np.pi * 30 * time + np.pi / 2)
    result = run_stage(tmp_path, "phase-frequency", pulse[None, :], dominant=30, phase=90)
    assert list(peaks(result[0])) == [150]


@pytest.mark.parametrize("peak, dt", [(15, 0.004), (40, 0.002), (2000, 0.00005)])
def test_the_dominant_frequency_is_found_despite_bias_and_hum(tmp_path: Path, peak: float, dt: float) -> None:
    data = convolve(reflectivity(9, (24, 1500)), ricker(peak, dt)) + 1 + np.sin(1.1 * np.arange(1500))
    run_stage(tmp_path, "phase-frequency", data, dt)
    assert resolved_numbers(tmp_path, "dominant")[0] == pytest.approx(peak, rel=0.1)


def test_a_minimum_phase_stage_before_it_draws_a_warning(tmp_path: Path) -> None:
    words = ["run", "--input", write_survey(tmp_path / "in.h5", NOISE, 0.002), "--output",
             tmp_path / "out.h5", "--overwrite", "--chain", "spectral-modeling,phase-frequency"]
    minimum = ["--spectral-modeling.phase", "minimum"]
    assert "warning" in seisdecon(*words, *minimum).stderr
    assert "warning" not in seisdecon(*words, *minimum, "--phase-frequency.phase", 0).stderr
    assert "warning" not in seisdecon(*words).stderr


@pytest.mark.parametrize("rule", ["equal", "weighted", "exact", "strong"])
def test_rules_follow_the_formula_for_a_wavelet_from_a_file(tmp_path: Path, rule: str) -> None:
    wavelet = np.exp(-(np.arange(-15, 16) / 3)**2) * np.cos(0.7 * np.arange(-15, 16) + 1)
    np.savetxt(tmp_path / "wavelet.txt", wavelet)
    traces = np.vstack([NOISE, np.zeros_like(NOISE)])
    traces[0, 500:] = 0
    result = run_stage(tmp_path, "phase-detection", traces, rule=rule, window="60ms", band="10,100", snr=2,
                       file=tmp_path / "wavelet.txt", file_dt="2ms", file_zero_time="30ms")
    cycles = np.arange(1, 7) / 31
    known = window_spectra(wavelet, 15, cycles)[15]
    angles = np.angle(window_spectra(traces[0], 15, cycles) / known)
    expected = detection_statistic(rule, angles, 2 * np.abs(known) / np.abs(known).max())
    assert relative_error(result[0, :515], expected[:515]) < 1e-4
    assert not result[0, 515:].any() and not result[1].any()


def test_picks_are_record_times_linked_within_each_gather(tmp_path: Path) -> None:
    arrivals = 0.3 + 0.0013 * np.arange(10)
    squared = (np.pi * 30 * (0.002 * np.arange(400) - arrivals[:, None]))**2
    traces = (-(1 - 2 * squared) * np.exp(-squared)).astype(np.float32)
    traces[2] = 0
    source = write_survey(tmp_path / "dipping.h5", traces, 0.002, [6, 4], t0=2.0)
    result = run_stage(tmp_path, "phase-detection", source, phase=180, output="data",
                       picks=tmp_path / "p.csv")
    picks = read_picks(tmp_path / "p.csv")
    assert np.array_equal(result, traces)
    assert picks[["gather", "trace", "event"]].tolist() == (
        [(1, trace, 1) for trace in (1, 2, 4, 5, 6)] + [(2, trace, 1) for trace in (1, 2, 3, 4)])
    assert np.allclose(picks["time"], 2 + np.delete(arrivals, 2), atol=1e-4)


@pytest.mark.parametrize("stage, values, message", [
    ("phase-frequency", ["dominant=300"], "Nyquist"),
    ("phase-frequency", ["window=1ms"], "one sample"),
    ("phase-frequency", ["window=1e9s"], "limit"),
    ("phase-frequency", ["dominant=30", "frequency-step=1e-9"], "too many"),
    ("phase-frequency", ["dominant=30", "frequency-step=200"], "no multiple"),
    ("phase-detection", ["rule=exact"], "needs snr"),
    ("phase-detection", ["window=40ms", "band=1,2"], "none of the window's frequencies"),
    ("phase-detection", ["window=60ms", "band=10,100", "rule=strong", "snr=1,2"], "one value, or 6"),
    ("phase-detection", ["threshold=2", "false-alarm=1%"], "Remove one")])
def test_bad_values_are_refused(tmp_path: Path, stage: str, values: list[str], message: str) -> None:
    assert message in refused("run", "--input", write_survey(tmp_path / "in.h5", NOISE, 0.002), "--output",
                              tmp_path / "out.h5", "--chain", stage,
                              *[f"--{stage}.{value}" for value in values])
