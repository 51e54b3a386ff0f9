"""Campaigns without SLURM: the checks before anything starts, and lines run through mpirun."""

import json
import signal
import subprocess
from pathlib import Path

import pytest

from campaign_support import (AWKWARD_FOLDER, AWKWARD_NAMES, assert_same_as_a_plain_run, column, held_job,
                              long_line, small_line, write_table)
from harness import PROGRAM, refused, seisdecon
from slurm_cluster import wait_until

TEMPLATE = "chain = predictive\n[predictive]\nlength = 40ms\n"
SUBMIT = ["campaign", "submit", "job.ini", "lines.csv", "--local", "--ranks=1"]


@pytest.fixture(autouse=True)
def quick_launches(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("OMPI_MCA_mpi_yield_when_idle", "1")
    monkeypatch.setenv("OMPI_MCA_odls_base_sigkill_timeout", "0")
    monkeypatch.delenv("SEISDECON_SITE", raising=False)


def status(folder: Path, field: str) -> list[object]:
    return column(seisdecon("campaign", "status", folder / "lines.csv", "--json").stdout, field)


def test_awkward_names_stay_text_and_paths_follow_their_files(tmp_path: Path) -> None:
    folder = tmp_path / AWKWARD_FOLDER
    (folder / "jobs").mkdir(parents=True)
    (folder / "jobs" / "job.ini").write_text("output = {{{Name}}}.h5\n" + TEMPLATE + "gap = 8ms\n")
    inputs = [small_line(folder / f"{name}.h5", seed) for seed, name in enumerate(AWKWARD_NAMES)]
    rows = zip(AWKWARD_NAMES, [path.name for path in inputs], ["", "12ms", ""], "abc")
    write_table(folder / "lines.csv", [["Name", "input", "predictive.gap", "note"], *rows])
    table = seisdecon("campaign", "submit", f"{folder.name}/jobs/job.ini", f"{folder.name}/lines.csv",
                      "--local", "--ranks=2", "--throttle=2", cwd=tmp_path).stdout
    assert "3 done" in table and all(name in table for name in AWKWARD_NAMES)
    for name, source, gap in zip(AWKWARD_NAMES, inputs, ["8ms", "12ms", "8ms"]):
        assert_same_as_a_plain_run(source, folder / "jobs" / f"{{{name}}}.h5", "--predictive.gap", gap)
    assert not list(tmp_path.rglob("pwned"))


def test_every_bad_line_is_reported_and_nothing_starts(tmp_path: Path) -> None:
    small_line(tmp_path / "a.h5")
    small_line(tmp_path / "old.h5")
    (tmp_path / "job.ini").write_text(TEMPLATE)
    rows = {"good,a.h5,1.h5": "", "missing,none.h5,2.h5": "none.h5", "unitless,a.h5,3.h5,24": "unit",
            "too long,a.h5,4.h5,9s": "gap", "twin,a.h5,./1.h5": "also written by lines.csv:2",
            "exists,a.h5,old.h5": "already exists", "good,a.h5,5.h5": "same name",
            "chained,1.h5,6.h5": "later campaign", "commas,a.h5,7.h5,4ms,,8ms": "quotes",
            "idle,a.h5,8.h5,,2": "not in its chain"}
    (tmp_path / "lines.csv").write_text("\n".join(["name,input,output,predictive.gap,gain.tpow", *rows]))
    before = set(tmp_path.iterdir())
    message = refused(*SUBMIT, cwd=tmp_path)
    assert message == refused("campaign", "check", "job.ini", "lines.csv", cwd=tmp_path)
    heading, *faults = message.splitlines()
    assert heading.startswith("9 of 10 lines")
    for number, (fault, cause) in enumerate(zip(faults, list(rows.values())[1:], strict=True), start=3):
        assert fault.startswith(f"  lines.csv:{number}") and cause in fault
    assert set(tmp_path.iterdir()) == before


@pytest.mark.parametrize("template, table, cause", [
    ("", "input,ouput\na.h5,b.h5", "Did you mean 'output'"),
    ("", "a.h5,b.h5\nc.h5,d.h5", "title"),
    ("", "input,output\n", "no lines"),
    ("", "input,output,Input\na.h5,b.h5,c.h5", "two columns"),
    ("output = {lien}.h5\n", "line,input\n12,a.h5", "no column for {lien}"),
    ("output = {line}.h5\n", "line,input\n,a.h5", "'line' is empty"),
    ("dry-run = true\n", "input,output\na.h5,b.h5", "campaign check"),
    ("summary = s.json\n", "input,output\na.h5,b.h5\na.h5,c.h5", "s.json is also written"),
])
def test_bad_tables_and_templates(tmp_path: Path, template: str, table: str, cause: str) -> None:
    small_line(tmp_path / "a.h5")
    (tmp_path / "job.ini").write_text(template + TEMPLATE)
    (tmp_path / "lines.csv").write_text(table)
    assert cause in refused("campaign", "check", "job.ini", "lines.csv", cwd=tmp_path)


def test_wrong_usage(tmp_path: Path) -> None:
    small_line(tmp_path / "a.h5")
    (tmp_path / "job.ini").write_text(TEMPLATE)
    (tmp_path / "lines.csv").write_text("\ufeffinput;output\r\na.h5;b.h5\r\n")
    assert "1 line is ready" in seisdecon("campaign", "check", "job.ini", "lines.csv", cwd=tmp_path).stdout
    assert "Did you mean 'status'" in refused("campaign", "stauts", "x", cwd=tmp_path)
    assert "LINES.csv" in refused("campaign", "submit", "job.ini", cwd=tmp_path)
    assert "no campaign" in refused("campaign", "retry", "lines.csv", cwd=tmp_path)
    assert "--afresh" in refused(*SUBMIT, "--afresh", cwd=tmp_path)
    assert "no line has that name" in refused(*SUBMIT, "--only=c.h5", cwd=tmp_path)
    assert "--local" in seisdecon(*SUBMIT[:4], cwd=tmp_path, env={"PATH": str(tmp_path)}, status=2).stderr
    assert not (tmp_path / "lines.campaign").exists()


def test_retry_follows_the_table(tmp_path: Path) -> None:
    source = small_line(tmp_path / "a.h5")
    (tmp_path / "job.ini").write_text("input = a.h5\noutput = {name}.h5\n" + TEMPLATE)
    (tmp_path / "broken.sh").write_text("local_launcher=(no-such-launcher)\n")
    write_table(tmp_path / "lines.csv", [["name"], ["x"], ["y"], ["dropped"]])
    assert "no-such-launcher" in seisdecon(*SUBMIT, "--site=broken.sh", cwd=tmp_path, status=1).stdout
    assert "already submitted" in refused(*SUBMIT, cwd=tmp_path)

    (tmp_path / "broken.sh").write_text("")
    seisdecon("campaign", "retry", tmp_path / "lines.campaign", "--only=x", status=1)
    assert status(tmp_path, "state") == ["done", "failed", "failed"]

    write_table(tmp_path / "lines.csv", [["name", "predictive.gap"], ["new", ""], ["y", "8ms"], ["x", "8ms"]])
    assert "'x' has changed" in seisdecon("campaign", "retry", tmp_path / "lines.csv").stderr
    assert status(tmp_path, "name") == ["x", "y", "new"]
    assert status(tmp_path, "attempts") == [2, 2, 1]
    assert_same_as_a_plain_run(source, tmp_path / "x.h5")
    assert_same_as_a_plain_run(source, tmp_path / "y.h5", "--predictive.gap=8ms")

    (tmp_path / "x.h5").unlink()
    assert status(tmp_path, "state") == ["failed", "done", "done"]
    seisdecon("campaign", "retry", tmp_path / "lines.csv")
    assert_same_as_a_plain_run(source, tmp_path / "x.h5", "--predictive.gap=8ms")


@pytest.mark.parametrize("how", ["interrupt", "cancel"])
def test_a_stopped_campaign_resumes(tmp_path: Path, how: str) -> None:
    source = long_line(tmp_path / "line.h5")
    hold = held_job(tmp_path, "input = line.h5\noutput = {name}.h5\nsummary = {name}.json\noverwrite = true")
    small_line(tmp_path / "b.h5")
    write_table(tmp_path / "lines.csv", [["name"], ["a"], ["b"]])
    with subprocess.Popen([PROGRAM, *SUBMIT, "--ranks=2"], cwd=tmp_path, stdout=subprocess.DEVNULL) as runner:
        try:
            wait_until((tmp_path / "a.h5.partial").exists, "the first line to start")
            wait_until(lambda: status(tmp_path, "percent")[0], "progress")
            assert status(tmp_path, "state") == ["running", "pending"]
            assert "another 'seisdecon campaign'" in refused("campaign", "retry", "lines.csv", cwd=tmp_path)
            if how == "cancel":
                seisdecon("campaign", "cancel", "lines.csv", "--wait", cwd=tmp_path, status=75)
        finally:
            runner.send_signal(signal.SIGINT)
    assert runner.returncode == 75
    assert status(tmp_path, "state") == ["stopped", "stopped"]
    assert status(tmp_path, "percent")[1] == 0, "the old output is no progress"

    hold.unlink()
    flags = []
    if how == "cancel":
        write_table(tmp_path / "lines.csv", [["name", "predictive.gap"], ["a", "8ms"]])
        assert "gap" in refused("campaign", "retry", "lines.csv", cwd=tmp_path)
        flags = ["--predictive.gap=8ms"]
    seisdecon("campaign", "retry", "lines.csv", "--ranks=1", *(["--afresh"] if flags else []), cwd=tmp_path)
    assert (json.loads((tmp_path / "a.json").read_text())["gathers_resumed"] > 0) == (not flags)
    assert_same_as_a_plain_run(source, tmp_path / "a.h5", *flags)


def test_format_version_1_stays_readable(tmp_path: Path) -> None:
    (tmp_path / "lines").mkdir()
    (tmp_path / "out.h5").touch()
    endings = {1: ("0", ""), 2: ("75", ""), 4: ("", ""),
               3: ("137", "slurmstepd: error: *** STEP 7.0 ON n1 CANCELLED AT 10:00 ***"),
               5: ("", "slurmstepd: error: *** JOB 7 ON n1 CANCELLED AT 10:00 DUE TO TIME LIMIT ***"),
               6: ("1", "seisdecon: error: no \x1b[31mroom")}
    for number, (exit_status, log) in endings.items():
        (tmp_path / f"lines/000{number}.exit").write_text(exit_status)
        (tmp_path / f"lines/000{number}.log").write_text(f"seisdecon: error: old\n== started then\n{log}\n")
    record = {"format": "seisdecon-campaign", "format_version": 1, "template": "/a.ini", "table": "/a.csv",
              "launch": {"local": True, "ranks": 0, "throttle": 0, "site": "", "sbatch": []},
              "lines": [{"number": number, "name": f"L{number}", "output": str(tmp_path / "out.h5"),
                         "flags": [], "task": "local", "attempts": 1} for number in sorted(endings)]}
    (tmp_path / "campaign.json").write_text(json.dumps(record))
    rows = seisdecon("campaign", "status", tmp_path).stdout.splitlines()
    assert [row.split(maxsplit=5)[2::3] for row in rows[1:7]] == [
        ["done"], ["stopped", "it can be resumed"], ["failed", "killed by signal 9"],
        ["failed", "its job vanished while running"], ["failed", "ended by SLURM: time limit"],
        ["failed", "no ?[31mroom"]]

    (tmp_path / "campaign.json").write_text(json.dumps({**record, "format_version": 2}))
    assert "format_version is 2" in refused("campaign", "status", tmp_path)
    (tmp_path / "campaign.json").write_text(json.dumps(record)[:-9])
    assert "damaged" in refused("campaign", "status", tmp_path)
