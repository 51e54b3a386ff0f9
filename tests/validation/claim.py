"""What a claims_*.py file is made of.

Each such file has a TITLE and functions named check_*. A check is given an empty folder, measures with the
built program, and yields one Claim for each row of the table. Files and checks run in alphabetical and
written order. Checks may import tests/e2e/harness.py.
"""

import importlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Claim:
    text: str  # what is claimed, and on which data
    stated: str  # the figure of the paper, formula or peer, with the tolerance
    measured: str
    holds: bool


Check = Callable[[Path], Iterator[Claim]]
FIELD_CHECKS: set[Check] = set()


def on_field_data(check: Check) -> Check:
    """Marks a check that reads harness.DATA, so that it is skipped where that folder is absent."""
    FIELD_CHECKS.add(check)
    return check


def all_checks() -> dict[str, list[Check]]:
    """The checks under each file's TITLE."""
    found = {}
    for path in sorted(Path(__file__).parent.glob("claims_*.py")):
        module = importlib.import_module(path.stem)
        found[module.TITLE] = [value for name, value in vars(module).items() if name.startswith("check_")]
    return found
