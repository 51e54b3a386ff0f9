"""Runs the commands of the tutorial and of the Seismic Unix page as they are printed."""

import os
import re
import subprocess
from pathlib import Path

import numpy as np
import segyio

from harness import PROGRAM, ROOT, seisdecon
from qc_support import page_data, ringing


def blocks(page: str, language: str) -> str:
    return "".join(re.findall(rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.S | re.M))


def run_commands(page: str, folder: Path) -> str:
    environment = {**os.environ, "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}",
                   "OMPI_MCA_rmaps_base_oversubscribe": "1",
                   "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe"}
    if os.geteuid() == 0:
        environment.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    result = subprocess.run(["bash", "-e", "-c", blocks(page, "sh")], cwd=folder, env=environment, text=True,
                            stdin=subprocess.DEVNULL, capture_output=True, timeout=300)
    assert result.returncode == 0, result.stderr
    return result.stdout


def test_the_tutorial(tmp_path: Path) -> None:
    printed = run_commands("tutorial.md", tmp_path).splitlines()
    promised = blocks("tutorial.md", "text").splitlines()
    assert promised and set(promised) <= set(printed)
    with segyio.open(tmp_path / "line.sgy", ignore_geometry=True) as before:
        with segyio.open(tmp_path / "line-decon.sgy", ignore_geometry=True) as after:
            assert dict(before.header[777]) == dict(after.header[777])
            assert ringing(after.trace.raw[::20], 24, 120) < ringing(before.trace.raw[::20], 24, 120) / 3
    assert len(page_data(tmp_path / "try.html")["versions"]) == 4
    assert page_data(tmp_path / "line.html")["run"]["ranks"] == 2
    assert [view["title"] for view in page_data(tmp_path / "shot12.html")["views"]] == ["fldr 12"]
    assert (tmp_path / "pictures" / "fldr-12-sections.png").exists()


def test_the_seismic_unix_example(tmp_path: Path) -> None:
    seisdecon("synth", "marine", "model.h5", "--gathers", 1, "--traces", 8, "--dt", "4ms", cwd=tmp_path)
    seisdecon("export", "model.h5", "shots.su", cwd=tmp_path)
    run_commands("seismic-unix.md", tmp_path)
    before, after = (np.fromfile(tmp_path / name, "<f4").reshape(8, -1)[:, 60:]
                     for name in ["shots.su", "decon.su"])
    assert ringing(after, 12, 60) < ringing(before, 12, 60) / 3
