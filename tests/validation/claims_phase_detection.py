"""Error rates of the detection rules, simulated through the program."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from claim import Claim
from harness import Array
from scipy import stats
from spectral_reference import read_picks, resolved, run_stage, synth

TITLE = "Phase-frequency detection (Kochegurov and Geringer)"
HALF = 22
WINDOW = 2 * HALF + 1
STEP = 1 / (WINDOW * 0.002)
TRIALS = (40, 1000)  # traces, and windows in each


def detect(folder: Path, traces: Array, rule: str, bins: int, snr: float, **values: object) -> Array:
    given = {} if rule == "equal" else {"snr": snr}
    return run_stage(folder, "phase-detection", traces, rule=rule, window=f"{4 * HALF}ms",
                     band=f"{STEP / 2},{STEP * (bins + 0.5)}", **given, **values)


def white_noise(seed: int) -> Array:
    return np.random.default_rng(seed).standard_normal((TRIALS[0], TRIALS[1] * WINDOW), dtype=np.float32)


def error_rate(folder: Path, rule: str, bins: int, snr: float) -> float:
    """Half of the windows hold the signal, and the decision is made at their centres."""
    lags = np.arange(-HALF, HALF + 1)
    cosines = np.cos(2 * np.pi * np.outer(np.arange(1, bins + 1), lags) / WINDOW)
    pulse = snr * np.sqrt(2 / WINDOW) * cosines.sum(axis=0)
    present = np.arange(TRIALS[1]) % 2 == 0
    statistic = detect(folder, white_noise(1) + np.outer(present, pulse).ravel(), rule, bins, snr)
    # With one snr for all frequencies, this level makes the same decisions as the weighted rule.
    level = snr * np.sqrt(np.pi * bins) / 4 if rule == "equal" else 0
    return float(np.mean((statistic[:, HALF::WINDOW] > level) != present))


def check_error_rates(folder: Path) -> Iterator[Claim]:
    formula = stats.norm.sf(np.sqrt(np.pi) / 4 * np.sqrt(20 * 0.5**2))
    for bins, snr, rates, source in [
            (20, 0.5, dict.fromkeys(["equal", "weighted", "exact"], formula), "equation 6, corrected"),
            (5, 2.0, {"weighted": 0.045, "exact": 0.034, "strong": 0.055}, "float64 simulation")]:
        stated = np.array(list(rates.values()))
        measured = np.array([error_rate(folder, rule, bins, snr) for rule in rates])
        margin = 3 * np.sqrt(stated * (1 - stated) / np.prod(TRIALS)) + 0.0005
        yield Claim(f"Error rate of {' / '.join(rates)} at {bins} frequencies, snr {snr:g}",
                    " / ".join(f"{rate:.3f}" for rate in stated) + f" ({source}), +-{margin.max():.3f}",
                    " / ".join(f"{rate:.3f}" for rate in measured),
                    bool(np.all(np.abs(measured - stated) < margin)))


def check_false_alarms(folder: Path) -> Iterator[Claim]:
    noise = white_noise(2)[:16]
    for rule, counts in [("equal", [1, 2, 3, 5, 20]), ("weighted", [3]), ("exact", [3]), ("strong", [3])]:
        ratios = []
        for asked in (1e-2, 1e-3):
            for bins in counts:
                statistic = detect(folder, noise, rule, bins, 1.5, false_alarm=asked)
                ratios.append(float(np.mean(statistic > float(resolved(folder, "threshold")))) / asked)
        yield Claim(f"`{rule}` at {', '.join(map(str, counts))} frequencies: false alarms in white noise "
                    "over those asked for, 1e-2 and 1e-3", "0.8 to 1.2",
                    f"{min(ratios):.2f} to {max(ratios):.2f}", min(ratios) > 0.8 and max(ratios) < 1.2)


def check_events(folder: Path) -> Iterator[Claim]:
    section, truth = synth(folder, "horizons", "--noise", 0.01)
    run_stage(folder, "phase-detection", section, picks=folder / "picks.csv")
    picks = read_picks(folder / "picks.csv")
    horizons = 0.002 * np.array([np.flatnonzero(trace) for trace in truth])
    apart = np.diff(horizons[0], prepend=-1, append=9) > 0.05
    followed, errors = set(), []
    for horizon in horizons.T[apart[:-1] & apart[1:]]:
        miss = np.abs(picks["time"] - horizon[picks["trace"] - 1])
        events = picks["event"][miss < 0.002]
        errors.append(miss[miss < 0.002].max())
        if len(events) == len(truth) and np.array_equal(picks["event"] == events[0], miss < 0.002):
            followed.add(events[0])
    yield Claim("`synth horizons`, noise 0.01, no parameters: single horizons that are each one event, on "
                "every trace", "6", f"{len(followed)}, within {1e3 * max(errors):.1f} ms", len(followed) == 6)
