import numpy as np
from support.tone_corpus import write_corpus

from pyuncdec.io.datadir import DataDir
from pyuncdec.system.system import System
from pyuncdec.system.utterances import Twins, load_utterance


def test_each_utterance_gets_its_own_twin_whichever_came_before(tmp_path):
    write_corpus(tmp_path, 4, seed=0)
    data, system = DataDir.read(tmp_path), System.from_sections("plain", {})
    keys, audio = data.utterances, data.tables["wav.scp"]
    sources = dict(zip(keys, (keys[0], keys[0], keys[3], keys[1]), strict=True))
    data = DataDir(data.tables | {"clean.scp": {key: audio[own] for key, own in sources.items()}}, tmp_path)
    rate = data.audio(keys[0]).rate
    twins = Twins(system, lambda: data, rate)
    for key, own in sources.items():
        expected = system.true_features(load_utterance(data, own, rate, {}))
        np.testing.assert_array_equal(twins.features(key, len(expected)), expected)
    assert twins.for_oracle(keys[0], 1) is None
