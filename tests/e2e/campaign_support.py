"""Lines, templates and tables for the tests of campaigns."""

import csv
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from harness import BUILD, read_traces, seisdecon, write_survey

# Each would leave a file named pwned, or change, if a shell or SLURM ever took it for anything but text.
AWKWARD_NAMES = ["line 12 $(touch pwned)", "it's \"14\"; `touch pwned`", "50%j линия\\n*"]
AWKWARD_FOLDER = "a 100%a 'survey' $(touch pwned)"
PREDICTIVE = ["--chain", "predictive", "--predictive.length", "40ms"]


def small_line(path: Path, seed: int = 0) -> Path:
    return write_survey(path, np.random.default_rng(seed).standard_normal((12, 200)), 0.004, [4, 4, 4])


def long_line(path: Path) -> Path:
    """Each gather is a unit of work, so that a run can stop between any two."""
    traces = np.random.default_rng(1).standard_normal((64 * 48, 2100), dtype=np.float32)
    return write_survey(path, traces, 0.004, [64] * 48)


def held_job(folder: Path, paths: str) -> Path:
    """Writes job.ini, which crawls until the returned file is removed."""
    hold = folder / "hold"
    hold.touch()
    (folder / "job.ini").write_text(
        f'{paths}\nplugin = "{BUILD}/lib/libhold.so"\nchain = hold, predictive\ncheckpoint-interval = 0s\n'
        f'[hold]\nwhile = "{hold}"\n[predictive]\nlength = 40ms\n')
    return hold


def write_table(path: Path, rows: Sequence[Sequence[object]]) -> Path:
    with open(path, "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


def assert_same_as_a_plain_run(source: Path, output: Path, *flags: object) -> None:
    expected = output.with_name("expected.h5")
    seisdecon("run", "--input", source, "--output", expected, "--overwrite", *PREDICTIVE, *flags)
    assert np.array_equal(read_traces(output), read_traces(expected))
    assert not np.array_equal(read_traces(output), read_traces(source))


def column(status: str, name: str) -> list[Any]:
    """One field of every line, from the output of --json."""
    return [line[name] for line in json.loads(status)["lines"]]
