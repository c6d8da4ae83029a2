import os
import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support.fuzz_readers import small_model

from pyuncdec.errors import InputError
from pyuncdec.io.model import read_model, write_model
from pyuncdec.io.tables import write_matrix


@pytest.mark.parametrize("binary", [True, False])
@pytest.mark.parametrize("two_pdfs", [True, False])
def test_a_model_comes_back(tmp_path, binary, two_pdfs):
    model = small_model(two_pdfs)
    write_model(tmp_path / "final.mdl", model, binary)
    found = read_model(f"cat {tmp_path}/final.mdl |")
    assert found.transitions.topologies == model.transitions.topologies
    assert_array_equal(found.transitions.table, model.transitions.table)
    assert_allclose(found.transitions.log_probs, model.transitions.log_probs, rtol=1e-6)
    for name in ("offsets", "weights", "means", "variances"):
        assert_allclose(getattr(found.mixtures, name), getattr(model.mixtures, name), rtol=1e-6)


def test_we_write_kaldis_own_bytes(yesno, tmp_path):
    model = read_model(yesno / "final.mdl")
    write_model(tmp_path / "final.mdl", model)
    ours, theirs = ((folder / "final.mdl").read_bytes() for folder in (tmp_path, yesno))
    assert len(ours) == len(theirs)
    # The topology's entries may come in any order; what follows them may not.
    assert read_model(tmp_path / "final.mdl").transitions.topologies == model.transitions.topologies
    assert re.search(b"</Topology>.*?<GCONSTS>", theirs, re.DOTALL)[0] in ours

    def gconsts(data):
        parts = re.findall(rb"<GCONSTS> FV .{5}(.*?)<WEIGHTS>", data, re.DOTALL)
        return np.frombuffer(b"".join(parts), "<f4")

    assert len(gconsts(theirs)) == 371
    assert_allclose(gconsts(ours), gconsts(theirs), rtol=1e-5)


def test_kaldi_hmm_gmm_numbers_the_transitions_as_we_do(tmp_path):
    khg = pytest.importorskip("kaldi_hmm_gmm")
    model = small_model()
    model.transitions.topologies[2] = model.transitions.topologies[1]
    write_model(tmp_path / "final.mdl", model, binary=False)
    topology = khg.HmmTopology()
    topology.read(re.search("<Topology>.*</Topology>", (tmp_path / "final.mdl").read_text(), re.DOTALL)[0])
    tree = khg.monophone_context_dependency(topology.phones, topology.get_phone_to_num_pdf_classes())
    theirs = khg.TransitionModel(tree, topology)
    states = np.array([[1, 0, 0, 0], [2, 0, 1, 1], [3, 0, 2, 2], [3, 1, 3, 3]])
    ours = replace(model.transitions, states=states, log_probs=np.zeros(10))
    write_model(tmp_path / "final.mdl", replace(model, transitions=ours))
    pdfs = read_model(tmp_path / "final.mdl").transitions.pdf_of
    assert pdfs[1:].tolist() == list(theirs.transition_id_to_pdf_array())[1:]


def test_occupancies_follow_the_model(tmp_path):
    path, model = tmp_path / "final.mdl", small_model()
    write_model(path, replace(model, mixtures=replace(model.mixtures, occupancy=np.arange(4.0))))
    assert read_model(path).mixtures.occupancy.tolist() == [0, 1, 2, 3]
    write_matrix(tmp_path / "final.occs", np.ones(3))
    with pytest.raises(InputError, match="final.occs.*4 pdfs"):
        read_model(path)
    write_model(path, model)
    assert read_model(path).mixtures.occupancy is None


@pytest.mark.parametrize(
    ("pattern", "replacement", "cause"),
    [
        (r"<INV_VARS>\s+\[\s+", r"\g<0>-", "pdf 0: a variance"),
        (r"(<MEANS_INVVARS>\s+\[\s+)\S+", r"\1nan", "pdf 0: a mean"),
        ("<NUMPDFS> 4", "<NUMPDFS> 999999999", "limit"),
        ("<NUMPDFS> 4", "<NUMPDFS> 2", "uses pdf 2"),
        ("<DIMENSION> 2", "<DIMENSION> 3", "3 dimensions"),
        ("<DIMENSION>", "<Nnet3>", "not a GMM"),
        ("<TransitionModel>", "ContextDependency", "not a Kaldi model"),
        ("<Transition> 1", "<Transition> 9", "state 9"),
        ("3 1 2", "2 1 2", "phone 2"),
    ],
)
def test_refusals(tmp_path, pattern, replacement, cause):
    path = tmp_path / "final.mdl"
    write_model(path, small_model(), binary=False)
    path.write_text(re.sub(pattern, replacement, path.read_text(), count=1))
    with pytest.raises(InputError, match=cause):
        read_model(path)


def test_every_cut_is_noticed(tmp_path):
    path = tmp_path / "final.mdl"
    write_model(path, small_model())
    for size in reversed(range(path.stat().st_size - 1)):
        os.truncate(path, size)
        with pytest.raises(InputError, match="cut short"):
            read_model(path)
