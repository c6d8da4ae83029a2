"""What holds for every page of the manual."""

import re
from functools import cache

import pytest
from support.manual import CONTENTS, PAGES, README, ROOT, cell, links, prose, sections

DIARY = re.compile(
    r"\b(?:w(?:as|ere) (?:also )?tried(?!, with)|we (?:also )?tried|gained nothing|issue #?\d+|this session"
    r"|(?:our|the|its|their) targets?\b(?! talker| speaker| state))",
    re.I,
)

# The field's term for each, and the words that must not stand for it.
TERMS = {
    "speech enhancement": r"(?:neural|noise) filters?|filtered (?:audio|sound|speech)",
    "variance or uncertainty": r"doubt(?:s|ed|ful)?|unsure",
    "input, used or recognised": r"hears|heard",
    "a percentage": r"tenths",
    "bootstrap resamples": r"draws of (?:readers|speakers|utterances)",
}


def name(page):
    return str(page.relative_to(ROOT))


def test_links_lead_to_headings():
    anchors = cache(sections)
    anchored = [(page, target, anchor) for page in PAGES for target, anchor in links(page) if anchor]
    assert len(anchored) > 100
    assert not [
        f"{name(page)}: {target.name}#{anchor}"
        for page, target, anchor in anchored
        if anchor not in anchors(target)
    ]


def test_the_contents_list_every_page_once():
    items = re.findall(r"(?m)^- \[.*?\]\((.*?)\): \S.*\.$", prose(CONTENTS))
    listed = [(CONTENTS.parent / path).resolve() for path in items]
    assert sorted(map(name, listed)) == sorted(map(name, set(PAGES) - {README, CONTENTS}))


def test_some_page_shows_every_picture():
    assert not set((ROOT / "docs").rglob("*.svg")) - {target for page in PAGES for target, _ in links(page)}


def test_no_page_is_a_diary():
    assert not [
        f"{name(page)}: {found}" for page in PAGES for found in DIARY.findall(" ".join(prose(page).split()))
    ]


@pytest.mark.parametrize("term", TERMS)
def test_pages_use_the_field_s_term(term):
    # A released setting, such as `doubts`, keeps its name.
    texts = {name(page): " ".join(re.sub(r"`[^`\n]*`", "", prose(page)).split()) for page in PAGES}
    banned = re.compile(rf"\b(?:{TERMS[term]})\b", re.I)
    assert not [f"{page}: {found}" for page, text in texts.items() for found in banned.findall(text)]


def _defines(path, names):
    text = path.read_text(encoding="utf-8")
    return all(re.search(rf"^ *(?:def |class )?{each}\b *[(:=]", text, re.M) for each in names)


def _is_in_the_package(dotted):
    """Whether a module and the names within it, such as `enhance.wiener.Wiener.filter`, exist."""
    path, parts = ROOT / "pyuncdec", dotted.split(".")
    while parts and (path / parts[0]).is_dir():
        path /= parts.pop(0)
    if parts and (path / f"{parts[0]}.py").exists():
        return _defines(path / f"{parts[0]}.py", parts[1:])
    return _defines(path / "__init__.py", parts)


def test_the_code_that_pages_name_exists():
    packages = "|".join(path.parent.name for path in (ROOT / "pyuncdec").glob("*/__init__.py"))
    # A name of two parts, such as `features.mean`, is a setting.
    dotted = re.compile(rf"`(?:pyuncdec\.)?((?:{packages})(?:\.\w+){{2,}})`")
    files = re.compile(rf"`(?:pyuncdec/)?((?:{packages}|tests|docs)/[a-z0-9_/]+\.py)`")
    written = [page for page in PAGES if page.parent.name != "reference"]
    names = [(page, each) for page in written for each in dotted.findall(prose(page))]
    paths = [(page, each) for page in written for each in files.findall(prose(page))]
    assert names and paths
    missing = [(page, each) for page, each in names if not _is_in_the_package(each)]
    missing += [
        (page, each)
        for page, each in paths
        if not any((top / each).exists() for top in (ROOT, ROOT / "pyuncdec"))
    ]
    assert not [f"{name(page)}: {each}" for page, each in missing]


def test_the_readmes_figures_are_those_of_their_sources():
    kaldi = sections(ROOT / "docs/methods/neural.md")["word-errors"]
    accuracy = sections(ROOT / "docs/alignment-accuracy.md")["words-and-phones"]
    speed = sections(ROOT / "docs/speed.md")["decoding"]
    expected = [
        *(cell(accuracy, "**`align`**", column) for column in ("clean", "5 dB")),
        re.search(r"publishes ([\d.]+) ms for words", accuracy)[1],
        *(cell(kaldi, row, "`tri1`") for row in ("no front end", "`neural`")),
        re.search(r"`neural_best` \| ([\d.]+)", prose(ROOT / "docs/methods/joint-compensation.md"))[1],
        *re.search(r"Of (\d+) claims, (\d+) are reproduced", prose(ROOT / "docs/papers.md")).groups(),
        *(
            cell(speed, "AN4 `tri1`", f"`{system}`, times as fast")
            for system in ("ud", "neural_ud", "neural_best")
        ),
    ]
    stated = re.sub(
        r"\]\(.*?\)|\d+ dB|Aligner [\d.]+", "", sections(README)["three-uses"] + sections(README)["speed"]
    )
    assert re.findall(r"(?<![\w-])\d+(?:\.\d+)?", stated) == expected


def test_the_table_of_results_rounds_the_recipe_s_figures():
    page, checked = sections(ROOT / "docs/choosing.md")["results"], 0
    recipe = (ROOT / "egs/aurora2/RESULTS.md").read_text(encoding="utf-8")
    ranking = recipe.partition("**WER (%) on A, B, C, with")[2].split("\n\n")[1] + "\n"
    for system, *stated in re.findall(
        r"(?m)^\| `(\S+)` \|.* \**([\d.]+)\** \| ([\d.]+) to ([\d.]+) \|$", page
    ):
        row = system if "/" in system else f"clean/{system}"
        assert stated == [f"{float(cell(ranking, row, column)):.1f}" for column in ("WER", "from", "to")], (
            system
        )
        checked += 1
    assert checked > 10
