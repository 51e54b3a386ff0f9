"""The troubleshooting page is headed by messages that the program still has."""

import re

from harness import ROOT


def test_every_heading_is_part_of_a_message() -> None:
    code = "".join(path.read_text() for top in ("src", "drivers") for path in (ROOT / top).rglob("*.cpp"))
    messages = re.sub(r'"\s+"', "", code)
    headings = re.findall(r"^### `(.*)`$", (ROOT / "docs/troubleshooting.md").read_text(), re.M)
    patterns = {heading: r"\{[^}]*\}".join(map(re.escape, heading.split("..."))) for heading in headings}
    assert headings
    assert [heading for heading, pattern in patterns.items() if not re.search(pattern, messages)] == []
