#!/usr/bin/python3
"""Measures strong and weak scaling of a job, here or through SLURM, and writes CSV files and a chart."""

from __future__ import annotations

import argparse
import csv
import json
import os
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Dict

Row = Dict[str, Any]

SCRIPTS = Path(__file__).resolve().parent / "slurm"
MODES = ("strong", "weak")
PHASES = {"read": "#0072b2", "compute": "#009e73", "write": "#e69f00", "wait": "#d55e00", "other": "#bbbbbb"}
DEFAULT_JOB = ["--chain=predictive", "--predictive.length=160ms"]
LOCAL_SET_UP = 'source "$1/functions.sh"; load_modules; use_local_launcher "$2"; set -e'


class StudyError(Exception):
    pass


def count(text: str) -> int:
    if not text.strip().isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number above 0")
    return int(text)


def counts(text: str) -> list[int]:
    return sorted({count(part) for part in text.split(",")})


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scaling", description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    cores = len(os.sched_getaffinity(0))
    add("--ranks", type=counts, default=[2**i for i in range(cores.bit_length())], metavar="1,2,4",
        help="rank counts (default: the powers of two up to this machine's cores)")
    add("--repeats", type=count, default=3, metavar="N", help="runs of each case (default: 3)")
    add("--mode", choices=MODES, help="only one of the two studies")
    add("--job", type=Path, metavar="JOB.ini", help="the chain to time (default: predictive, length 160ms)")
    add("--input", type=Path, metavar="FILE", help="your own traces; this gives the strong study only")
    add("--gathers", type=count, default=200, metavar="N", help="gathers of the strong study (default: 200)")
    add("--gathers-per-rank", type=count, default=100, metavar="N", help="of the weak study (default: 100)")
    add("--traces", type=count, default=240, metavar="N", help="traces in a gather (default: 240)")
    add("--samples", type=count, default=3000, metavar="N", help="samples in a trace (default: 3000)")
    add("--output", type=Path, default=Path("scaling-study"), metavar="DIR",
        help="a new folder for the results (default: scaling-study)")
    add("--scratch", type=Path, metavar="DIR", help="where the trace files go (default: the output folder)")
    add("--slurm", action="store_true", help="submit one job for each rank count, and wait for it")
    add("--sbatch", action="append", default=[], metavar="NAME=VALUE", help="an sbatch option; repeatable")
    add("--redraw", action="store_true", help="only make the CSV files and chart again from --output")
    add("--program", default="seisdecon", metavar="PATH", help="the seisdecon to time")
    options = parser.parse_args()
    if options.input and options.mode == "weak":
        parser.error("--input has a fixed size, so it cannot give a weak study")
    if options.sbatch and not options.slurm:
        parser.error("--sbatch needs --slurm")
    options.modes = ["strong"] if options.input else [options.mode] if options.mode else list(MODES)
    options.output = options.output.resolve()
    return options


class Study:
    """Spells the steps as bash, where `launcher` is an array that holds the launcher and its rank count."""

    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options = options
        self.scratch = scratch

    def launched(self, *words: object) -> str:
        return '"${launcher[@]}" ' + shlex.join(map(str, [self.options.program, *words]))

    def gathers(self, mode: str, ranks: int) -> int:
        return int(self.options.gathers if mode == "strong" else self.options.gathers_per_rank * ranks)

    def survey(self, mode: str, ranks: int) -> Path:
        own: Path | None = self.options.input
        return own.resolve() if own else self.scratch / f"survey-{self.gathers(mode, ranks)}.h5"

    def steps(self, mode: str, ranks: int, repeat: int) -> list[str]:
        options = self.options
        survey = self.survey(mode, ranks)
        is_segy = survey.suffix.lower() in (".sgy", ".segy", ".su")
        result = self.scratch / ("result" + (survey.suffix if is_segy else ".h5"))
        summary = options.output / "summaries" / f"{mode}-{ranks}-{repeat}.json"
        synth = self.launched("synth", "marine", survey, f"--gathers={self.gathers(mode, ranks)}",
                              f"--traces={options.traces}", f"--samples={options.samples}",
                              "--truth=none", "--progress=none")
        run = self.launched("run", *([options.job.resolve()] if options.job else DEFAULT_JOB),
                            f"--input={survey}", f"--output={result}", f"--summary={summary}",
                            "--progress=none")
        make_survey = [] if options.input else [f"[[ -e {shlex.quote(str(survey))} ]] || {synth}"]
        return [*make_survey, run, f"rm -f {shlex.quote(str(result))}*"]

    def run_here(self) -> None:
        # Rank counts take turns, so that a slow minute of the machine does not fall on one of them.
        for repeat in range(1, self.options.repeats + 1):
            for ranks in self.options.ranks:
                for mode in self.options.modes:
                    print(f"{mode}: {ranks} ranks, run {repeat} of {self.options.repeats}", file=sys.stderr)
                    script = "\n".join([LOCAL_SET_UP, *self.steps(mode, ranks, repeat)])
                    call(["bash", "-c", script, "scaling", SCRIPTS, str(ranks)], "the run above failed")

    def run_through_slurm(self) -> None:
        # One job at a time, so that they do not compete for the file system.
        for ranks in self.options.ranks:
            steps = self.options.output / f"ranks-{ranks}.sh"
            steps.write_text("".join(step + "\n" for repeat in range(1, self.options.repeats + 1)
                                     for mode in self.options.modes
                                     for step in self.steps(mode, ranks, repeat)))
            log = steps.with_suffix(".log")
            print(f"{ranks} ranks: waiting for SLURM", file=sys.stderr)
            call(["bash", SCRIPTS / "submit", *("--" + option.lstrip("-") for option in self.options.sbatch),
                  "--wait", f"--ntasks={ranks}", "--output=" + str(log).replace("%", "%%"),
                  SCRIPTS / "scaling.sbatch", SCRIPTS, steps], f"the job failed. See {log}")


def call(words: list[Any], complaint: str) -> None:
    if subprocess.run(words, stdin=subprocess.DEVNULL, stdout=sys.stderr).returncode != 0:
        raise StudyError(complaint)


def measure(options: argparse.Namespace) -> None:
    program = shutil.which(options.program)
    if program is None:
        raise StudyError(f"cannot find the program {options.program}. Name it with --program")
    options.program = os.path.abspath(program)
    if any((options.output / "summaries").glob("*.json")):
        raise StudyError(f"{options.output} already holds a study. Name another --output, or add --redraw")
    cores = len(os.sched_getaffinity(0))
    if not options.slurm and options.ranks[-1] > cores:
        print(f"scaling: warning: more ranks than cores ({cores}) cannot scale", file=sys.stderr)
    (options.output / "summaries").mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="traces-", dir=options.scratch or options.output) as scratch:
        study = Study(options, Path(scratch).resolve())
        if options.slurm:
            study.run_through_slurm()
        else:
            study.run_here()


def read_run(path: Path) -> Row:
    """Each phase is the mean over the ranks, so that the phases add up to the run's time."""
    mode, ranks, repeat = path.stem.split("-")
    summary = json.loads(path.read_text())
    if summary["ranks"] != int(ranks):
        raise StudyError(f"{path}: the launcher started {summary['ranks']} ranks instead of {ranks}")
    spent = [{**rank["seconds"], "compute": sum(rank["seconds"]["stages"].values())}
             for rank in summary["per_rank"]]
    phases = {phase: statistics.mean(rank[phase] for rank in spent) for phase in PHASES if phase != "other"}
    phases["other"] = max(0.0, summary["seconds"] - sum(phases.values()))
    return {"mode": mode, "ranks": int(ranks), "repeat": int(repeat), "traces": summary["traces"],
            "seconds": summary["seconds"], **phases}


def summarise(runs: list[Row]) -> list[Row]:
    """One row for each mode and rank count: its median run, against that of the smallest rank count."""
    cases: list[Row] = []
    for mode, ranks in sorted({(run["mode"], run["ranks"]) for run in runs}):
        repeats = sorted((run for run in runs if (run["mode"], run["ranks"]) == (mode, ranks)),
                         key=lambda run: float(run["seconds"]))
        middle = repeats[(len(repeats) - 1) // 2:len(repeats) // 2 + 1]
        median = {name: statistics.mean(run[name] for run in middle) for name in ("seconds", *PHASES)}
        case = {"mode": mode, "ranks": ranks, "repeats": len(repeats), "traces": repeats[0]["traces"],
                "seconds": median.pop("seconds"), "fastest": repeats[0]["seconds"],
                "slowest": repeats[-1]["seconds"]}
        base = next((earlier for earlier in cases if earlier["mode"] == mode), case)
        speedup = (case["traces"] / case["seconds"]) / (base["traces"] / base["seconds"])
        cases.append({**case, "speedup": speedup, "efficiency": speedup * base["ranks"] / ranks, **median})
    return cases


def write_csv(path: Path, rows: list[Row]) -> None:
    with open(path, "w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        for row in rows:
            writer.writerow({name: f"{value:.6g}" if isinstance(value, float) else value
                             for name, value in row.items()})


def draw_ratio(axes: Any, cases: list[Row], name: str, scale: float, ideal: list[float]) -> None:
    ranks = [case["ranks"] for case in cases]
    values = [scale * case[name] for case in cases]
    below = [value * (1 - case["seconds"] / case["slowest"]) for value, case in zip(values, cases)]
    above = [value * (case["seconds"] / case["fastest"] - 1) for value, case in zip(values, cases)]
    axes.plot(ranks, ideal, "--", color="#888888", label="ideal")
    axes.errorbar(ranks, values, [below, above], fmt="o-", color="#0072b2", capsize=4, label="measured")
    axes.set_xscale("log")
    axes.minorticks_off()
    axes.set_xticks(ranks, [str(n) for n in ranks])
    axes.grid(alpha=0.3)


def draw_mode(row: Any, cases: list[Row]) -> None:
    speedup, efficiency, times = row
    base = cases[0]
    size = f"{base['traces']:,} traces" if base["mode"] == "strong" else \
        f"{base['traces'] // base['ranks']:,} traces a rank"
    ideal = [case["ranks"] / base["ranks"] for case in cases]
    draw_ratio(speedup, cases, "speedup", 1, ideal)
    speedup.set(title=f"{base['mode'].capitalize()} scaling: {size}", xlabel="ranks",
                ylabel=f"speed-up over {base['ranks']} rank{'s' * (base['ranks'] > 1)}")
    speedup.set_yscale("log", base=2)
    speedup.yaxis.set_major_formatter("{x:g}")
    speedup.legend(loc="upper left")
    draw_ratio(efficiency, cases, "efficiency", 100, [100] * len(cases))
    efficiency.set(title="Efficiency", xlabel="ranks", ylabel="%", ylim=(0, 1.05 * efficiency.get_ylim()[1]))
    bottoms = [0.0] * len(cases)
    for phase, colour in PHASES.items():
        heights = [case[phase] for case in cases]
        times.bar([str(case["ranks"]) for case in cases], heights, 0.6, bottoms, color=colour, label=phase)
        bottoms = [bottom + height for bottom, height in zip(bottoms, heights)]
    times.set(title="Where the time goes", xlabel="ranks", ylabel="seconds, mean over ranks",
              ylim=(0, 1.05 * max(bottoms)))
    handles, labels = times.get_legend_handles_labels()
    times.legend(handles[::-1], labels[::-1], loc="upper left", bbox_to_anchor=(1, 1))


def draw_chart(path: Path, cases: list[Row]) -> None:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise StudyError("the CSV files are written. For the chart, use --redraw where matplotlib is")
    modes = sorted({case["mode"] for case in cases})
    figure = Figure(figsize=(13, 3.8 * len(modes)), constrained_layout=True)
    for row, mode in zip(figure.subplots(len(modes), 3, squeeze=False), modes):
        draw_mode(row, [case for case in cases if case["mode"] == mode])
    figure.savefig(path, dpi=110)


def report(folder: Path) -> None:
    runs = sorted((read_run(path) for mode in MODES for path in folder.glob(f"summaries/{mode}-*-*.json")),
                  key=lambda run: (run["mode"], run["ranks"], run["repeat"]))
    if not runs:
        raise StudyError(f"{folder} holds no study. Name its folder with --output")
    cases = summarise(runs)
    write_csv(folder / "runs.csv", runs)
    write_csv(folder / "scaling.csv", cases)
    print("mode    ranks   seconds  speed-up  efficiency")
    for case in cases:
        print("{mode:<7}{ranks:>6}{seconds:>10.3f}{speedup:>10.2f}{efficiency:>12.0%}".format(**case))
    draw_chart(folder / "scaling.png", cases)
    print(f"\nscaling.csv, runs.csv and scaling.png are in {folder}")


def main() -> int:
    options = parse_options()
    try:
        if not options.redraw:
            measure(options)
        report(options.output)
    except (StudyError, OSError) as error:
        print(f"scaling: error: {error}.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
