import numpy as np
import pytest

from pyuncdec.corpora.chime2.grid import grid_lang, words_of
from pyuncdec.corpora.chime2.layout import SNRS
from pyuncdec.corpora.chime2.prepare import prepare_chime2
from pyuncdec.corpora.chime2.talkers import recorded_sentences
from pyuncdec.errors import InputError
from pyuncdec.io.atomic import write_text
from pyuncdec.io.audio import write_wav
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.datadir.validate import find_problems


@pytest.fixture
def licensed(tmp_path):
    """Two trees some levels down, as users have them."""
    top = tmp_path / "LDC [2017]/data"
    names = [f"aasp-chime-grid/train/reverberated/id{talker}/bgab3n" for talker in (1, 10)]
    names += [
        f"aasp-chime-grid/{part}/isolated/{snr}/s10_pbiz6p" for part in ("devel", "test") for snr in SNRS
    ]
    for name in [*names, "chime2-grid/devel/reverberated/10_pbiz6p"]:
        write_wav(top / f"{name}.wav", np.ones((800, 2)), 16000)
    write_wav(
        top / "aasp-chime-grid/devel/embedded/day.wav", np.arange(32000).repeat(2).reshape(-1, 2), 16000
    )
    return top.parent


def test_the_grammar_and_topologies_are_the_baseline_s():
    assert words_of("pbiz6p") == ["place", "blue", "in", "z", "six", "please"]
    assert words_of("bgabzn")[4] == "zero" and words_of("bgaw3n") is None
    lang = grid_lang()
    assert (len(lang.lexicon), sum(lang.unit_states.values())) == (51, 250)
    assert np.prod(np.bincount(lang.grammar.sources)) == 64000


def test_the_licensed_layout_is_read(licensed, tmp_path):
    prepare_chime2(licensed, tmp_path / "data")
    dev, test = (DataDir.read(tmp_path / "data" / name) for name in ("dev", "test"))
    assert dev.tables["utt2cond"]["s10_pbiz6p_m3dB"] == "dev household -3"
    assert "clean.scp" in dev.tables and "clean.scp" not in test.tables
    assert dev.audio("s10_pbiz6p_0dB", "context.scp").samples.shape == (0, 2)
    assert not [
        problem
        for name in ("train_reverberated", "dev")
        for problem in find_problems(tmp_path / "data" / name)
    ]
    assert "unusual size); no noise context" in (tmp_path / "data/source").read_text()


def test_context_leaves_out_all_speech(licensed, tmp_path):
    (tmp_path / "segments").write_text(
        "s10_pbiz6p_0dB day 0.25 0.5\ns10_pbiz6p_3dB embedded/day 0.75 0.875\n"
    )
    (licensed / "data/aasp-chime-grid/test").rename(licensed / "test")
    with pytest.raises(InputError, match="no audio at"):
        prepare_chime2(licensed, tmp_path / "data", tmp_path / "segments", 0.5)
    (licensed / "test").rename(licensed / "data/aasp-chime-grid/test")
    for path in licensed.glob("data/*/test/isolated/*/*.wav"):
        path.rename(path.with_name("s1_lgab3n.wav"))
    prepare_chime2(licensed, tmp_path / "data", tmp_path / "segments", 0.5)
    context = DataDir.read(tmp_path / "data/dev").audio("s10_pbiz6p_0dB", "context.scp").samples
    np.testing.assert_array_equal(context[:, 0], np.r_[:4000, 8000:12000, 14000:16000])


def test_a_sentence_in_both_sets_cannot_be_placed(licensed, tmp_path):
    (tmp_path / "segments").write_text("s10_pbiz6p_0dB day 0.25 0.5\n")
    with pytest.raises(InputError, match="both the development and the test set"):
        prepare_chime2(licensed, tmp_path / "data", tmp_path / "segments")


@pytest.mark.parametrize(
    ("line", "message"), [("s1_x day 0 1", "none of that name"), ("s01_bgab3n night 0 1", "in no embedded")]
)
def test_bad_segments_are_named(licensed, tmp_path, line, message):
    for path in licensed.glob("data/*/test/isolated/*/*.wav"):
        path.rename(path.with_name("s1_lgab3n.wav"))
    (tmp_path / "segments").write_text(line + "\n")
    with pytest.raises(InputError, match=message):
        prepare_chime2(licensed, tmp_path / "data", tmp_path / "segments")


def test_grid_must_be_supplied(tmp_path):
    with pytest.raises(InputError, match="no GRID talker"):
        recorded_sentences(tmp_path, 1)


def test_a_talker_is_split_500_200_300(sources):
    sentences = [each for each in recorded_sentences(sources, 1) if each.talker == 1]
    assert len({each.code for each in sentences}) == len(sentences)
    assert [each.split for each in sentences].count("train") == 500


@pytest.mark.parametrize("corpus", [".", "data/aasp-chime-grid"])
def test_annotation_lists_place_each_set_in_its_own_recordings(licensed, tmp_path, corpus):
    ramp = np.arange(32000).repeat(2).reshape(-1, 2)
    write_wav(licensed / "data/aasp-chime-grid/test/embedded/day.wav", -ramp, 16000)
    lists = {
        "devel/0dB_embeddedAnnotations16000.lst": "s10_pbiz6p day 4001 3999 0.1 0.2 0.3 1 2\n",
        "devel/3dB_embeddedAnnotations16000.lst": "s2_lgab3n day 12000 2000 0.1 0.2 0.3 1 2\n",
        "devel/all_annotations.lst": "day 15000 500 s3_lgab3n 9dB\nnight 0 9 s4_lgab3n 9dB\n",
        "test/0dB_embeddedAnnotations16000.lst": "s10_pbiz6p day 20000 800 0.1 0.2 0.3 1 2\n",
    }
    for name, lines in lists.items():
        write_text(licensed / "data/annotationFiles" / name, lines)
    prepare_chime2(licensed / corpus, tmp_path / "data", None, 0.5)
    dev, test = (DataDir.read(tmp_path / "data" / name) for name in ("dev", "test"))
    context = dev.audio("s10_pbiz6p_0dB", "context.scp").samples[:, 0]
    np.testing.assert_array_equal(context, np.r_[:4001, 8000:12000, 14000:15000, 15500:16000])
    context = test.audio("s10_pbiz6p_0dB", "context.scp").samples[:, 0]
    np.testing.assert_array_equal(-context, np.r_[12000:20000, 20800:28800])
    assert not len(dev.audio("s10_pbiz6p_3dB", "context.scp").samples)
    assert "no noise context" not in (tmp_path / "data/source").read_text()
    write_text(
        licensed / "data/annotationFiles/test/0dB_embeddedAnnotations16000.lst", "s10_pbiz6p day 1.5 2\n"
    )
    with pytest.raises(InputError, match="line 1: expected utterance, recording, first sample"):
        prepare_chime2(licensed / corpus, tmp_path / "data", licensed / "data/annotationFiles", 0.5)
