"""The one loader of models: from a trained system, a Kaldi experiment or an MFA archive."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from pyuncdec.acoustic.model import AcousticModel, TransitionModel
from pyuncdec.acoustic.topology import FIRST_UNIT, PAUSE, SILENCE
from pyuncdec.acoustic.trees.tree import PDF_CLASS, TableNode, Tree
from pyuncdec.component import learner_of
from pyuncdec.errors import InputError, require
from pyuncdec.io.kaldi_lang import KaldiLang
from pyuncdec.io.lang import read_lang
from pyuncdec.io.lexicon import Pronunciation, read_pronunciations
from pyuncdec.io.model import read_model
from pyuncdec.io.text import read_symbols
from pyuncdec.io.tree import read_tree
from pyuncdec.lexicon.dictionary import Pronunciations
from pyuncdec.lexicon.english import EnglishWords
from pyuncdec.lexicon.phones import SILENCE_PHONE, PhoneSet, without_position
from pyuncdec.search.lexicon_graph import SilenceOdds
from pyuncdec.system import mfa
from pyuncdec.system.fitting import check_for_pipeline, kaldi_system, named_system, ready_to_score
from pyuncdec.system.model import Model, Phonetics
from pyuncdec.system.model_archives import unpacked
from pyuncdec.system.pipeline import Pipeline, read_pipeline
from pyuncdec.system.store import read_system
from pyuncdec.system.system import System

_log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class ModelOptions:
    """What a user may give beside a Kaldi or MFA model. None is the default of each."""

    dictionary: str | None = None
    system: str | None = None
    lang: str | None = None
    mfcc_config: str | None = None


def _path(name: str | None) -> Path | None:
    return Path(name) if name else None


def _first(candidates: Iterable[Path]) -> Path | None:
    return next((path for path in candidates if path.exists()), None)


def _above(directory: Path, *names: str) -> list[Path]:
    """Where a recipe keeps these, seen from its exp/<model> or exp/<training>/<system>."""
    return [parent / name for parent in directory.absolute().parents[1:3] for name in names]


def _system(name: str, config: Path) -> tuple[System, int]:
    system, rate = kaldi_system(named_system(name), config)
    system = ready_to_score(system, "a recipe's trained system has it")
    for section, part in system.components.items():
        require(
            section == "dynamics" or not learner_of(part),
            f"the system {system.name} must be trained; give the directory that a recipe made of it as --model",
        )
    return system, rate


def _english() -> tuple[Pronunciations, str]:
    return EnglishWords(), "the English dictionary"


def _as_dictionary(lexicon: Mapping[str, Iterable[Sequence[str]]]) -> Pronunciations:
    return {word: [Pronunciation(tuple(names)) for names in ways] for word, ways in lexicon.items()}


def _lang_words(lang: KaldiLang) -> tuple[Pronunciations, str]:
    lexicon = {
        lang.words[word]: [[without_position(lang.phones[phone]) for phone in ids] for ids in ways if ids]
        for word, ways in lang.pronunciations.items()
        if word
    }
    return _as_dictionary(lexicon), f"the lexicon of {lang.directory}"


def _phone_set(
    symbols: Mapping[int, str], transitions: TransitionModel, lang: KaldiLang | None, where: Path
) -> PhoneSet:
    if unnamed := transitions.topologies.keys() - symbols.keys():
        raise InputError(f"{where}: phones.txt does not name phone {min(unnamed)} of the model")
    own = {index: symbols[index] for index in transitions.topologies}
    phones = PhoneSet.guessed(own, transitions.topologies)
    if lang:
        pause = (*lang.optional_silence, phones.pause)[0]
        noise = phones.spoken_noise if phones.spoken_noise != (own[phones.pause],) else (own[pause],)
        if (lang.directory / "oov.int").exists() and any(ways := lang.pronunciations.get(lang.oov, ())):
            noise = tuple(without_position(own[phone]) for phone in next(filter(None, ways)))
        phones = PhoneSet(own, pause, frozenset({pause, *lang.silence}), noise)
    return phones


def _read_unadapted(path: Path, acoustic: AcousticModel) -> AcousticModel:
    unadapted = read_model(path)
    require(
        unadapted.mixtures.means.shape == acoustic.mixtures.means.shape
        and unadapted.mixtures.offsets.tolist() == acoustic.mixtures.offsets.tolist()
        and unadapted.transitions.states.tolist() == acoustic.transitions.states.tolist(),
        f"{path} and the final model do not have the same states and Gaussians",
    )
    return unadapted


def load_experiment(directory: Path, system: System, rate: int, final: Path, unadapted: Path | None) -> Model:
    """A Kaldi experiment's transforms and those of its models, for features that `system` makes."""
    check_for_pipeline(system)
    acoustic, pipeline = read_model(final), read_pipeline(directory).with_errors_of(system.dynamics)
    # A rate of 0 stands for features of which nothing is known.
    if rate and system.rule.needs_origin(system.features, None):
        pipeline = pipeline.tracing(directory)
    return Model(
        acoustic, _read_unadapted(unadapted, acoustic) if unadapted else None, system, rate, pipeline
    )


def _load_with_phones(
    directory: Path,
    system_name: str,
    symbols: Callable[[TransitionModel], Mapping[int, str]],
    lang: KaldiLang | None,
    config: Path,
) -> Model:
    system, rate = _system(system_name, config)
    model = load_experiment(
        directory, system, rate, directory / "final.mdl", _first([directory / "final.alimdl"])
    )
    transitions = model.acoustic.transitions
    if lang:
        lang.check_fits(directory, transitions)
    # Read at once, since an archive's files last only while it is loaded.
    phones = _phone_set(symbols(transitions), transitions, lang, directory)
    phonetics = Phonetics(
        read_tree(directory / "tree"), phones, partial(_lang_words, lang) if lang else _english
    )
    assert model.pipeline
    _check_dimensions(model.pipeline, system.features.settings()["cepstra"], model.acoustic, directory)
    return replace(model, read_phonetics=lambda: phonetics)


def _check_dimensions(pipeline: Pipeline, cepstra: int, model: AcousticModel, directory: Path) -> None:
    if pipeline.lda is None:
        span, taken, given = pipeline.delta_order + 1, model.mixtures.dim, model.mixtures.dim
    else:
        span, (given, taken) = pipeline.left + 1 + pipeline.right, pipeline.lda.shape
        taken -= taken % span == 1 < span or taken == span * cepstra + 1
    if taken != span * cepstra:
        has_pitch = 1 <= taken / span - cepstra <= 3
        pitch = f"; pitch features cannot be reproduced. {mfa.WITHOUT_MODEL}" if has_pitch else ""
        raise InputError(
            f"{directory}: it takes {taken / span:g} features a frame, but has {cepstra} MFCCs{pitch}"
        )
    require(given == model.mixtures.dim, f"{directory}: its LDA matrix and its model differ in dimension")


def _load_kaldi(directory: Path, options: ModelOptions, system_name: str) -> Model:
    require((directory / "final.mdl").is_file(), f"{directory}: not a model, as it has no final.mdl")
    lang_dir = _path(options.lang)
    # An experiment that has its own mfcc.conf and phones.txt needs no recipe around it.
    if not lang_dir and not all((directory / name).exists() for name in ("mfcc.conf", "phones.txt")):
        lang_dir = _first(_above(directory, "data/lang", "lang"))
    lang = KaldiLang(lang_dir) if lang_dir else None
    table = _first([directory / "phones.txt", *([lang_dir / "phones.txt"] if lang_dir else [])])
    config = _path(options.mfcc_config) or _first(
        [directory / "mfcc.conf", *_above(directory, "conf/mfcc.conf")]
    )
    if table is None:
        raise InputError(f"{directory}: it has no phones.txt; give its lang directory with --lang")
    if config is None:
        raise InputError(f"{directory}: its recipe's conf/mfcc.conf is not to be found; give --mfcc-config")
    return _load_with_phones(directory, system_name, lambda _: read_symbols(table), lang, config)


def _probability(meta: mfa.Meta, key: str) -> float:
    value = meta.get(key, 0.5)
    require(0 <= value <= 1, f"{meta.where}: {key} must be from 0 to 1")
    return float(min(max(value, 0.01), 0.99))


def _mfa_words(path: Path, phones: PhoneSet) -> tuple[Pronunciations, str]:
    if others := sorted(each.name for each in path.parent.glob("*.dict") if each != path):
        _log.info("using %s; --dictionary can choose %s", path, " or ".join(others))
    return read_pronunciations(path, phones), str(path)


def _load_mfa(directory: Path, options: ModelOptions, system_name: str, dictionaries: Path | None) -> Model:
    """dictionaries: the folder that may hold the model's own."""
    require(
        not (options.lang or options.mfcc_config),
        f"{directory}: an MFA model takes no --lang or --mfcc-config",
    )
    meta = mfa.as_kaldi(directory)

    def dictionary_phones() -> set[str]:
        require(options.dictionary, f"{directory}: it does not list its phones, so it needs its --dictionary")
        words = read_pronunciations(Path(options.dictionary or ""), known=".|")
        return {name for ways in words.values() for way in ways for name in way.phones}

    def symbols(transitions: TransitionModel) -> Mapping[int, str]:
        return mfa.phone_symbols(directory, meta, len(transitions.topologies), dictionary_phones)

    model = _load_with_phones(directory, system_name, symbols, None, directory / "mfcc.conf")
    if dictionaries and (own := mfa.default_dictionary(dictionaries, meta)):
        phonetics = model.phonetics._replace(own_words=partial(_mfa_words, own, model.phones))
        model = replace(model, read_phonetics=lambda: phonetics)
    corrections = (max(meta.get(f"final_{k}_correction", 0.0), 0) or 1.0 for k in ("silence", "non_silence"))
    return replace(
        model,
        unadapted=model.unadapted or (model.acoustic if meta.is_adaptive else None),
        pause_probability=_probability(meta, "silence_probability"),
        ends=SilenceOdds(_probability(meta, "initial_silence_probability"), *corrections),
        energy_floor=meta.features.get("use_energy", False) * meta.features.get("energy_floor", 1.0),
    )


def _tree_without_context(transitions: TransitionModel) -> Tree:
    pdfs = {(phone, state): pdf for phone, state, pdf, _ in transitions.states.tolist()}
    tables: list[TableNode | None] = [None] * (max(transitions.topologies) + 1)
    for phone, states in transitions.topologies.items():
        by_class = {state.pdf_class: pdfs.get((phone, number)) for number, state in enumerate(states[:-1])}
        tables[phone] = TableNode(PDF_CLASS, tuple(map(by_class.get, range(max(by_class) + 1))))
    return Tree(1, 0, TableNode(0, tuple(tables)))


def _trained_phonetics(directory: Path, lang_dir: Path | None, transitions: TransitionModel) -> Phonetics:
    require(
        not (directory / "phones.txt").exists(),
        f"{directory}: a trained system with triphones keeps no tree, so it can decode but not align",
    )
    lang_dir = lang_dir or _first(_above(directory, "data/lang"))
    if lang_dir is None or not (lang_dir / "lang.yaml").is_file():
        raise InputError(f"{directory}: give the lang directory that it was trained with as --lang")
    lang = read_lang(lang_dir)
    symbols = {SILENCE: SILENCE_PHONE, PAUSE: "<sp>", **dict(enumerate(lang.unit_states, FIRST_UNIT))}
    require(
        symbols.keys() == transitions.topologies.keys(),
        f"{lang_dir}: its units are not those of {directory}",
    )
    phones = PhoneSet(symbols, SILENCE, frozenset({SILENCE, PAUSE}), (symbols[SILENCE],))
    words = _as_dictionary(lang.lexicon)
    return Phonetics(
        _tree_without_context(transitions), phones, lambda: (words, f"the lexicon of {lang_dir}")
    )


def load_trained_system(directory: Path, lang_dir: Path | None = None) -> Model:
    """directory: as a recipe leaves it in exp/<training>/<system>."""
    (system, rate), acoustic = read_system(directory), read_model(directory / "final.mdl")
    unadapted = _read_unadapted(directory / "final.alimdl", acoustic) if system.model.kind == "sat" else None
    phonetics = partial(_trained_phonetics, directory, lang_dir, acoustic.transitions)
    return Model(acoustic, unadapted, system, rate, read_phonetics=phonetics)


def load_model(path: Path, options: ModelOptions, default_system: str) -> Model:
    """A model of any kind. default_system: for one that has no system of its own."""
    require(path.exists(), f"{path}: no such model; give a directory or the zip file of an MFA model")
    system_name = options.system or default_system
    path, dictionaries = mfa.model_parts(path)
    if not path.is_dir() or mfa.is_mfa_directory(path):
        with unpacked(path) as directory:
            if (directory / "mfcc.conf").exists():
                return _load_kaldi(directory, options, system_name)
            return _load_mfa(directory, options, system_name, dictionaries)
    if not (path / "system.yaml").is_file():
        return _load_kaldi(path, options, system_name)
    require(
        not (options.system or options.mfcc_config),
        f"{path}: a trained system has its own front end and features, so it takes no --system or --mfcc-config",
    )
    return load_trained_system(path, _path(options.lang))
