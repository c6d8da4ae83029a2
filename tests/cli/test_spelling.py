import pytest

from pyuncdec.lexicon.vocabulary import LangOptions, prepare_lang


@pytest.mark.parametrize(
    ("command", "said", "heard", "cause"),
    [
        (
            "compute-wer",
            "Hello, world.",
            "hello world",
            "'Hello,' and 'hello' differ only in case and punctuation",
        ),
        ("compute-wer-bootci", "café", "cafe\u0301", "two Unicode forms"),
    ],
)
def test_scoring_warns_and_counts_as_kaldi_does(cli, tmp_path, command, said, heard, cause):
    (tmp_path / "ref").write_text(f"u {said}\n", encoding="utf-8")
    (tmp_path / "hyp").write_text(f"u {heard}\n", encoding="utf-8")
    done = cli(command, "ark:ref", "ark:hyp", cwd=tmp_path)
    assert "%WER 100.00" in done.stdout and cause in done.stderr


def test_training_warns(tmp_path, caplog):
    (tmp_path / "text").write_text("a One, one two\nb two two one.\n")
    prepare_lang(tmp_path / "text", tmp_path / "lang", LangOptions())
    assert (tmp_path / "lang/spelling_variants.txt").read_text().split() == ["One,", "one", "one."]
    assert "'one' and 'One,' differ only in case and punctuation" in caplog.text
