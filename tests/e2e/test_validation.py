"""Every claim of docs/validation.md, as a test."""

import sys
from pathlib import Path

import pytest
from harness import ROOT, needs_data

sys.path.append(str(ROOT / "tests" / "validation"))

from claim import FIELD_CHECKS, Check, all_checks  # noqa: E402

CHECKS = [pytest.param(check, id=f"{check.__module__}.{check.__name__}",
                       marks=[needs_data] if check in FIELD_CHECKS else [])
          for checks in all_checks().values() for check in checks]


@pytest.mark.parametrize("check", CHECKS)
def test_claims_hold(check: Check, tmp_path: Path) -> None:
    claims = list(check(tmp_path))
    assert claims
    assert [claim for claim in claims if not claim.holds] == []
