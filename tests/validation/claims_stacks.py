"""Both deconvolutions, with no parameters, on two field stacks."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import segyio
from claim import Claim, on_field_data
from harness import DATA, Array
from scipy import signal
from spectral_reference import run_stage

TITLE = "Field stacks, with no parameters"
DT = 0.004


def bandwidth(traces: Array) -> float:
    """In Hz, between the outermost frequencies within 20 dB of the peak."""
    frequency, power = signal.welch(traces, fs=1 / DT, nperseg=128, nfft=1024)
    mean = power.mean(axis=0)
    return float(np.ptp(frequency[mean >= 0.01 * mean.max()]))


def shift(before: Array, after: Array) -> float:
    """In ms: where the cross-correlation, summed over traces, has its peak between samples."""
    size = 2 * before.shape[1]
    cross = np.sum(np.fft.rfft(after, size) * np.conj(np.fft.rfft(before, size)), axis=0)
    fine = np.fft.fftshift(np.fft.irfft(cross, 100 * size))
    return float((np.argmax(fine) - len(fine) // 2) / 100 * DT * 1e3)


@on_field_data
def check_stacks(folder: Path) -> Iterator[Claim]:
    for name in ["31_81_PR.sgy", "F3_very_small.sgy"]:
        with segyio.open(DATA / "field" / name, ignore_geometry=True) as file:
            before = file.trace.raw[:].astype(np.float64)
        for stage in ["spectral-modeling", "phase-frequency"]:
            after = run_stage(folder, stage, DATA / "field" / name)
            wide, wider, moved = bandwidth(before), bandwidth(after), shift(before, after)
            yield Claim(f"`{name}`, `{stage}`: -20 dB bandwidth, and shift of events",
                        "wider; under 0.4 ms", f"{wide:.0f} to {wider:.0f} Hz; {abs(moved):.2f} ms",
                        wider > wide and abs(moved) < 0.4)
