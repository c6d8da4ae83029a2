"""The models of a system whose `model.kind` is triphones, lda or sat: Kaldi's steps in turn, on a recipe's data."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np

from pyuncdec.errors import require
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.dict_dir import DictDir, LexiconLine
from pyuncdec.io.graph import write_graph
from pyuncdec.io.kaldi_lang import KaldiLang
from pyuncdec.io.lang import read_lang
from pyuncdec.io.model import read_model
from pyuncdec.io.tables import MatrixWriter
from pyuncdec.io.text import read_map
from pyuncdec.io.tree import read_tree
from pyuncdec.jobs.progress import progress
from pyuncdec.jobs.runner import Runner
from pyuncdec.lexicon.kaldi_lang import KaldiLangOptions, write_grammar, write_kaldi_lang
from pyuncdec.lexicon.phones import SILENCE_PHONE
from pyuncdec.search.lang import Lang
from pyuncdec.system.features import read_statics
from pyuncdec.system.hclg import GraphOptions, decoding_graph
from pyuncdec.system.settings import ModelSettings
from pyuncdec.system.store import write_system
from pyuncdec.system.system import System
from pyuncdec.training.viterbi.options import DEFAULTS, Kind, Options
from pyuncdec.training.viterbi.plan import StepPlan
from pyuncdec.training.viterbi.training import train

_STAGES: dict[str, tuple[Kind, ...]] = {
    "triphones": ("mono", "deltas"),
    "lda": ("mono", "deltas", "lda_mllt"),
    "sat": ("mono", "deltas", "lda_mllt", "sat"),
}
# These give AN4's 215,000 frames the 3,000 Gaussians and 400 leaves of the Kaldi systems in docs/kaldi-steps.md.
_GAUSSIANS_BY_ROOT_OF_FRAMES, _GAUSSIANS_A_LEAF = 6.5, 7.5


def _write_lang(lang: Lang, source: Path, directory: Path) -> KaldiLang:
    states = set(lang.unit_states.values())
    require(
        len(states) == 1 and any(each != [(word,)] for word, each in lang.lexicon.items()),
        f"{source}: its words are whole, but triphones need a lexicon of phones, as from --lexicon of egs/custom",
    )
    require(
        not any(name.startswith((SILENCE_PHONE, "#")) for name in lang.unit_states)
        and SILENCE_PHONE not in lang.lexicon,
        f"{source}: with triphones, no phone may start with # and nothing may be named {SILENCE_PHONE}",
    )
    entries = [LexiconLine(word, phones) for word, each in lang.lexicon.items() for phones in each]
    # Kaldi's layout wants a word for unknown ones. No transcript here holds any, and the grammar cannot say it.
    entries.append(LexiconLine(SILENCE_PHONE, (SILENCE_PHONE,)))
    dictionary = DictDir(entries, [(SILENCE_PHONE,)], [(phone,) for phone in lang.unit_states], SILENCE_PHONE)
    written = write_kaldi_lang(
        dictionary, SILENCE_PHONE, directory, KaldiLangOptions(num_nonsil_states=states.pop())
    )
    ids = np.array([0, *(written.word_ids[word] for word in lang.lexicon)], np.int32)
    write_grammar(
        written, replace(lang.grammar, inputs=ids[lang.grammar.inputs], outputs=ids[lang.grammar.outputs])
    )
    return written


def _write_data(system: System, lang: Lang, features: Path, directory: Path) -> tuple[int, int]:
    """The model's features or, with LDA, those that it splices. Returns their frames and dimensions."""
    dynamics = replace(system.dynamics, order=0) if system.model.has_lda else system.dynamics  # type: ignore[call-arg]
    data, frames, dim = DataDir.read(features), 0, 0
    # The others were reported when the lang directory was made.
    keys = [key for key in data.utterances if all(word in lang.lexicon for word in data.text[key])]
    with MatrixWriter.to_files(directory / "feats.ark", directory / "feats.scp") as writer:
        for key, statics in progress(read_statics(features, keys, uncertain=False), "features", len(keys)):
            if len(statics):
                mean = dynamics.apply(statics).mean
                writer.write(key, mean.astype(np.float32))
                frames, dim = frames + len(mean), mean.shape[1]
    tables = {name: data.subset(keys).tables[name] for name in ("utt2spk", "text")}
    DataDir.from_tables(tables | {"feats.scp": read_map(directory / "feats.scp")}).write(directory)
    return frames, dim


def _options(stage: Kind, settings: ModelSettings, frames: int, dim: int) -> Options:
    """Kaldi's, with its schedules scaled to the number of iterations."""
    usual = DEFAULTS[stage]
    gaussians = settings.gaussians or max(
        round(_GAUSSIANS_BY_ROOT_OF_FRAMES * frames**0.5), settings.leaves or 1
    )
    leaves = settings.leaves or max(round(gaussians / _GAUSSIANS_A_LEAF), 1)

    def scaled(*iterations: int) -> tuple[int, ...]:
        return tuple(
            sorted({max(round(each * (settings.iterations + 1) / usual.num_iters), 1) for each in iterations})
        )

    return replace(
        usual,
        leaves=0 if stage == "mono" else leaves,
        totgauss=min(usual.totgauss, gaussians) if stage == "mono" else gaussians,
        num_iters=settings.iterations + 1,
        max_iter_inc=scaled(usual.max_iter_inc)[0],
        realign_iters=scaled(*usual.realign_iters),
        mllt_iters=scaled(*usual.mllt_iters),
        fmllr_iters=scaled(*usual.fmllr_iters),
        cmvn_opts="--norm-means=false",
        delta_opts="" if settings.has_lda else "--delta-order=0",
        splice_opts=f"--left-context={settings.splice} --right-context={settings.splice}",
        dim=min(settings.lda_dim, (2 * settings.splice + 1) * dim),
    )


def train_triphones(
    system: System, rate: int, features: Path, lang_dir: Path, runner: Runner, directory: Path
) -> None:
    """Writes final.mdl, HCLG.fst, lang/ and log/, and final.mat and final.alimdl if the model has them."""
    lang, data, source = read_lang(lang_dir), directory / "data", None
    kaldi_lang = _write_lang(lang, lang_dir, directory / "lang")
    write_system(directory, system, rate)
    size = _write_data(system, lang, features, data)
    for stage in _STAGES[system.model.kind]:
        options = _options(stage, system.model, *size)
        train(StepPlan(stage, data, kaldi_lang.directory, source, directory / stage, options), runner)
        source = directory / stage
        shutil.copytree(source / "log", directory / "log" / stage)
    assert source
    shutil.rmtree(data)
    for path in source.glob("final.*"):
        shutil.copyfile(path, directory / path.name)
    tree, transitions = read_tree(source / "tree"), read_model(source / "final.mdl").transitions
    # As in the graphs of simple models, so that the same search settings suit both.
    scale = GraphOptions(self_loop_scale=lang.transition_scale)
    write_graph(directory / "HCLG.fst", decoding_graph(kaldi_lang, tree, transitions, scale))
