"""Our versions of the programs and scripts that Kaldi's recipes call, under Kaldi's names.

Each is a function of a `ProgramLine`, named as the program without its suffix. Its docstring is its help. A pipe
starts several at once, so a module imports NumPy only if all its programs need it.
"""

import importlib
from collections.abc import Sequence
from contextlib import ExitStack
from inspect import getdoc

from pyuncdec.cli.programs.line import ProgramLine
from pyuncdec.errors import InputError, suggest

# By module of this package and by directory under KALDI_ROOT; steps/ and utils/ are those of egs/wsj/s5.
_PLACES = {
    "text_tables": {
        "utils": """
            utt2spk_to_spk2utt.pl spk2utt_to_utt2spk.pl filter_scp.pl split_scp.pl shuffle_list.pl
            sym2int.pl int2sym.pl apply_map.pl make_absolute.sh
        """
    },
    "fst_text": {"utils": "eps2disambig.pl s2eps.pl remove_oovs.pl find_arpa_oovs.pl"},
    "lang": {"utils": "make_lexicon_fst.pl add_lex_disambig.pl gen_topo.pl validate_dict_dir.pl validate_lang.pl"},
    "data_dirs": {
        "utils": "copy_data_dir.sh",
        "utils/data": "copy_data_dir.sh modify_speaker_info.sh remove_dup_utts.sh get_utt2dur.sh",
    },
    "pronunciations": {"steps": "get_prons.sh", "utils": "dict_dir_add_pronprobs.sh"},
    "fsts": {
        "tools/openfst/bin": """
            fstcompile fstprint fstinfo fstarcsort fstcompose fstrmepsilon fstdeterminize fstminimize fstconnect
            fstinvert fstproject
        """,
        "src/fstbin": "fstisstochastic fsttablecompose fstdeterminizestar fstminimizeencoded fstaddselfloops",
    },
    "grammar": {"src/lmbin": "arpa2fst"},
    "lattices": {
        "src/latbin": """
            lattice-copy lattice-scale lattice-add-penalty lattice-prune lattice-best-path lattice-1best
            lattice-to-nbest nbest-to-linear nbest-to-ctm lattice-mbr-decode lattice-to-ctm-conf
            lattice-align-words lattice-align-words-lexicon
        """
    },
    "inspection": {
        "src/bin": "compute-wer ali-to-phones",
        "src/featbin": "copy-feats feat-to-dim feat-to-len wav-to-duration",
        "src/gmmbin": "gmm-info",
    },
    "sphere": {"tools/sph2pipe_v2.5": "sph2pipe"},
}  # fmt: skip

PROGRAMS = {
    f"{directory}/{name}": module
    for module, directories in _PLACES.items()
    for directory, names in directories.items()
    for name in names.split()
}
"""The module of each program, by the program's path."""


def is_script(path: str) -> bool:
    """Whether a program lies in steps/ or utils/, and so is no compiled one in Kaldi."""
    return path.startswith(("steps/", "utils/"))


def run_program(name: str, arguments: Sequence[str]) -> int:
    paths = {path.rpartition("/")[2]: path for path in PROGRAMS}
    if name not in paths:
        raise InputError(f"unknown program; {suggest(name, paths)}")
    module = importlib.import_module(f"{__name__}.{PROGRAMS[paths[name]]}")
    program = getattr(module, name.partition(".")[0].replace("-", "_"))
    with ExitStack() as stack:
        line = ProgramLine(name, getdoc(program), arguments, stack)
        if paths[name].startswith("src/"):
            line.add_argument("--verbose", type=int, metavar="N", help="has no effect: the log has one level")
            line.add_flag("--print-args", "has no effect: the command line is never logged")
        return program(line) or 0
