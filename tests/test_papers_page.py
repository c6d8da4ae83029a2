"""docs/papers.md against the recipes' RESULTS.md."""

import re
import runpy

import pytest

from pyuncdec.experiments.report.claims import ClaimOutcome, Comparison, claims_table
from pyuncdec.scoring.intervals import ConfidenceInterval


@pytest.fixture
def maker(root):
    return runpy.run_path(root / "docs/make_papers.py")


def test_the_page_has_each_recipes_table_as_it_is_in_its_results(root, maker):
    text = maker["PAGE"].read_text(encoding="utf-8")
    is_current = text == maker["page"]()
    assert is_current, "run: python docs/make_papers.py"
    with_claims = {path.parent.parent.name for path in root.glob("egs/*/conf/claims.yaml")} - {"custom"}
    assert with_claims <= {place[2] for place in maker["PLACE"].finditer(text)}


def test_the_count_reads_the_table_as_it_is_written(maker):
    def outcome(protocol, tuned):
        own, other = (
            gain and Comparison(("a", "b"), 9, (2, 1), ConfidenceInterval(*gain))
            for gain in (protocol, tuned)
        )
        return ClaimOutcome("a | b", "", (20, 10), own, other)

    gains = [((50, 40, 60), (5, 1, 9)), ((30, 0, 60), (5, -1, 9)), ((0, -9, 9), None), ((45, 0, 90), None)]
    gains += [((50, 40, 60), None)]
    table = maker["_TABLE"].search(claims_table([outcome(*each) for each in gains]).markdown())[1]
    assert re.findall(r"\d+", maker["count"](table)) == ["5", "3", "2", "1"]
