import shlex
from itertools import permutations

from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.io.atomic import write_text
from pyuncdec.io.datadir import DataDir
from pyuncdec.scoring.conventions import best_assignment
from pyuncdec.scoring.wer import count_errors, total
from pyuncdec.system.scoring import score_decode_dir
from pyuncdec.system.word_errors import count_by_utterance

WORDS = st.lists(st.sampled_from("abc"), max_size=5)


def test_only_the_letter_and_the_digit_count(tmp_path, cli):
    text = dict.fromkeys("abcd", "bin green at b three now")
    data = DataDir.from_tables({"utt2spk": dict.fromkeys(text, "s"), "text": text})
    path = tmp_path / "scoring_kaldi/penalty_0.0/1.txt"
    write_text(path, "a lay red by b three soon\nb bin green at d three now\nc bin green at b\n")
    counts = count_by_utterance(data, path, "grid_keywords")
    assert [(each.words, each.errors) for each in counts.values()] == [(2, 0), (2, 1), (2, 1), (2, 2)]
    score_decode_dir(tmp_path, data, "grid_keywords")
    command, _, report = (tmp_path / "wer_1_0.0").read_text().partition("\n")
    assert report.startswith("%WER 50.00 [ 4 / 8") and cli(*shlex.split(command)[1:]).stdout == report


@given(st.lists(st.tuples(WORDS, st.none() | WORDS), min_size=1, max_size=4))
def test_the_assignment_is_the_best_of_all_permutations(pairs):
    references = {str(index): said for index, (said, _) in enumerate(pairs)}
    hypotheses = {str(index): heard for index, (_, heard) in enumerate(pairs) if heard is not None}
    assigned = best_assignment(references, hypotheses, dict.fromkeys(references, "mixture"))
    errors = sum(count_errors(said, assigned.get(key, ())).errors for key, said in references.items())
    assert errors == min(
        sum(
            count_errors(said, heard or ()).errors for (said, _), (_, heard) in zip(pairs, order, strict=True)
        )
        for order in permutations(pairs)
    )


def test_outputs_stay_within_their_mixture(tmp_path):
    text = {"m-1": "one", "m-2": "two", "n-1": "three", "n-2": "four"}
    mixtures = {key: key[0] for key in text}
    data = DataDir.from_tables({"utt2spk": mixtures, "utt2mixture": mixtures, "text": text})
    write_text(tmp_path / "hyp", "m-1 two\nm-2 three\nn-1 one\nn-2 four\n")
    assert total(count_by_utterance(data, tmp_path / "hyp", "best_assignment").values()).errors == 2
