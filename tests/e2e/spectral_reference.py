"""Slow float64 versions of the spectral and phase methods, and the test signals that they share."""

import json
from pathlib import Path

import numpy as np
from harness import Array, read_traces, seisdecon, write_survey
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal, stats


def run_stage(folder: Path, stage: str, traces: Array | Path, dt: float = 0.002, **values: object) -> Array:
    """One stage on an array, as one gather, or on a file. Underscores in the keys stand for hyphens."""
    source = traces if isinstance(traces, Path) else write_survey(folder / "in.h5", traces, dt)
    flags = [f"--{stage}.{key.replace('_', '-')}={value}" for key, value in values.items()]
    seisdecon("run", "--input", source, "--output", folder / "out.h5", "--overwrite", "--chain", stage,
              "--summary", folder / "summary.json", *flags)
    return read_traces(folder / "out.h5").astype(np.float64)


def resolved(folder: Path, name: str) -> str:
    """A parameter of the last run_stage, as its summary gives it."""
    return str(json.loads((folder / "summary.json").read_text())["stages"][0]["parameters"][name])


def resolved_numbers(folder: Path, name: str) -> list[float]:
    return [float(item.rstrip("Hzms")) for item in resolved(folder, name).split(",")]


def read_picks(path: Path) -> Array:
    return np.genfromtxt(path, delimiter=",", names=True, dtype=[int, int, int, float, float], ndmin=1)


def synth(folder: Path, model: str, *options: object) -> tuple[Path, Array]:
    """A model's file, and its truth."""
    path, truth = folder / f"{model}.h5", folder / f"{model}-truth.h5"
    seisdecon("synth", model, path, "--truth", truth, "--overwrite", *options)
    return path, read_traces(truth)


def ricker(peak: float, dt: float = 0.002) -> Array:
    squared = (np.pi * peak * dt * np.arange(-100, 101)) ** 2
    return np.asarray((1 - 2 * squared) * np.exp(-squared))


def convolve(traces: Array, centred_taps: Array) -> Array:
    return np.asarray(signal.fftconvolve(traces, centred_taps[None, :], mode="same", axes=1))


def reflectivity(seed: int, shape: tuple[int, int], phi: float = 0, theta: float = 0) -> Array:
    return np.asarray(signal.lfilter([1, -theta], [1, -phi], np.random.default_rng(seed).normal(size=shape)))


def trapezoid(frequency: Array, corners: tuple[float, ...]) -> Array:
    return np.asarray(np.interp(frequency, corners, [0, 1, 1, 0]))


def band_limit(traces: Array, corners: tuple[float, ...], dt: float = 0.002) -> Array:
    size = 4 * traces.shape[1]
    spectrum = np.fft.rfft(traces, size) * trapezoid(np.fft.rfftfreq(size, dt), corners)
    return np.fft.irfft(spectrum)[:, :traces.shape[1]]


def correlation(a: Array, b: Array) -> float:
    return float(np.sum(a * b) / np.sqrt(np.sum(a * a) * np.sum(b * b)))


def peaks(trace: Array) -> Array:
    """Local maxima above a quarter of the largest."""
    return np.asarray(signal.find_peaks(trace, height=trace.max() / 4)[0])


def windows(trace: Array, half: int) -> Array:
    return np.asarray(sliding_window_view(np.pad(trace.astype(np.float64), half), 2 * half + 1))


def window_spectra(trace: Array, half: int, cycles_per_sample: Array) -> Array:
    """[sample, frequency], with the time origin at each window's centre."""
    angles = 2 * np.pi * np.outer(np.arange(-half, half + 1), cycles_per_sample)
    held = np.ascontiguousarray(windows(trace, half))
    return np.asarray(held @ np.cos(angles) - 1j * (held @ np.sin(angles)))


def phase_frequency(trace: Array, half: int, cycles_per_sample: Array, weights: Array, degrees: float = 0,
                    times_rms: bool = True) -> Array:
    cosines = np.cos(np.angle(window_spectra(trace, half, cycles_per_sample)) - np.radians(degrees))
    rms = np.sqrt(np.mean(windows(trace, half) ** 2, axis=1))
    return np.asarray(cosines @ weights / weights.sum() * (rms if times_rms else rms > 0))


def detection_statistic(rule: str, angles: Array, s: Array | float) -> Array:
    """`angles` are the data's phases less the wavelet's, in (-pi, pi], with frequency as the last axis."""
    c = np.cos(angles)
    root = np.sqrt(2 * np.pi)
    scores = {
        "equal": lambda: c / np.sqrt(angles.shape[-1] / 2),
        "weighted": lambda: np.sqrt(np.pi / 2) * s * c - np.pi / 8 * s**2,
        "exact": lambda: np.log(np.exp(-s**2 / 2)
                                + root * s * c * stats.norm.cdf(s * c) * np.exp(-s**2 * (1 - c**2) / 2)),
        "strong": lambda: np.log(root * s) - (s * angles)**2 / 2,
    }
    return np.asarray(scores[rule]().sum(axis=-1))
