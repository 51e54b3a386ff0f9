"""Predictive deconvolution against Seismic Unix and a float64 solution, on a marine field record."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from claim import Claim, on_field_data
from harness import DATA, Array, relative_error
from scipy import linalg, signal
from spectral_reference import run_stage

TITLE = "Predictive deconvolution (Boganik)"
GAP, LENGTH, SAMPLES = 6, 60, 1675


def autocorrelation(trace: Array) -> Array:
    return np.asarray(signal.correlate(trace, trace)[len(trace) - 1:])


def in_float64(trace: Array) -> Array:
    lags = autocorrelation(trace)
    prediction = linalg.solve_toeplitz(np.r_[1.001 * lags[0], lags[1:LENGTH]], lags[GAP:GAP + LENGTH])
    return np.convolve(trace, np.r_[1, np.zeros(GAP - 1), -prediction])[:len(trace)]


def reverberation(traces: Array) -> float:
    """The mean normalised autocorrelation at 116 ms."""
    return float(np.mean(np.sum(traces[:, 29:] * traces[:, :-29], axis=1) / np.sum(traces**2, axis=1)))


@on_field_data
def check_marine_record(folder: Path) -> Iterator[Claim]:
    path = DATA / "field" / "ozdata.33"
    record = np.fromfile(path, ">f4").reshape(-1, 60 + SAMPLES)[:, 60:].astype(np.float64)
    result = run_stage(folder, "predictive", path, gap="24ms", length="240ms")

    supef = np.fromfile(DATA / "reference" / "ozdata.33.gap24ms-length240ms.f32", "<f4").reshape(-1, SAMPLES)
    error = relative_error(result, supef)
    yield Claim("`ozdata.33`, gap 24 ms, length 240 ms: difference from `supef minlag=0.024 maxlag=0.260`",
                "under 1e-3", f"{error:.0e}", error < 1e-3)
    error = relative_error(result, np.array([in_float64(trace) for trace in record]))
    yield Claim("The same: difference from a float64 solution", "under 2e-4", f"{error:.0e}", error < 2e-4)
    before, after = reverberation(record), reverberation(result)
    yield Claim("The same: mean autocorrelation at the reverberation's 116 ms", "-0.477 to -0.053 (float64)",
                f"{before:.3f} to {after:.3f}", abs(before + 0.477) < 0.002 and abs(after + 0.053) < 0.002)
