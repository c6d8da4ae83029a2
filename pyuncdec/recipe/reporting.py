"""Collects the errors of decoded systems into exp/results.tsv, the tables, RESULTS.md and the report."""

import importlib
import itertools
import logging
import math
import re
from collections.abc import Sequence
from pathlib import Path

from pyuncdec.io.atomic import atomic_directory, write_text
from pyuncdec.io.results import read_results, update_results
from pyuncdec.io.text import read_first_line, read_text
from pyuncdec.jobs.progress import progress
from pyuncdec.recipe.analysing import ensure_analysis, read_analyses
from pyuncdec.recipe.decoded import chosen_hypotheses, conditions
from pyuncdec.recipe.task import Entry, Task
from pyuncdec.recipe.workspace import Workspace
from pyuncdec.report.analysis import interval_tables
from pyuncdec.report.page import render
from pyuncdec.scoring.results import Row, rows_by_condition
from pyuncdec.scoring.table import Table, markdown_text
from pyuncdec.steps.counting import count_by_utterance

_log = logging.getLogger(__name__)


def _rows(work: Workspace, entry: Entry, name: str) -> list[Row]:
    labels = conditions(work.data(name), name)
    if name == entry.dev:
        labels = {key: ["dev", *label[1:]] for key, label in labels.items()}
    counts = count_by_utterance(work.data(name), chosen_hypotheses(work, entry, name), entry.counting)
    return rows_by_condition(entry.definition.name, entry.training, counts, labels)


def _set_aside_other_source(results: Path, source: str) -> None:
    """Figures from two corpora must never share a table."""
    label = results.with_suffix(".source")
    if results.exists() and label.exists() and read_first_line(label).strip() != source:
        names = (results.with_name(f"results.old{number}.tsv") for number in itertools.count(1))
        old = next(name for name in names if not name.exists())
        results.rename(old)
        label.rename(old.with_suffix(".source"))
        _log.warning("the earlier results came from another source and are now in %s", old)
    write_text(label, source + "\n")


def _write_markdown(path: Path, task: Task, source: str, tables: Sequence[Table]) -> None:
    """A section for each source. Those of other sources stay."""
    heading = markdown_text(source)
    old = read_text(path).split("\n## ")[1:] if path.exists() else []
    sections = {section.partition("\n")[0]: section for section in old}
    sections[heading] = "\n".join([heading + "\n", *(table.markdown() for table in tables)])
    opening = f"# Results: {markdown_text(task.title)}\n\n`run.sh` writes this file, with a section for each source.\n"
    write_text(path, "\n## ".join([opening, *sections.values()]))


def source_of(work: Workspace) -> str:
    return read_first_line(work.root / "data" / "source").strip()


def _write_tables(directory: Path, summaries: Sequence[Table], details: Sequence[Table]) -> None:
    named = [
        (f"{kind}{number}", table)
        for kind, tables in (("summary", summaries), ("detail", details))
        for number, table in enumerate(tables, 1)
    ]
    with atomic_directory(directory) as partial:
        for name, table in named:
            stem = f"{name}-{'-'.join(re.findall(r'[A-Za-z0-9_]+', table.title))}"[:120]
            for suffix, text in ("md", table.markdown()), ("csv", table.csv()), ("tex", table.latex()):
                (partial / f"{stem}.{suffix}").write_text(text, encoding="utf-8")


def collect_results(work: Workspace, task: Task, entries: Sequence[Entry]) -> list[Table]:
    """Updates the files, and returns the tables of these entries, the summary last."""
    layout = importlib.import_module(f"pyuncdec.scoring.layouts.{task.layout}")
    low, high = snr_range = getattr(layout, "AVERAGED_SNRS", (-math.inf, math.inf))
    rows = [
        row for entry in entries for name in (entry.dev, *entry.tests) for row in _rows(work, entry, name)
    ]
    for entry in progress(entries, "analysis"):
        ensure_analysis(work, entry, snr_range)
    exp, source = work.root / "exp", source_of(work)
    _set_aside_other_source(exp / "results.tsv", source)
    update_results(exp / "results.tsv", rows)

    everything = read_results(exp / "results.tsv")
    analyses = read_analyses(work, list(dict.fromkeys(f"{row.training}/{row.system}" for row in everything)))
    scope = (
        f"the test sets, from {low:g} to {high:g} dB where they have that"
        if high < math.inf
        else "the test sets"
    )
    summaries, details = (
        [*layout.summaries(everything), *interval_tables(analyses, scope, task.reference)],
        layout.details(everything),
    )
    _write_markdown(work.root / "RESULTS.md", task, source, [*summaries, *details])
    _write_tables(exp / "tables", summaries, details)
    write_text(exp / "report.html", render(task.title, source, everything, summaries, details, analyses))
    _log.info("the report is %s", exp / "report.html")
    return [*layout.details(rows), *layout.summaries(rows)]
