"""Collects the errors of decoded systems into exp/results.tsv, the tables, RESULTS.md and the report."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from pyuncdec.experiments.analysing import ensure_analysis, read_analyses
from pyuncdec.experiments.report.claims import ClaimOutcome, claims_table, evidence_table
from pyuncdec.experiments.report.comparisons import interval_tables, speaker_tables
from pyuncdec.experiments.report.page import render
from pyuncdec.experiments.results_file import enter_results
from pyuncdec.experiments.system_dir import tuned_dir
from pyuncdec.experiments.task import SystemEntry, Task
from pyuncdec.experiments.testing import chosen_hypotheses
from pyuncdec.experiments.workspace import Workspace
from pyuncdec.io.atomic import atomic_directory, write_text
from pyuncdec.io.text import read_text
from pyuncdec.jobs.progress import stage_progress
from pyuncdec.scoring import layouts
from pyuncdec.scoring.results import Row, rows_by_condition
from pyuncdec.scoring.table import Cell, Table, markdown_text
from pyuncdec.system.word_errors import DEV, conditions, count_by_utterance
from pyuncdec.tuning.record import read_effort


def _rows(work: Workspace, entry: SystemEntry, name: str) -> list[Row]:
    labels = conditions(work.data(name), DEV if name == entry.dev else name)
    counts = count_by_utterance(work.data(name), chosen_hypotheses(work, entry, name), entry.counting)
    return rows_by_condition(entry.definition.name, entry.training, counts, labels)


def _made_by(versions: dict[str, str]) -> str:
    groups = {
        version: [label for label in versions if versions[label] == version] for version in versions.values()
    }
    named = (version + f" ({', '.join(labels)})" * (len(groups) > 1) for version, labels in groups.items())
    return f"Made by pyuncdec {'; '.join(named)}."


def _tuning_tables(work: Workspace, labels: Iterable[str]) -> list[Table]:
    """What each system could choose on the development set, so that a comparison's fairness can be judged."""
    rows: list[list[Cell]] = [
        [label, len(effort.settings), effort.trials, ", ".join(effort.settings), ", ".join(effort.at_edge)]
        for label in labels
        if (effort := read_effort(work.system_dir(label)))
    ]
    header = "system", "settings", "trials", "open settings", "left at an edge"
    note = "A trial decodes the development set with every weight and penalty."
    return [Table("Tuning", header, rows, note)] if rows else []


def _markdown_path(root: Path) -> Path:
    """In a recipe under egs/, RESULTS.md holds the published figures, which a run must leave alone."""
    is_shipped = root.resolve().parent.name == "egs" and (root / "run.sh").is_file()
    return root / "exp/RESULTS.md" if is_shipped else root / "RESULTS.md"


def _write_markdown(path: Path, task: Task, source: str, made: str, tables: Sequence[Table]) -> None:
    """A section for each source. Those of other sources stay."""
    heading = markdown_text(source)
    old = read_text(path).split("\n## ")[1:] if path.exists() else []
    sections = {section.partition("\n")[0]: section for section in old}
    sections[heading] = "\n".join(
        [heading + "\n", markdown_text(made) + "\n", *(table.markdown() for table in tables)]
    )
    opening = f"# Results: {markdown_text(task.title)}\n\n`run.sh` writes this file, with a section for each source.\n"
    write_text(path, "\n## ".join([opening, *sections.values()]))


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


def collect_results(
    work: Workspace, task: Task, entries: Sequence[SystemEntry], claims: Sequence[ClaimOutcome] = ()
) -> tuple[list[Table], list[Table]]:
    """Updates the files, and returns the tables of these entries: the details, and the summaries with their claims."""
    layout = layouts.load(task.layout)
    for entry in entries:
        tuned_dir(work, entry)
    rows = [
        row for entry in entries for name in (entry.dev, *entry.tests) for row in _rows(work, entry, name)
    ]
    with stage_progress(entries, "analysing", lambda entry: entry.label) as counted:
        for entry in counted:
            ensure_analysis(work, entry)
    exp, source = work.root / "exp", work.source
    everything, versions = enter_results(work, entries, rows)
    analyses, made = read_analyses(work, list(versions)), _made_by(versions)
    tallies = {label: analysis.tally for label, analysis in analyses.items()}
    summaries = [
        *layout.summaries(everything),
        *interval_tables(tallies, layout.weights, task.reference),
        *speaker_tables(tallies, layout.weights),
    ]
    details = layout.details(everything)
    if claims:
        summaries, details = [*summaries, claims_table(claims)], [evidence_table(claims), *details]
    summaries += _tuning_tables(work, versions)
    _write_markdown(_markdown_path(work.root), task, source, made, [*summaries, *details])
    _write_tables(exp / "tables", summaries, details)
    write_text(
        exp / "report.html", render(task.title, f"{source}. {made}", everything, summaries, details, analyses)
    )
    labels = {entry.label for entry in entries}
    own = [claim for claim in claims if labels.intersection(claim.protocol.systems)]
    return layout.details(rows), [*layout.summaries(rows), *([claims_table(own)] if own else [])]
