#!/usr/bin/env python3
"""Times seisdecon against dd, Seismic Unix and itself, and prints each ratio beside its target.

Times are of whole processes: medians of runs that alternate with those they are compared to. The standard
workload is 200 gathers of 240 traces of 3000 samples at 2 ms (576 MB). Rows that need supef or sucddecon are
skipped where those are not on PATH. The exit status is 1 if a target is missed.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path

from workbench import Run, Timing, Workbench

PREDICTIVE = ("--chain", "predictive", "--predictive.length", "160ms")
LONG_PREDICTIVE = ("--chain", "predictive", "--predictive.length", "1000ms")
GHOST = ("--signature.pulses", "0ms:1, 20ms:-0.9", "--signature.noise", "0.04")
CHAIN = ("--chain", "signature, predictive, spectral-modeling, phase-frequency", *GHOST,
         "--predictive.length", "160ms", "--spectral-modeling.wavelet-length", "128ms",
         "--phase-frequency.dominant", "30")
SUPEF = ("supef", "maxlag=0.16")
# The same ghost; pnoise is relative to its mean power, 1.81.
SUCDDECON = ("sucddecon", "filter=1,0,0,0,0,0,0,0,0,0,-0.9", "pnoise=0.0221")


@dataclass
class Row:
    what: str
    value: float
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""

    def is_met(self) -> bool:
        return (self.at_least or 0) <= self.value <= (self.at_most or float("inf"))

    def as_markdown(self) -> str:
        target = verdict = ""
        if self.at_least or self.at_most:
            target = f"at least {self.at_least:g}" if self.at_least else f"at most {self.at_most:g}"
            verdict = "met" if self.is_met() else "MISSED"
        return f"| {self.what} | {self.value:.2f} | {target} | {verdict} | {self.detail} |"


def ratio(what: str, upper: Timing, lower: Timing, **target: float | None) -> Row:
    return Row(what, upper.seconds / lower.seconds, detail=f"{upper} / {lower}", **target)


def against_peer(bench: Workbench, name: str, job: tuple[str, ...], peer: tuple[str, ...],
                 dd_limit: float | None = None) -> list[Row]:
    runs = [bench.seisdecon(job), bench.dd()]
    if shutil.which(peer[0]):
        runs.append(Run(peer, stdin=bench.seismic_unix(), stdout=bench.folder / "out.su"))
    else:
        print(f"{peer[0]} is not on PATH: its row is skipped", file=sys.stderr)
    ours, dd, *theirs = bench.time(*runs)
    rows = [ratio(f"`{peer[0]}` over {name}", timing, ours, at_least=6) for timing in theirs]
    rows.append(ratio(f"{name} over `dd`", ours, dd, at_most=dd_limit))
    rows.append(Row(f"{name}: peak MB a rank", ours.peak_megabytes, at_most=200))
    return rows


def predictive(bench: Workbench) -> list[Row]:
    return against_peer(bench, "`predictive`", PREDICTIVE, SUPEF, dd_limit=4)


def signature(bench: Workbench) -> list[Row]:
    return against_peer(bench, "`signature`", ("--chain", "signature", *GHOST), SUCDDECON)


def chain(bench: Workbench) -> list[Row]:
    one, two, apart, dd = bench.time(bench.seisdecon(CHAIN), bench.seisdecon(CHAIN, ranks=2),
                                     bench.seisdecon((*CHAIN, "--write", "independent"), ranks=2), bench.dd())
    return [ratio("Four stages over `dd`", one, dd, at_most=10),
            ratio("Four stages: 1 rank over 2, collective writes", one, two, at_least=1.7),
            ratio("Four stages: 1 rank over 2, independent writes", one, apart)]


def segy(bench: Workbench) -> list[Row]:
    ibm, hdf5 = bench.time(bench.seisdecon(PREDICTIVE, bench.ibm_segy()), bench.seisdecon(PREDICTIVE))
    return [ratio("IBM SEG-Y over HDF5", ibm, hdf5, at_most=1.5)]


def long_operator(bench: Workbench) -> list[Row]:
    long, short = bench.time(bench.seisdecon(LONG_PREDICTIVE), bench.seisdecon(PREDICTIVE))
    return [ratio("1000 ms operator over 160 ms", long, short, at_most=3)]


def shapes(bench: Workbench) -> list[Row]:
    traces = bench.gathers * 240
    rows = []
    for name, shape in (("One-trace gathers", (traces, 1, "equal")), ("One gather", (1, traces, "equal")),
                        ("Sizes skewed 100 to 1", (bench.gathers, 240, "skewed"))):
        survey = bench.synthesise(bench.folder / "shape.h5", *shape)
        for label, job in (("`predictive`", PREDICTIVE), ("four stages", CHAIN)):
            odd, usual = bench.time(bench.seisdecon(job, survey, ranks=2), bench.seisdecon(job, ranks=2))
            rows.append(ratio(f"{name} over the standard shape: {label}, 2 ranks", odd, usual, at_most=1.25))
        survey.unlink()
    return rows


def tenfold(bench: Workbench) -> list[Row]:
    with tempfile.TemporaryDirectory(prefix="seisdecon-", dir=bench.large_folder) as folder:
        surveys = [bench.synthesise(Path(folder) / f"{times}.h5", times * bench.gathers) for times in (1, 10)]
        small, large, small_dd, large_dd = bench.time(*(bench.seisdecon(PREDICTIVE, s) for s in surveys),
                                                      *(bench.dd(s) for s in surveys))
    growth = 10 * (large.seconds / large_dd.seconds) / (small.seconds / small_dd.seconds)
    return [Row("Ten times the traces: time, where `dd` counts as 10", growth, at_most=11,
                detail=f"{large} / {small}; `dd` {large_dd} / {small_dd}"),
            Row("Ten times the traces: peak memory", large.peak_megabytes / small.peak_megabytes, at_most=1.1,
                detail=f"{large.peak_megabytes:.0f} MB / {small.peak_megabytes:.0f} MB")]


CASES: dict[str, Callable[[Workbench], list[Row]]] = {
    case.__name__.replace("_", "-"): case
    for case in (predictive, signature, chain, segy, long_operator, shapes, tenfold)}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)} (default: all)")
    parser.add_argument("--program", type=Path, help="default: build/bin/seisdecon",
                        default=Path(__file__).resolve().parents[2] / "build" / "bin" / "seisdecon")
    parser.add_argument("--gathers", type=int, default=200, help="fewer for a quick look (default: 200)")
    parser.add_argument("--repeats", type=int, default=5, help="runs behind each median (default: 5)")
    parser.add_argument("--folder", type=Path, default=Path("/dev/shm"),
                        help="a tmpfs with room for 4 times the workload (default: /dev/shm)")
    parser.add_argument("--large-folder", type=Path, default=Path("/var/tmp"),
                        help="for tenfold, with room for 21 times the workload (default: /var/tmp)")
    parser.add_argument("--json", type=Path, help="also write the rows here")
    arguments = parser.parse_args()
    for name in set(arguments.cases) - set(CASES):
        parser.error(f"no case is named {name}; choose from {', '.join(CASES)}")
    if min(arguments.gathers, arguments.repeats) < 1:
        parser.error("--gathers and --repeats must be at least 1")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    rows: list[Row] = []
    with tempfile.TemporaryDirectory(prefix="seisdecon-", dir=arguments.folder) as folder:
        bench = Workbench(arguments.program, Path(folder), arguments.large_folder, arguments.gathers,
                          arguments.repeats)
        print(f"{bench.describe()}\n\n| Measure | Value | Target | Verdict | From |\n|---|---|---|---|---|")
        for name in arguments.cases or CASES:
            for row in CASES[name](bench):
                print(row.as_markdown(), flush=True)
                rows.append(row)
    if arguments.json:
        records = [{**asdict(row), "met": row.is_met()} for row in rows]
        arguments.json.write_text(json.dumps(records, indent=1))
    return 0 if all(row.is_met() for row in rows) else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, subprocess.CalledProcessError) as error:
        print(f"speed.py: {error}\n{getattr(error, 'stderr', '')}", file=sys.stderr)
        sys.exit(2)
