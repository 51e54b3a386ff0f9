"""Spectral modeling on known wavelets and reflectivity."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from claim import Claim
from harness import Array, relative_error
from scipy import signal
from spectral_reference import band_limit, convolve, correlation, reflectivity, ricker, run_stage

TITLE = "Spectral-modeling deconvolution"
SHAPE = (24, 1000)
PHI, THETA = 0.25, 0.65
FREQUENCY = np.fft.rfftfreq(SHAPE[1], 0.002)

# The wavelet, its length, and the errors of a float64 prototype of the formulas in each case.
CASES = ["secondary spectrum", "polynomial", "blue uncorrected", "blue corrected"]
WAVELETS = {"Ricker 30 Hz": (ricker(30), "128ms", [0.020, 0.018, 0.120, 0.021]),
            "Ricker 40 Hz": (ricker(40), "128ms", [0.020, 0.016, 0.141, 0.022]),
            "Ricker 15 Hz plus 65 Hz": (ricker(15) + ricker(65), "200ms", [0.027, 0.178, 0.257, 0.027])}


def wavelet_error(folder: Path, wavelet: Array, length: str, case: str) -> float:
    """Over the frequencies within 20 dB of the peak, after the best scaling."""
    true = np.abs(np.fft.rfft(wavelet, SHAPE[1]))
    inside = true > 0.1 * true.max()
    earth = reflectivity(1, SHAPE, *((PHI, THETA) if "blue" in case else (0, 0)))
    values = {"polynomial": {"method": "polynomial"}, "blue corrected": {"colour": f"{PHI},{THETA}"}}
    estimate = run_stage(folder, "spectral-modeling", convolve(earth, wavelet), output="wavelet",
                         wavelet_length=length, band=f"{FREQUENCY[inside][0]},{FREQUENCY[inside][-1]}",
                         **values.get(case, {}))
    found = np.abs(np.fft.rfft(estimate[0]))[inside]
    return relative_error(found * (found @ true[inside]) / (found @ found), true[inside])


def check_wavelet_spectra(folder: Path) -> Iterator[Claim]:
    for name, (wavelet, length, stated) in WAVELETS.items():
        errors = [wavelet_error(folder, wavelet, length, case) for case in CASES]
        yield Claim(f"{name}: error of the wavelet's spectrum by {' / '.join(CASES)}",
                    " / ".join(f"{error:.3f}" for error in stated) + " (float64), +0.01",
                    " / ".join(f"{error:.3f}" for error in errors),
                    bool(np.all(np.array(errors) <= np.array(stated) + 0.01)))


def tilt(traces: Array) -> float:
    """How much stronger 50-60 Hz is than 10-20 Hz, in dB."""
    frequency, power = signal.welch(traces, fs=500, nperseg=250)
    level = [np.mean(power[:, (frequency >= low) & (frequency <= low + 10)]) for low in (10, 50)]
    return float(10 * np.log10(level[1] / level[0]))


def check_colour_survives(folder: Path) -> Iterator[Claim]:
    band = (4, 10, 60, 75)
    earth = reflectivity(2, SHAPE, PHI, THETA)
    data = convolve(earth, ricker(30))
    result = run_stage(folder, "spectral-modeling", data, colour=f"{PHI},{THETA}", wavelet_length="128ms",
                       band="4,10,60,75")
    truth = band_limit(earth, band)
    match = correlation(result, truth)
    yield Claim("Blue reflectivity, Ricker 30 Hz, colour corrected: correlation with the truth in 4, 10, 60, "
                "75 Hz", "0.99 or more", f"{match:.3f}, from {correlation(data, truth):.3f}", match >= 0.99)
    spiked = run_stage(folder, "predictive", data, length="128ms")
    yield Claim("The same: rise from 15 to 55 Hz, which spiking deconvolution flattens",
                f"the truth's {tilt(earth):.1f} dB, +-1",
                f"{tilt(result):.1f} dB; spiking {tilt(spiked):.1f} dB",
                abs(tilt(result) - tilt(earth)) < 1 and abs(tilt(spiked)) < 1)
