"""Real Kaldi's AN4 systems, ready to align with."""

from pyuncdec.io.alignments import read_alignments
from pyuncdec.io.features import read_features
from pyuncdec.io.kaldi_lang import KaldiLang
from pyuncdec.io.model import read_model
from pyuncdec.io.text import read_map
from pyuncdec.io.tree import read_tree
from pyuncdec.search.transcript_graphs import TranscriptCompiler
from pyuncdec.system.pipeline import read_pipeline, transformed


class An4System:
    """One model, and by utterance of the clean test set its features, graph and Kaldi's alignment."""

    def __init__(self, kaldi, name, adapted=True):
        self.exp, data = kaldi / "an4/exp" / name, kaldi / "an4/data/test"
        self.model, self.tree = read_model(self.exp / "final.mdl"), read_tree(self.exp / "tree")
        self.lang = KaldiLang(kaldi / "an4/lang")
        transforms = self.exp / "decode_test" if adapted and name == "tri3b" else None
        statics, cmvn = read_features(f"ark:{data / 'feats.ark'}"), f"ark:{data / 'cmvn.ark'}"
        self.features = dict(
            transformed(statics, read_pipeline(self.exp), cmvn, data / "utt2spk", transforms, False)
        )
        compiler = TranscriptCompiler(self.tree, self.model.transitions, self.lang.lexicon)
        text = read_map(data / "text")
        self.graphs = {key: compiler.compile(self.lang.transcript(text[key].split())) for key in text}
        self.alignments = dict(read_alignments(self.exp / "ali_test/ali.ark"))
