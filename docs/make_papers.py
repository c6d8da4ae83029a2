"""Copies each recipe's table of claims from its RESULTS.md into docs/papers.md, and their count into the README.

Usage: python docs/make_papers.py
"""

import re
from pathlib import Path

from pyuncdec.experiments.report.claims import TITLE
from pyuncdec.scoring.table import markdown_text

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs/papers.md"
README = ROOT / "README.md"
PLACE = re.compile(r"(<!-- claims of (\w+) -->\n).*?(<!-- end -->)", re.S)
_COUNT = re.compile(r"(<!-- count -->\n).*?(<!-- end -->)", re.S)
_TABLE = re.compile(re.escape(f"**{markdown_text(TITLE)}**") + r"\n\n((?:\|.*\n)+)")


def claims_of(recipe: str) -> str:
    """The table of the open stand-in, or nothing if there is none."""
    sections = (ROOT / "egs" / recipe / "RESULTS.md").read_text(encoding="utf-8").split("\n## ")
    found = (_TABLE.search(section) for section in sections if section.startswith("open stand-in"))
    return "".join(f"\n{table[1]}\n" for table in found if table)


def count(tables: str) -> str:
    """The answer in a sentence. A row ends in `reached`, and the tuned gain with its interval."""
    rows = [[cell.strip() for cell in line.split("|")[-5:-1]] for line in tables.splitlines() if line]
    rows = [row for row in rows if row[0] in ("yes", "no", markdown_text("no*"))]
    lows = [float(low) for _, _, low, _ in rows if low != "-"]
    return (
        f"Of {len(rows)} claims, {sum(row[0] == 'yes' for row in rows)} are reproduced on open recordings."
        f" In {len(lows)} comparisons with a tuned control, the method makes clearly fewer errors in"
        f" {sum(low > 0 for low in lows)}.\n"
    )


def page() -> str:
    text = PAGE.read_text(encoding="utf-8")
    tables = {place[2]: claims_of(place[2]) for place in PLACE.finditer(text)}
    text = PLACE.sub(lambda place: place[1] + tables[place[2]] + place[3], text)
    return _COUNT.sub(lambda place: place[1] + count("".join(tables.values())) + place[2], text)


def readme(papers: str) -> str:
    """The README, with the first sentence of the count on the page `papers`."""
    sentence = papers.partition("<!-- count -->\n")[2].partition(".")[0]
    return re.sub(
        r"(?<=<!-- count -->).*(?=<!-- end -->)", f"{sentence}.", README.read_text(encoding="utf-8")
    )


if __name__ == "__main__":
    PAGE.write_text(papers := page(), encoding="utf-8")
    README.write_text(readme(papers), encoding="utf-8")
