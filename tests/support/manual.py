"""The manual's pages, read as GitHub renders them."""

import re
from collections import Counter
from pathlib import Path
from urllib.parse import unquote

ROOT = Path(__file__).resolve().parents[2]
README = ROOT / "README.md"
CONTENTS = ROOT / "docs/README.md"
PAGES = [README, ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    """The page without its fenced blocks."""
    return re.sub(r"^```.*?^```$", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def sections(page):
    """The text under each heading, as far as the next of its level or above, by the heading's anchor."""
    text, seen, found = prose(page), Counter(), {}
    for heading in re.finditer(r"^(#+) (.*)", text, re.M):
        title = re.sub(r"\[(.*?)\]\(.*?\)", r"\1", heading[2])
        anchor = re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")
        body = re.split(rf"^#{{1,{len(heading[1])}}} ", text[heading.end() :], flags=re.M)[0]
        found[anchor + f"-{seen[anchor]}" * bool(seen[anchor])] = body
        seen[anchor] += 1
    return found


def links(page):
    """The file and the anchor, which may be empty, of each link within the project."""
    targets = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / path).resolve() if path else page, unquote(anchor)) for path, anchor in targets]


def cell(text, row, column):
    """The first number under the heading `column`, in the first row that is labelled `row`, or so before a comma."""
    for table in re.findall(r"(?:^\|.*\n)+", text, re.M):
        header, _, *rows = ([each.strip() for each in line.split("|")[1:-1]] for line in table.splitlines())
        for cells in rows:
            if row in (cells[0], cells[0].partition(",")[0]) and column in header:
                return re.search(r"\d+(\.\d+)?", cells[header.index(column)])[0]
    raise LookupError(f"no table has the row {row} and the column {column}")
