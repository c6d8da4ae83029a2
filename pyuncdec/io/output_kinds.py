"""The kinds of file and directory that commands write, and how an existing one is recognised."""

import re
import zlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from pyuncdec.io.audio_signatures import container_of
from pyuncdec.io.overwrite import DirectoryKind, FileKind, TableKind

_UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")
_CONTROL = re.compile(rb"[\x00-\x06\x0e-\x1a\x1c-\x1f]")
# Any text could be a table of transcripts, so there the name and the first bytes must tell.
_OTHER_NAMES = re.compile(
    r"(utt|spk|reco)2(?!num_frames).*|segments|(words|phones|lexiconp?)\.txt|.*dict|readme.*|makefile|topo|tree"
    r"|.*_opts|.*\.(scp|sh|p[ly]|md|ya?ml|toml|json|conf|[ct]sv|ctm|stm|arpa|lm|dic|mlf|mdl|mat|fst|html|tex"
    r"|textgrid|log)",
    re.IGNORECASE,
)
_OTHER_TEXT = re.compile(rb"\s*(#!|\\data\\|<eps>\s|<\w+> *<|[\[{~]|File type|\S+\s+\[\s)")


def _as_text(head: bytes) -> bytes:
    if head.startswith(_UTF16_MARKS):
        return head.decode("utf-16", "ignore").encode()
    return head.removeprefix(b"\xef\xbb\xbf")


def _unzipped(head: bytes) -> bytes:
    try:
        return zlib.decompressobj(16 + zlib.MAX_WBITS).decompress(head, len(head))
    except zlib.error:
        return head


def _is_text(path: Path, head: bytes) -> bool:
    return not (_CONTROL.search(_as_text(head)) or container_of(head))


def starts(pattern: bytes) -> Callable[[Path, bytes], object]:
    """For a kind whose files begin with a match of `pattern`."""
    return lambda path, head: re.match(pattern, _as_text(head), re.DOTALL)


def lines(pattern: bytes) -> Callable[[Path, bytes], bool]:
    """For a kind of text whose lines each match `pattern`."""

    def recognises(path: Path, head: bytes) -> bool:
        rows = _as_text(head).split(b"\n")
        whole = [row.strip() for row in rows[:-1] or rows if row.strip()]
        return _is_text(path, head) and all(re.fullmatch(pattern, row) for row in whole)

    return recognises


def _is_transcripts(path: Path, head: bytes) -> bool:
    if re.match(rb"\S+ \0B\x04", head):
        return True
    return _is_text(path, head) and not (
        _OTHER_NAMES.fullmatch(path.name) or _OTHER_TEXT.match(_as_text(head))
    )


def _is_hypotheses(path: Path, head: bytes) -> bool:
    is_reference = path.name == "text" and path.with_name("utt2spk").exists()
    return _is_transcripts(path, head) and not is_reference


def _is_integers(path: Path, head: bytes) -> bool:
    is_table = re.match(rb"\S+ \0B\x04", head) or lines(rb"\S+(\s+-?\d*)*")(path, head)
    return bool(is_table) and _is_transcripts(path, head)


def _is_index(path: Path, head: bytes) -> bool:
    return path.name != "wav.scp" and lines(rb"\S+\s.*:\d+(\[.*\])?")(path, head)


def _is_log(path: Path, head: bytes) -> bool:
    """Those of run.pl, queue.pl and slurm.pl say when they started; a job's output may hold any bytes."""
    has_header = head.startswith(b"# ") and re.search(rb"# (Started at|Running on)", head)
    return bool(has_header) or (_is_text(path, head) and (path.suffix == ".log" or path.parent.name == "log"))


ANYTHING = FileKind("a file", lambda path, head: True)
TEXT_TABLE = FileKind("a table in text", _is_text)
CTM = FileKind("a CTM file", lines(rb";;.*|\S+\s+\S+(\s+-?[0-9.]+){2}\s+\S+(\s+\S+){0,3}"))
TEXTGRID = FileKind("a TextGrid", starts(rb'File type = "ooTextFile[^\n]*\s+(Object class = )?"TextGrid"'))
PICTURE = FileKind("a picture", starts(rb"\x89PNG|.{0,1000}<svg|%PDF-.{0,20}\xac\xdc \xab\xba"))
REVIEW_PAGE = FileKind("a web page", starts(rb"(?i)\s*<(!doctype )?html"))
LOG = FileKind("a job's log", _is_log)
SYMBOLS = FileKind("a table of symbols", lines(rb"\S+\s+\d+"))
MODEL = FileKind("an acoustic model", starts(rb"(\x00B)?\s*<TransitionModel>"))
GRAPH = FileKind("an FST", starts(rb"\xd6\xfd\xb2\x7e"))

_MATRIX = rb"(\x00B([FD][MV]|CM[23]?) |\s*\[\s)"
_INDEX = FileKind("an index into an archive", _is_index)
_MATRIX_ARCHIVE = FileKind("an archive of matrices", starts(rb"\S+ " + _MATRIX))
_TOKENS = FileKind(
    "a line of words or numbers", lambda path, head: head[:3] == b"\0B\4" or _is_transcripts(path, head)
)
MATRICES = TableKind(_MATRIX_ARCHIVE, _INDEX, FileKind("a matrix", starts(_MATRIX)))
TRANSCRIPTS = TableKind(FileKind("a table of transcripts", _is_transcripts), _INDEX, _TOKENS)
HYPOTHESES = TableKind(FileKind("a table of hypotheses", _is_hypotheses), _INDEX, _TOKENS)
_LATTICE = rb"(\xd6\xfd\xb2\x7e.{14}(compact)?lattice|[ \t\r]*\n(\d[^\n]*,|\n))"
LATTICES = TableKind(
    FileKind(
        "an archive of lattices", lambda path, head: re.match(rb"\S+ " + _LATTICE, _unzipped(head), re.DOTALL)
    ),
    _INDEX,
    FileKind("a lattice", starts(_LATTICE)),
)
INTEGERS = TableKind(FileKind("a table of integers", _is_integers), _INDEX, _TOKENS)

_TABLES = dict.fromkeys(("text", "segments", "utt2*", "spk2*", "reco2*", "*.scp"), TEXT_TABLE)
_DATA_FILES = (*_TABLES, "left_out.txt", "frame_shift")
_SET_FILES = tuple(f"*/{name}" for name in _DATA_FILES)
DATA_DIR = DirectoryKind("a data directory", _TABLES, backed_up=_DATA_FILES)
# Directories that a command reads, and adds to.
EXTENDED_DATA_DIR = DirectoryKind(
    "a data directory",
    {},
    backed_up=(
        "feats.scp",
        "vars.scp",
        "estimates.scp",
        "cmvn.scp",
        "utt2dur",
        "utt2num_frames",
        "frame_shift",
    ),
)
SPLIT_DATA_DIR = DirectoryKind(
    "a data directory", {}, backed_up=tuple(f"split[0-9]*/{name}" for name in _SET_FILES)
)
CALIBRATED_SYSTEM_DIR = DirectoryKind("a trained system", {}, backed_up=("confidence.yaml",))
FEATURE_DIR = DirectoryKind(
    "a data directory",
    _TABLES
    | {
        f"{place}{name}*.ark": _MATRIX_ARCHIVE
        for place in ("", "mfcc/")
        for name in ("feats", "vars", "estimates", "cmvn")
    },
    backed_up=(*_DATA_FILES, "*.ark", "mfcc/*"),
)
LANG_DIR = DirectoryKind(
    "a lang directory of this command",
    {"lexicon.txt": TEXT_TABLE, "words.txt": SYMBOLS, "G.fst": GRAPH, "lang.yaml": TEXT_TABLE},
    marks=("lang.yaml",),
)
IMPORTED_MODEL_DIR = DirectoryKind(
    "an imported model",
    {"final.mdl": MODEL, "HCLG.fst": GRAPH, "words.txt": SYMBOLS, "phones.txt": SYMBOLS},
    foreign=("tree", "system.yaml", "[GL].fst", "disambig_tid.int", "phones"),
)
DECODE_DIR = DirectoryKind(
    "a decode directory",
    dict.fromkeys(("num_jobs", "failed", "decode.yaml", "jobs/**/*", "wer_[0-9]*"), ANYTHING),
    marks=("decode.yaml", "lat.*.gz", "log/decode.*.log", "scoring_kaldi"),
    backed_up=("*", "scoring_kaldi/**/*"),
)
PREPARED_CORPUS = DirectoryKind(
    "a directory that a recipe prepared",
    {"source": TEXT_TABLE, "lang/*": ANYTHING}
    | {f"{part}/{table}": TEXT_TABLE for part in ("train*", "dev", "test*") for table in _TABLES},
    marks=("source", ".done"),
    backed_up=("source", "lang/*", *_SET_FILES),
)
WORK_DIR = DirectoryKind(
    "a recipe's work directory",
    {
        "RESULTS.md": FileKind("a recipe's own results", starts(rb"# Results: ")),
        "exp/RESULTS.md": FileKind("a recipe's own results", starts(rb"# Results: ")),
        "exp/results.tsv": FileKind("a table of results", starts(rb"system\ttraining\t")),
        "exp/report.html": FileKind("a report", starts(rb"(?i)<!doctype html")),
        "exp/tables/**/*": FileKind(
            "a table of results", lambda path, _: re.match(r"(summary|detail)\d|\.", path.name)
        ),
    },
    # exp/cache/ is the recipe's own, and so are the features and hypotheses below a system's directory.
    backed_up=("RESULTS.md", "exp/RESULTS.md", "exp/report.html", "exp/tables/*", "exp/*/*/*"),
)
CUSTOM_WORK_DIR = replace(
    WORK_DIR, backed_up=("data/lang/*", "data/conf/*", *(f"data/{name}" for name in _SET_FILES))
)
SYSTEM_DIR = DirectoryKind(
    "a system of a recipe",
    dict.fromkeys(("final.mdl", "HCLG.fst", "words.txt", "log/*", "speakers/*", "feats_*/*"), ANYTHING),
    marks=("system.yaml", "trained.mdl", "feats_*/failed"),
)
AN4_DIR = DirectoryKind(
    "a copy of AN4",
    {"an4.dic": TEXT_TABLE, "an4.lm": TEXT_TABLE}
    | {f"{part}/{table}": TEXT_TABLE for part in ("train", "test") for table in _TABLES},
    marks=("an4.dic",),
    backed_up=("an4.*", *_SET_FILES),
)
# Only the corpus tells which files are written, so the aligner adds their names, and backs them up itself.
ALIGNMENT_DIR = DirectoryKind(
    "a directory of alignments", {}, marks=("phones.ctm", "unknown_words.csv", ".unfinished"), backed_up=()
)
PROPAGATION_DIR = DirectoryKind(
    "a check of propagation",
    {
        "distributions.png": PICTURE,
        "variances.png": PICTURE,
        "errors.tsv": FileKind("a table of errors", starts(rb"method\t")),
    },
)

_PHONE_LISTS = {"words.txt": SYMBOLS, "phones.txt": SYMBOLS, "phones/*": TEXT_TABLE}
KALDI_LANG_DIR = DirectoryKind(
    "a Kaldi lang directory",
    _PHONE_LISTS | {"[GL].fst": GRAPH, "L_disambig.fst": GRAPH, "topo": TEXT_TABLE},
    foreign=("final.mdl", "HCLG.fst"),
    backed_up=("*", "phones/*"),
)
GRAPH_DIR = DirectoryKind(
    "a graph directory",
    _PHONE_LISTS | {"HCLG.fst": GRAPH},
    foreign=("L.fst", "system.yaml"),
    backed_up=("*", "phones/*"),
)
_EXPERIMENT = {"*.mdl": MODEL, "phones.txt": SYMBOLS} | dict.fromkeys(
    ("tree", "num_jobs", "ali.*.gz", "trans.*", "log/*.log"), ANYTHING
)
_OTHER_THAN_EXPERIMENT = ("system.yaml", "decode.yaml", "lat.*.gz", "L.fst", "utt2spk")
EXPERIMENT_DIR = DirectoryKind("a model's directory", _EXPERIMENT, foreign=_OTHER_THAN_EXPERIMENT)
FRAME_ALIGNMENT_DIR = DirectoryKind(
    "a directory of alignments alone",
    _EXPERIMENT,
    foreign=(*_OTHER_THAN_EXPERIMENT, "log/update.*.log", "graph*/HCLG.fst"),
)
_ARRAYS = FileKind("a file of arrays", starts(rb"PK\x03\x04|\x93NUMPY"))
MATERIAL_DIR = DirectoryKind(
    "training material", dict.fromkeys(("speech.npy", "noise.npy", "labels.npz", "recognisers.npz"), _ARRAYS)
)
FRONT_END_DIR = DirectoryKind(
    "a front end's training",
    {"weights.npz": _ARRAYS, "checkpoint.npz": _ARRAYS, "own_neural*.yaml": TEXT_TABLE},
)
LOG_DIR = DirectoryKind("a directory of logs", {"make_mfcc_*.log": LOG}, backed_up=())
FEATURE_STORE = DirectoryKind(
    "a store of features",
    dict.fromkeys(("feats.*", "vars.*", "estimates.*", "cmvn.*", "system.yaml"), ANYTHING),
    marks=("owner",),
)
LIBRISPEECH_DATA = DirectoryKind(
    "the data directory of egs/librispeech",
    {f"{part}/{table}": TEXT_TABLE for part in ("train", "dev", "test") for table in _TABLES}
    | {"noise/*": ANYTHING},
    marks=(".librispeech",),
    backed_up=("noise/*", *_SET_FILES),
)
LIBRISPEECH_LANGUAGE = DirectoryKind(
    "the dictionaries of egs/librispeech",
    {"dict/*.txt": TEXT_TABLE, "dict_test/*.txt": TEXT_TABLE, "lm*.arpa.gz": ANYTHING},
    marks=("dict_test",),
    backed_up=("dict/*", "dict_test/*", "lm*.arpa.gz"),
)
