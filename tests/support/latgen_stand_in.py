"""Takes the command line and input of latgen-faster-mapped, and searches with kaldi-decoder's lattice decoder.

It shares no code with pyuncdec's reader of archives or its search. In place of a binary lattice it writes a line of
JSON for each utterance: the key, the lattice's number of states, and the words and cost of its two best paths.
"""

import argparse
import json

import kaldi_decoder
import kaldi_native_io
import kaldifst
import numpy as np

from pyuncdec.io.model import read_model


def best_paths(lattice, count):
    paths = kaldifst.lattice_to_nbest(lattice, n=count)
    found = [kaldifst.get_linear_symbol_sequence(path)[2:] for path in paths]
    return [(words, weight.value1 + weight.value2) for words, weight in found]


def main():
    parser = argparse.ArgumentParser()
    for name in ("beam", "lattice-beam", "acoustic-scale", "max-active", "min-active"):
        parser.add_argument(f"--{name}", type=float)
    for name in ("--allow-partial", "--word-symbol-table", "model", "graph", "loglikes", "lattices"):
        parser.add_argument(name)
    args = parser.parse_args()
    pdf_of = read_model(args.model).transitions.pdf_of[1:]
    graph = kaldifst.StdVectorFst.read(args.graph)
    config = kaldi_decoder.LatticeSimpleDecoderConfig(beam=args.beam, lattice_beam=args.lattice_beam)
    decoder = kaldi_decoder.LatticeSimpleDecoder(graph, config)
    for key, loglikes in kaldi_native_io.SequentialFloatMatrixReader(args.loglikes):
        assert loglikes.shape[1] == pdf_of.max() + 1
        # As Kaldi's DecodableMatrixScaledMapped: transition-id i reads the column of its pdf.
        decoder.decode(kaldi_decoder.DecodableCtc(np.float32(args.acoustic_scale * loglikes[:, pdf_of])))
        lattice = decoder.get_raw_lattice()[1]
        paths = best_paths(lattice, 2)
        print(json.dumps({"key": key, "frames": len(loglikes), "states": lattice.num_states, "paths": paths}))


if __name__ == "__main__":
    main()
