import subprocess
import sys

import numpy as np
import pytest

from pyuncdec.acoustic.trees.tree import PDF_CLASS, Split, TableNode, monophone_tree, transition_model
from pyuncdec.errors import InputError
from pyuncdec.io.kaldi_lang import KaldiLang
from pyuncdec.io.model import read_model
from pyuncdec.io.tree import read_tree, write_tree

TEXT = """ContextDependency 2 1 ToPdf TE 1 3 ( NULL CE 0 SE -1 [ 0 2 ]
{ CE 1 SE 0 [ 1 ]
{ CE 2 CE 3 } } ) EndContextDependency """


def test_a_text_tree_is_read_and_looked_up(tmp_path):
    (tmp_path / "tree").write_text(TEXT)
    tree = read_tree(tmp_path / "tree")
    assert tree.root == TableNode(1, (None, 0, Split(PDF_CLASS, {0, 2}, 1, Split(0, {1}, 2, 3))))
    events = [((0, 1), 1), ((1, 2), 2), ((1, 2), 1), ((0, 2), 1), ((0, 3), 0)]
    assert [tree.pdf(*event) for event in events] == [0, 1, 2, 3, None]
    assert (tree.pdfs({1: 2, PDF_CLASS: 1}), tree.num_pdfs) == ({2, 3}, 4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXT[:60], "cut short"),
        (TEXT.replace("SE 0", "SE 2"), "position 2 of a window of 2"),
        (TEXT.replace("2 1 To", "2 2 To"), "central position"),
        ("ContextDependency 1 0 ToPdf " + "TE 0 1 ( " * 2000, "limit of 300 levels"),
    ],
    ids=range(4),
)
def test_a_bad_tree_is_refused(tmp_path, text, cause):
    (tmp_path / "tree").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_tree(tmp_path / "tree")


@pytest.mark.parametrize("name", ["mono", "tri1", "tri3b"])
def test_kaldis_trees_come_back_whole_and_give_its_transition_ids(kaldi, tmp_path, name):
    exp = kaldi / "an4/exp" / name
    write_tree(tmp_path / "text", read_tree(exp / "tree"), binary=False)
    write_tree(tmp_path / "binary", tree := read_tree(tmp_path / "text"))
    assert (tmp_path / "binary").read_bytes() == (exp / "tree").read_bytes()
    ours = transition_model(tree, KaldiLang(kaldi / "an4/lang").topologies)
    np.testing.assert_array_equal(ours.table, read_model(exp / "final.mdl").transitions.table)


def test_the_monophone_tree_is_kaldis(kaldi, tmp_path):
    lang = KaldiLang(kaldi / "an4/lang")
    write_tree(tmp_path / "tree", monophone_tree(lang.topologies, lang.sets))
    assert (tmp_path / "tree").read_bytes() == (kaldi / "an4/exp/mono/tree").read_bytes()


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_damaged_trees_and_directories_give_only_input_errors(root, tmp_path):
    command = [sys.executable, root / "tests/support/fuzz_kaldi_lang.py", tmp_path, "60"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    refused, _, total, _ = done.stdout.split()
    assert int(total) / 2 < int(refused) < int(total)
