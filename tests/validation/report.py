"""Measures every claim with the built program and prints the tables. Exits 1 if a claim fails."""

import argparse
import sys
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "e2e"))

from claim import FIELD_CHECKS, Check, Claim, all_checks  # noqa: E402
from harness import DATA, PROGRAM, ROOT  # noqa: E402

PAGE = ROOT / "docs" / "validation.md"
BEGIN, END = "<!-- claims -->\n", "<!-- end claims -->\n"


def measure(check: Check) -> list[Claim]:
    if check in FIELD_CHECKS and not DATA.is_dir():
        print(f"skipped {check.__name__}: no field data; set SEISDECON_TEST_DATA", file=sys.stderr)
        return []
    with tempfile.TemporaryDirectory() as folder:
        return list(check(Path(folder)))


def table(title: str, claims: list[Claim]) -> str:
    lines = [f"### {title}", "", "| Claim | Stated | Measured | Holds |", "|---|---|---|---|"]
    for claim in claims:
        cells = [claim.text, claim.stated, claim.measured, "yes" if claim.holds else "**NO**"]
        lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    return "\n".join(lines) + "\n"


def refresh_page(tables: list[str]) -> None:
    head, rest = PAGE.read_text(encoding="utf-8").split(BEGIN)
    PAGE.write_text(head + BEGIN + "\n".join(tables) + END + rest.split(END)[1], encoding="utf-8")


def main() -> int:
    parser = argparse.ArgumentParser(prog="tests/validation/run", description=__doc__)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--only", default="", metavar="WORD", help="the tables whose title holds this word")
    choice.add_argument("--refresh", action="store_true", help="also write the tables to docs/validation.md")
    options = parser.parse_args()
    if not PROGRAM.exists():
        parser.error(f"{PROGRAM} is missing. Build it first, or set SEISDECON_BUILD.")
    if options.refresh and not DATA.is_dir():
        parser.error("--refresh needs the field data. Set SEISDECON_TEST_DATA.")
    chosen = {title: checks for title, checks in all_checks().items()
              if options.only.lower() in title.lower()}
    if not chosen:
        parser.error(f"no title holds '{options.only}'. The titles: {'; '.join(all_checks())}.")

    tables, claims = [], []
    for title, checks in chosen.items():
        measured = [claim for check in checks for claim in measure(check)]
        claims += measured
        tables.append(table(title, measured))
        print(tables[-1], flush=True)
    if options.refresh:
        refresh_page(tables)
    held = sum(bool(claim.holds) for claim in claims)
    print(f"{held} of {len(claims)} claims hold")
    return 0 if held == len(claims) else 1


if __name__ == "__main__":
    sys.exit(main())
