"""Signals, data and filters for checking the signature stage, in float64 and without its code."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from harness import Array, read_traces, seisdecon, write_survey

DT = 0.002


def flags(settings: dict[str, object]) -> list[str]:
    return ["--chain", "signature",
            *(f"--signature.{key.replace('_', '-')}={value}" for key, value in settings.items())]


def run_file(source: Path, *options: object, ranks: int = 0, **settings: object) -> tuple[Array, str,
                                                                                          dict[str, Any]]:
    """The stage's output, messages and summary. Underscores in `settings` stand for hyphens."""
    output, summary = source.with_name("out.h5"), source.with_name("summary.json")
    result = seisdecon("run", "--input", source, "--output", output, "--overwrite", "--summary", summary,
                       *options, *flags(settings), ranks=ranks)
    return read_traces(output), result.stderr, json.loads(summary.read_text())


def deconvolve(folder: Path, traces: Array, **settings: Any) -> Array:
    return run_file(write_survey(folder / "in.h5", np.atleast_2d(traces), DT), **settings)[0]


def notes(summary: dict[str, Any], name: str) -> dict[int, float]:
    """By gather."""
    return {note["gather"]: note["value"] for note in summary["stages"][0]["notes"] if note["name"] == name}


def frequencies(size: int) -> Array:
    return np.fft.rfftfreq(size, DT)


def pulse_train(pulses: Sequence[tuple[float, float]], size: int) -> Array:
    return np.sum([p * np.exp(-2j * np.pi * frequencies(size) * delay) for delay, p in pulses], axis=0)


def ghost(depth: float, size: int) -> Array:
    return pulse_train([(0, 1), (depth / 750, -0.95)], size)


def inverse(signal: Array, rho: float) -> Array:
    return np.asarray(signal.conj() / (np.abs(signal) ** 2 + rho))


def filtered(traces: Array, spectrum: Array) -> Array:
    """The transform's size, and so the padding, follows from the spectrum's."""
    return np.fft.irfft(np.fft.rfft(traces, 2 * (len(spectrum) - 1)) * spectrum)[..., :traces.shape[-1]]


def wavelet(name: str, size: int) -> Array:
    """The spectrum of `spike`, of `band` (minimum phase, 6 to 100 Hz), or of a Ricker such as `ricker40`."""
    f = frequencies(size)
    if name == "band":
        low, high = 1j * f / 6, 1j * f / 100
        return np.asarray(low**2 / (1 + 1.414 * low + low**2) / (1 + 1.414 * high + high**2) ** 2)
    if name == "spike":
        return np.ones(len(f))
    squared = (f / float(name.removeprefix("ricker"))) ** 2
    return np.asarray(squared * np.exp(-squared))


def record(signal: Array, shape: str, traces: int, seed: int, snr_db: float = 20,
           red: bool = False) -> tuple[Array, Array]:
    """Sparse reflectivity under a wavelet and `signal`, in noise; and the same with the wavelet alone."""
    size = 2 * (len(signal) - 1)
    random = np.random.default_rng(seed)
    spikes = random.normal(size=(traces, size // 2)) * (random.random((traces, size // 2)) < 0.1)
    clean = filtered(spikes, wavelet(shape, size) * signal)
    noise = random.normal(size=clean.shape)
    if red:
        noise = filtered(noise, 1 / (1 + 1j * frequencies(size) / 15))
    noise *= clean.std() / noise.std() * 10 ** (-snr_db / 20)
    return clean + noise, filtered(spikes, wavelet(shape, size))


def image_source(folder: Path, *options: object) -> tuple[Path, Array]:
    """The synthetic gather's file, and its truth."""
    data, truth = folder / "image.h5", folder / "truth.h5"
    seisdecon("synth", "image-source", data, "--truth", truth, "--overwrite", *options)
    return data, read_traces(truth)
