"""Synthetic traces with known echoes, and what a report says, for the tests of report, try and suggest."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from harness import Array


def page_data(page: Path) -> Any:
    """The JSON that a report draws from."""
    found = re.search(r'<script id="report-data" type="application/json">(.*?)</script>', page.read_text())
    assert found
    return json.loads(found[1])


def ringing(traces: Array, first: int, last: int) -> float:
    """The RMS of the mean normalised autocorrelation over these lags, summed directly in float64."""
    x = np.asarray(traces, dtype=np.float64)
    x = x[x.any(axis=1)]
    x = x / np.linalg.norm(x, axis=1, keepdims=True)
    means = [np.mean(np.sum(x[:, lag:] * x[:, :-lag], axis=1)) for lag in range(first, last + 1)]
    return float(np.sqrt(np.mean(np.square(means))))


def echoing_traces(seed: int, period: float = 0.0, sea_floor: float = 0.4, depths: Sequence[float] = (),
                   dominant: float = 30.0, traces: int = 24, samples: int = 1500, dt: float = 0.002,
                   noise: float = 0.05, same_geology: bool = True) -> Array:
    """Sparse, heavy-tailed reflectivity under a Ricker wavelet, ghosts and a water layer.

    The same geology on every trace is the hard case: its chance repeats do not average away.
    """
    random = np.random.default_rng(seed)
    shape = (1 if same_geology else traces, samples)
    reflectivity = random.standard_normal(shape) ** 3 * (random.random(shape) < 0.1)
    f = np.fft.rfftfreq(8 * samples, dt)
    signal = (f / dominant) ** 2 * np.exp(-(f / dominant) ** 2) + 0j
    if period:
        signal /= (1 + sea_floor * np.exp(-2j * np.pi * f * period)) ** 2
    for depth in depths:
        signal *= 1 - 0.95 * np.exp(-2j * np.pi * f * depth / 750)
    clean = np.fft.irfft(np.fft.rfft(reflectivity, 8 * samples) * signal)[:, :samples]
    return clean + noise * clean.std() * random.standard_normal((traces, samples))
