"""The commands of the tutorial and of the page on adding a corpus, as they stand there."""

from support.doc_examples import run_example

from pyuncdec.io.datadir import DataDir
from pyuncdec.io.results import read_results
from pyuncdec.io.textgrid import read_textgrid
from pyuncdec.scoring.wer import count_errors, total


def test_the_tutorial_leads_to_what_it_promises(tmp_path):
    _, _, times, _, _, table, words, _ = run_example("tutorial.md", "tutorial", tmp_path)

    transcripts = sorted((tmp_path / "recordings/test").rglob("*.txt"))
    grids = sorted((tmp_path / "aligned").rglob("*.TextGrid"))
    assert len(times.splitlines()) == 3 and len(grids) == len(transcripts) > 10
    for transcript, grid in zip(transcripts, grids, strict=True):
        aligned = [each.text for each in dict(read_textgrid(grid).tiers)["words"]]
        assert aligned == transcript.read_text().split()

    rows = read_results(tmp_path / "digits/exp/results.tsv")
    wer = {(row.system, row.set): row.wer for row in rows if row.set != "dev"}
    assert all(system in table for system, _ in wer) and (tmp_path / "digits/exp/report.html").exists()
    assert max(row.words for row in rows if row.set != "dev") < 100
    assert wer["baseline_cmn", "quiet"] < 15 and wer["baseline_cmn", "noisy"] > 50
    assert max(wer["wiener", "noisy"], wer["wiener_ud", "noisy"]) < 0.7 * wer["baseline_cmn", "noisy"]

    noisy = DataDir.read(tmp_path / "data/noisy")
    heard = {key: rest for key, *rest in map(str.split, words.splitlines())}
    errors = total(count_errors(noisy.text[key], heard[key]) for key in noisy.utterances)
    assert errors.wer < 0.7 * wer["baseline_cmn", "noisy"]
    assert (tmp_path / "first.png").read_bytes().startswith(b"\x89PNG")


def test_the_added_corpus_gives_a_table_by_condition(tmp_path):
    run_example("adding-a-corpus.md", "corpus", tmp_path)
    rows = [row for row in read_results(tmp_path / "mine/exp/results.tsv") if row.set != "dev"]
    assert {(row.system, row.snr) for row in rows} == {("baseline_cmn", "20"), ("baseline_cmn", "10")}
    assert min(row.wer for row in rows) < 50
    assert "## tidigits, with pink noise" in (tmp_path / "mine/RESULTS.md").read_text()
