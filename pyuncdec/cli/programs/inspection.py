"""The programs that measure or show transcripts, features, audio, models and alignments."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from pyuncdec.cli import compute_wer as _compute_wer
from pyuncdec.cli import copy_feats as _copy_feats
from pyuncdec.cli._options import positive_float
from pyuncdec.cli.programs.line import ProgramLine, each_result, write_lines
from pyuncdec.errors import InputError, UtteranceError, require
from pyuncdec.io.kaldi_format.specifiers import TokenWriter, parse_rspecifier, parse_wspecifier, read_script
from pyuncdec.io.kaldi_format.streams import open_input


def compute_wer(line: ProgramLine) -> None:
    """Print word and sentence error rates."""
    _compute_wer.configure(line)
    _compute_wer.run(line.read())


def copy_feats(line: ProgramLine) -> None:
    """Copy a table of matrices, to change its form or to look at it."""
    _copy_feats.configure(line)
    _copy_feats.run(line.read())


def _is_table(target: str) -> bool:
    return target.startswith(("ark", "scp")) and ":" in target


def feat_to_dim(line: ProgramLine) -> None:
    """Write the dimension of the first features to a file, or that of all to a table."""
    from pyuncdec.io.tables import read_matrices

    line.add_argument("features", metavar="FEATS-RSPEC")
    line.add_argument("target", metavar="OUT|WSPEC", help="- prints it")
    args = line.read()
    dims = each_result(args.features, read_matrices(args.features, ndim=2), lambda matrix: matrix.shape[1])
    if not _is_table(args.target):
        write_lines([str(next(dims)[1])], args.target)
        return
    with TokenWriter(args.target) as writer:
        for key, dim in dims:
            writer.write_int(key, dim)


def feat_to_len(line: ProgramLine) -> None:
    """Write each utterance's number of frames to a table, or else print their sum."""
    from pyuncdec.io.tables import read_matrices

    line.add_argument("features", metavar="FEATS-RSPEC")
    line.add_argument("target", nargs="?", metavar="WSPEC")
    args = line.read()
    lengths = each_result(args.features, read_matrices(args.features, ndim=2), len)
    if not args.target:
        print(sum(length for _, length in lengths))
        return
    with TokenWriter(args.target) as writer:
        for key, length in lengths:
            writer.write_int(key, length)


def _text_table(wspecifier: str) -> TokenWriter:
    require(
        not parse_wspecifier(wspecifier).binary, f"'{wspecifier}': this table is written only as text, ark,t:"
    )
    return TokenWriter(wspecifier)


def wav_to_duration(line: ProgramLine) -> None:
    """Write each recording's length in seconds."""
    from pyuncdec.io.audio import read_audio

    line.add_flag("--read-entire-file", "has no effect: a file is always read to its end")
    line.add_argument("audio", metavar="scp:WAV.SCP")
    line.add_argument("target", metavar="ark,t:OUT")
    args = line.read()
    source = parse_rspecifier(args.audio)
    require(source.is_script, f"'{args.audio}': audio is read only from an scp file")

    def seconds(entry: str) -> float:
        try:
            audio = read_audio(entry)
        except InputError as error:
            raise UtteranceError(str(error)) if source.permissive else error from None
        return len(audio.samples) / audio.rate

    with _text_table(args.target) as writer:
        for key, duration in each_result(args.audio, read_script(source.rxfilename), seconds):
            writer.write(key, [f"{duration:.7g}"])


def gmm_info(line: ProgramLine) -> None:
    """Print the sizes of a model."""
    from pyuncdec.io.model import read_model

    line.add_argument("model", metavar="MODEL")
    model = read_model(line.read().model)
    print(f"number of phones {max(model.transitions.topologies)}")
    print(f"number of pdfs {model.mixtures.num_pdfs}")
    print(f"number of transition-ids {len(model.transitions.log_probs) - 1}")
    print(f"number of transition-states {len(model.transitions.states)}")
    print(f"feature dimension {model.mixtures.dim}")
    print(f"number of gaussians {len(model.mixtures.weights)}")


def ali_to_phones(line: ProgramLine) -> None:
    """Write the phone ids of alignments."""
    from pyuncdec.acoustic.alignments import timed_phones
    from pyuncdec.io.alignments import read_alignments
    from pyuncdec.io.model import read_model

    line.add_flag("--per-frame", "one phone for each frame")
    line.add_flag("--write-lengths", "each phone with its number of frames, as text")
    line.add_flag("--ctm-output", "write CTM to a file, or to - to print it")
    line.add_argument(
        "--frame-shift", type=positive_float, default=0.01, metavar="SECONDS", help="(default: 0.01)"
    )
    line.add_argument("model", metavar="MODEL")
    line.add_argument("alignments", metavar="ark:ALIGNMENTS")
    line.add_argument("target", metavar="WSPEC|OUT.ctm")
    args = line.read()
    require(
        args.per_frame + args.write_lengths + args.ctm_output < 2,
        "give only one of the three forms of output",
    )
    source, transitions = parse_rspecifier(args.alignments), read_model(args.model).transitions
    require(not source.is_script, f"'{args.alignments}': alignments are read only from an archive")

    def phones() -> Iterator[tuple[str, list[tuple[int, int, int]]]]:
        with tempfile.NamedTemporaryFile() as copy:
            with open_input(source.rxfilename) as stream:
                shutil.copyfileobj(stream, copy)
            copy.flush()
            try:
                found = read_alignments(Path(copy.name))
                yield from each_result(args.alignments, found, lambda ids: timed_phones(transitions, ids))
            except InputError as error:
                raise InputError(str(error).replace(copy.name, args.alignments)) from None

    if args.ctm_output:
        shift = args.frame_shift
        rows = ((key, *each) for key, timed in phones() for each in timed)
        write_lines(
            (f"{k} 1 {at * shift:.3f} {n * shift:.3f} {phone}" for k, phone, at, n in rows), args.target
        )
        return
    with _text_table(args.target) if args.write_lengths else TokenWriter(args.target) as writer:
        for key, timed in phones():
            if args.write_lengths:
                writer.write(key, " ; ".join(f"{phone} {frames}" for phone, _, frames in timed).split())
            else:
                writer.write_ints(
                    key, (p for p, _, frames in timed for _ in range(frames if args.per_frame else 1))
                )
