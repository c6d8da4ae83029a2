"""Other aligners as whole commands, which write a TextGrid of words for each file that they can align.

Usage: alignment_peers.py pocketsphinx|wav2vec2 CORPUS OUT-DIR
"""

import re
import sys
from pathlib import Path

import numpy as np
import soundfile

from pyuncdec.io.textgrid import Interval, TextGrid, write_textgrid

RATE = 16000


def pocketsphinx():
    """With its own model and dictionary."""
    from pocketsphinx import Decoder

    decoder = Decoder(samprate=RATE, lm=None, loglevel="FATAL", bestpath=False)

    def align(samples, words):
        if not all(map(decoder.lookup_word, words)):
            return []
        decoder.set_align_text(" ".join(words))
        decoder.start_utt()
        decoder.process_raw(samples.tobytes(), full_utt=True)
        decoder.end_utt()
        spoken = [each for each in decoder.seg() or () if each.word[0] not in "<[("]
        return [(each.start_frame / 100, (each.end_frame + 1) / 100) for each in spoken]

    return align


def ctc_path(scores, labels):
    """(T,) the best path's states, of which the odd ones are the labels and the others blanks, in column 0."""
    states = np.zeros(2 * len(labels) + 1, int)
    states[1::2] = labels
    may_skip = np.r_[False, False, states[2:] != states[:-2]]
    best, moves = np.r_[0.0, np.full(len(states) - 1, -np.inf)], []
    for row in scores:
        padded = np.r_[-np.inf, -np.inf, best]
        ways = np.stack([best, padded[1:-1], np.where(may_skip, padded[:-2], -np.inf)])
        moves.append(ways.argmax(axis=0))
        best = ways.max(axis=0) + row[states]
    path = [len(states) - 2 + int(best[-2:].argmax())]
    for move in moves[:0:-1]:
        path.append(path[-1] - move[path[-1]])
    return np.array(path[::-1])


def wav2vec2():
    """A word lasts from its first letter to the separator after it, as in WhisperX."""
    import torch
    from transformers import Wav2Vec2ForCTC, Wav2Vec2Processor

    name = "facebook/wav2vec2-base-960h"
    processor, model = Wav2Vec2Processor.from_pretrained(name), Wav2Vec2ForCTC.from_pretrained(name)
    vocabulary = processor.tokenizer.get_vocab()

    def align(samples, words):
        with torch.inference_mode():
            inputs = processor(samples / 32768, sampling_rate=RATE, return_tensors="pt")
            scores = model(**inputs).logits[0].log_softmax(dim=1).numpy()
        spelt = [re.sub("[^A-Z']", "", word.upper()) + "|" for word in words]
        path = ctc_path(scores, [vocabulary[letter] for letter in "".join(spelt)])
        starts = np.searchsorted(path, np.arange(1, path.max() + 1, 2)) * len(samples) / RATE / len(path)
        edges = np.cumsum([0, *map(len, spelt)])
        return list(zip(starts[edges[:-1]].tolist(), starts[edges[1:] - 1].tolist(), strict=True))

    return align


if __name__ == "__main__":
    align = {"pocketsphinx": pocketsphinx, "wav2vec2": wav2vec2}[sys.argv[1]]()
    corpus, out = map(Path, sys.argv[2:])
    for path in sorted(path for path in corpus.glob("*/*") if path.suffix in (".flac", ".wav")):
        samples, words = soundfile.read(path, dtype="int16")[0], path.with_suffix(".lab").read_text().split()
        if len(times := align(samples, words)) == len(words):
            tier = tuple(Interval(*each, word) for each, word in zip(times, words, strict=True))
            grid = TextGrid(0, max(len(samples) / RATE, tier[-1].end), (("words", tier),))
            write_textgrid(out / path.parent.name / f"{path.stem}.TextGrid", grid)
