"""The resolution of phase-frequency deconvolution, and its sliding transform against direct evaluation."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from claim import Claim, on_field_data
from harness import DATA, Array, read_traces, relative_error
from spectral_reference import peaks, phase_frequency, run_stage, synth, trapezoid, windows

TITLE = "Phase-frequency deconvolution"


def score(traces: Array, truth: Array) -> tuple[float, float]:
    """Per trace: horizons with a peak within one sample, and other peaks."""
    hits, false = 0, 0
    for trace, spikes in zip(traces, truth):
        found = peaks(trace)
        near = np.abs(found[:, None] - np.flatnonzero(spikes)[None, :]) <= 1
        hits += int(near.any(axis=0).sum())
        false += int((~near.any(axis=1)).sum())
    return hits / len(traces), false / len(traces)


def check_fourteen_horizons(folder: Path) -> Iterator[Claim]:
    section, truth = synth(folder, "horizons")
    shown = sum(score(read_traces(section), truth))
    hits, false = score(run_stage(folder, "phase-frequency", section, dominant=30), truth)
    yield Claim("`synth horizons`, `dominant = 30`: horizons found within one sample, and false peaks",
                "14 where the input shows 10", f"{hits:g} and {false:g}, where the input shows {shown:g}",
                (hits, false, shown) == (14, 0, 10))


def check_quarter_period(folder: Path) -> Iterator[Claim]:
    wedge, _ = synth(folder, "wedge", "--thickness", "20ms", "--traces", 61)
    thickness = np.linspace(0, 10, 61)

    def thinnest_resolved(traces: Array) -> float:
        """In dominant periods: the thinnest bed from which on the two highest peaks are its faces."""
        found = [np.sort(sorted(peaks(trace), key=trace.__getitem__)[-2:]) - 100 for trace in traces]
        resolved = [len(at) == 2 and np.all(np.abs(at - [0, bed]) <= 1) for at, bed in zip(found, thickness)]
        unresolved = np.flatnonzero(np.logical_not(resolved))
        return float(np.r_[thickness, np.inf][unresolved[-1] + 1] * 0.002 * 30)

    limit = thinnest_resolved(run_stage(folder, "phase-frequency", wedge, dominant=30))
    yield Claim("`synth wedge`: two equal pulses are resolved from this many periods apart", "0.25",
                f"{limit:.2f}", limit <= 0.2501)


def check_weights_in_noise(folder: Path) -> Iterator[Claim]:
    section, truth = synth(folder, "horizons")
    clean = read_traces(section)
    levels = [0, 0.01, 0.03, 0.1]
    noisy = np.vstack([clean + level * np.random.default_rng(3).normal(size=clean.shape) for level in levels])
    inputs = [score(part, truth) for part in np.split(noisy, len(levels))]

    def spell(scores: list[tuple[float, float]]) -> str:
        return " / ".join(f"{hits:.1f}, {false:.1f}" for hits, false in scores)

    for weight in ["trapezoid", "triangular", "sine", "uniform"]:
        result = run_stage(folder, "phase-frequency", noisy, dominant=30, weight=weight)
        found = [score(part, truth) for part in np.split(result, len(levels))]
        stated = f"more hits up to 0.03 than the input's {spell(inputs)}"
        yield Claim(f"`{weight}` weight: hits, false peaks at noise 0 / 0.01 / 0.03 / 0.1",
                    stated if weight == "trapezoid" else "likewise", spell(found),
                    all(ours[0] > theirs[0] for ours, theirs in zip(found[:3], inputs)))


@on_field_data
def check_direct_evaluation(folder: Path) -> Iterator[Claim]:
    def record(name: str, samples: int) -> Array:
        traces = np.fromfile(DATA / "field" / name, ">f4").reshape(-1, 60 + samples)[:, 60:]
        traces[:, 400:600] = 0
        return traces

    marine = record("ozdata.33", 1675)
    half = 10
    frequency = np.arange(1, 2 * half + 1) / (2 * (2 * half + 1) * 0.004)
    weights = trapezoid(frequency, (0, 10, 80, 110))
    for name, traces in [("`ozdata.33`", marine), ("`ozdata.16`", record("ozdata.16", 1325)),
                         ("`ozdata.33` as one trace of 60,000 samples", marine.reshape(1, -1)[:, :60000])]:
        result = run_stage(folder, "phase-frequency", traces, 0.004, dominant=30)
        error = max(relative_error(ours, phase_frequency(trace, half, frequency * 0.004, weights))
                    for ours, trace in zip(result, traces))
        muted = np.array([~windows(trace, half).any(axis=1) for trace in traces])
        residue = np.abs(result[muted]).max()
        yield Claim(f"{name}, with a mute: worst trace's difference from float64, and residue in the mute",
                    "under 1e-3; 0", f"{error:.0e}; {residue:g}", error < 1e-3 and residue == 0)
