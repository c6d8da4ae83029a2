"""What an aligner needs of a model, read from an MFA archive, a Kaldi experiment or a trained system."""

import hashlib
import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from pyuncdec.acoustic.model import AcousticModel, TransitionModel
from pyuncdec.acoustic.topology import FIRST_UNIT, PAUSE, SILENCE
from pyuncdec.acoustic.trees.tree import PDF_CLASS, TableNode, Tree
from pyuncdec.align import mfa
from pyuncdec.align.archives import unpacked
from pyuncdec.calibration.fixed import FixedScale
from pyuncdec.component import learner_of
from pyuncdec.errors import InputError, require
from pyuncdec.io.kaldi_lang import KaldiLang
from pyuncdec.io.lang import read_lang
from pyuncdec.io.lexicon import Pronunciation, read_pronunciations
from pyuncdec.io.model import read_model
from pyuncdec.io.shipped import shipped_root
from pyuncdec.io.text import read_symbols
from pyuncdec.io.tree import read_tree
from pyuncdec.kaldi.features import kaldi_system
from pyuncdec.lexicon.dictionary import Dictionary, EnglishWords, Pronunciations
from pyuncdec.lexicon.phones import PhoneSet, without_position
from pyuncdec.search.lexicon_graph import SilenceOdds
from pyuncdec.system.definition import read_definition
from pyuncdec.system.pipeline import Pipeline, read_pipeline
from pyuncdec.system.store import read_system
from pyuncdec.system.system import System

ENGLISH = Path(__file__).parent / "english/model.zip"
DEFAULT_SYSTEM = "neural_ud"

_NONSPEECH = ("sil", "sp", "spn", "nsn", "lau", "<sil>", "noise")
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Choices:
    """The options that say what to align with. None is the default of each."""

    model: str | None = None
    dictionary: str | None = None
    system: str | None = None
    lang: str | None = None
    mfcc_config: str | None = None
    channel: int | str | None = None


@dataclass(frozen=True, eq=False)
class Model:
    """An acoustic model, with all that leads to its features and its graphs.

    unadapted: the model of a first pass, if `acoustic` wants fMLLR. pipeline: None where the system's own
    dynamics make the features. own_words: reads its dictionary, and gives a name for it.
    pause_probability: after a word. ends: the odds of a pause at the start and the end.
    """

    acoustic: AcousticModel
    unadapted: AcousticModel | None
    tree: Tree
    phones: PhoneSet
    system: System
    rate: int
    pipeline: Pipeline | None
    own_words: Callable[[], tuple[Pronunciations, str]]
    pause_probability: float = 0.5
    ends: SilenceOdds = SilenceOdds(0.5, 1.0, 1.0)
    energy_floor: float = 0.0

    @property
    def identity(self) -> object:
        """Values that differ between any two models that could align differently."""
        arrays = [
            self.acoustic.transitions.log_probs,
            self.acoustic.mixtures.means,
            self.acoustic.mixtures.variances,
        ]
        arrays += [self.unadapted.mixtures.means] if self.unadapted else []
        digest = hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest()
        settings = self.pipeline, self.phones, self.pause_probability, self.ends, self.energy_floor
        return digest, self.system.identity(), self.rate, repr(settings)


def _path(name: str | None) -> Path | None:
    return Path(name) if name else None


def _first(candidates: Iterable[Path]) -> Path | None:
    return next((path for path in candidates if path.exists()), None)


def _above(directory: Path, *names: str) -> list[Path]:
    """Where a recipe keeps these, seen from its exp/<model> or exp/<training>/<system>."""
    return [parent / name for parent in directory.absolute().parents[1:3] for name in names]


def _system(choices: Choices, config: Path) -> tuple[System, int]:
    folders = [Path("conf/systems"), shipped_root() / "conf/systems"]
    system, rate = kaldi_system(read_definition(choices.system or DEFAULT_SYSTEM, folders), config)
    if learner_of(system.calibration):
        _log.warning(
            "%s learns its calibration in a recipe; here its variances are taken as they come", system.name
        )
        system = replace(system, calibration=FixedScale())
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
    """Without a lang directory, silences go by their usual names; Kaldi numbers the pause first."""
    if unnamed := transitions.topologies.keys() - symbols.keys():
        raise InputError(f"{where}: phones.txt does not name phone {min(unnamed)} of the model")
    own = {index: symbols[index] for index in transitions.topologies}
    named = {without_position(name).lower(): without_position(name) for name in own.values()}
    pause = min((index for index, name in own.items() if name.lower() == "sil"), default=min(own))
    nonspeech = {index for index, name in own.items() if without_position(name).lower() in _NONSPEECH}
    if lang:
        pause, nonspeech = (*lang.optional_silence, pause)[0], set(lang.silence)
    noise: tuple[str, ...] = (named["spn"],) if "spn" in named else (own[pause],)
    if lang and (lang.directory / "oov.int").exists() and any(ways := lang.pronunciations.get(lang.oov, ())):
        noise = tuple(without_position(own[phone]) for phone in next(filter(None, ways)))
    return PhoneSet(own, pause, frozenset({pause, *nonspeech}), noise)


def _read_experiment(
    directory: Path,
    choices: Choices,
    symbols: Callable[[TransitionModel], Mapping[int, str]],
    lang: KaldiLang | None,
    config: Path,
) -> Model:
    acoustic, unadapted = read_model(directory / "final.mdl"), None
    if (directory / "final.alimdl").exists():
        unadapted = read_model(directory / "final.alimdl")
        require(
            unadapted.mixtures.means.shape == acoustic.mixtures.means.shape
            and (unadapted.mixtures.offsets.tolist() == acoustic.mixtures.offsets.tolist())
            and unadapted.transitions.states.tolist() == acoustic.transitions.states.tolist(),
            f"{directory}: final.alimdl and final.mdl do not have the same states and Gaussians",
        )
    if lang:
        lang.check_fits(directory, acoustic.transitions)
    phones = _phone_set(symbols(acoustic.transitions), acoustic.transitions, lang, directory)
    system, rate = _system(choices, config)
    words = partial(_lang_words, lang) if lang else _english
    tree, pipeline = read_tree(directory / "tree"), read_pipeline(directory)
    pipeline = pipeline.with_errors_of(system.dynamics)
    _check_dimensions(pipeline, system.sections("features")["features"]["cepstra"], acoustic, directory)
    return Model(acoustic, unadapted, tree, phones, system, rate, pipeline, words)


def _check_dimensions(pipeline: Pipeline, cepstra: int, model: AcousticModel, directory: Path) -> None:
    if pipeline.lda is None:
        span, taken, given = pipeline.delta_order + 1, model.mixtures.dim, model.mixtures.dim
    else:
        span, (given, taken) = pipeline.left + 1 + pipeline.right, pipeline.lda.shape
        taken -= taken % span == 1 < span or taken == span * cepstra + 1
    if taken != span * cepstra:
        pitch = "; pitch features cannot be reproduced" if 1 <= taken / span - cepstra <= 3 else ""
        raise InputError(
            f"{directory}: it takes {taken / span:g} features a frame, but has {cepstra} MFCCs{pitch}"
        )
    require(given == model.mixtures.dim, f"{directory}: its LDA matrix and its model differ in dimension")


def _read_kaldi(directory: Path, choices: Choices) -> Model:
    require((directory / "final.mdl").is_file(), f"{directory}: not a model, as it has no final.mdl")
    lang_dir = _path(choices.lang)
    # An experiment that has its own mfcc.conf and phones.txt needs no recipe around it.
    if not lang_dir and not all((directory / name).exists() for name in ("mfcc.conf", "phones.txt")):
        lang_dir = _first(_above(directory, "data/lang", "lang"))
    lang = KaldiLang(lang_dir) if lang_dir else None
    table = _first([directory / "phones.txt", *([lang_dir / "phones.txt"] if lang_dir else [])])
    config = _path(choices.mfcc_config) or _first(
        [directory / "mfcc.conf", *_above(directory, "conf/mfcc.conf")]
    )
    if table is None:
        raise InputError(f"{directory}: it has no phones.txt; give its lang directory with --lang")
    if config is None:
        raise InputError(f"{directory}: its recipe's conf/mfcc.conf is not to be found; give --mfcc-config")
    return _read_experiment(directory, choices, lambda _: read_symbols(table), lang, config)


def _probability(meta: mfa.Meta, key: str) -> float:
    value = meta.get(key, 0.5)
    require(0 <= value <= 1, f"{meta.where}: {key} must be from 0 to 1")
    return float(min(max(value, 0.01), 0.99))


def _read_mfa(directory: Path, choices: Choices) -> Model:
    require(
        not (choices.lang or choices.mfcc_config),
        f"{directory}: an MFA model takes no --lang or --mfcc-config",
    )
    meta = mfa.as_kaldi(directory)

    def dictionary_phones() -> set[str]:
        require(choices.dictionary, f"{directory}: it does not list its phones, so it needs its --dictionary")
        words = read_pronunciations(Path(choices.dictionary or ""), known=".|")
        return {name for ways in words.values() for way in ways for name in way.phones}

    def symbols(transitions: TransitionModel) -> Mapping[int, str]:
        return mfa.phone_symbols(directory, meta, len(transitions.topologies), dictionary_phones)

    model = _read_experiment(directory, choices, symbols, None, directory / "mfcc.conf")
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


def _read_trained_system(directory: Path, choices: Choices) -> Model:
    require(
        not (choices.system or choices.mfcc_config),
        f"{directory}: a trained system has its own front end and features, so it takes no --system or --mfcc-config",
    )
    (system, rate), acoustic = read_system(directory), read_model(directory / "final.mdl")
    lang_dir = _path(choices.lang) or _first(_above(directory, "data/lang"))
    if lang_dir is None or not (lang_dir / "lang.yaml").is_file():
        raise InputError(f"{directory}: give the lang directory that it was trained with as --lang")
    lang = read_lang(lang_dir)
    symbols = {SILENCE: "<sil>", PAUSE: "<sp>", **dict(enumerate(lang.unit_states, FIRST_UNIT))}
    require(
        symbols.keys() == acoustic.transitions.topologies.keys(),
        f"{lang_dir}: its units are not those of {directory}",
    )
    phones = PhoneSet(symbols, SILENCE, frozenset({SILENCE, PAUSE}), (symbols[SILENCE],))
    words, tree = _as_dictionary(lang.lexicon), _tree_without_context(acoustic.transitions)
    return Model(
        acoustic, None, tree, phones, system, rate, None, lambda: (words, f"the lexicon of {lang_dir}")
    )


def read_alignment_model(choices: Choices) -> Model:
    path = _path(choices.model) or ENGLISH
    require(path.exists(), f"{path}: no such model; give a directory or the zip file of an MFA model")
    if not path.is_dir() or mfa.is_mfa_directory(path):
        with unpacked(path) as directory:
            is_kaldi = (directory / "mfcc.conf").exists()
            model = (_read_kaldi if is_kaldi else _read_mfa)(directory, choices)
    else:
        model = (_read_trained_system if (path / "system.yaml").is_file() else _read_kaldi)(path, choices)
    tables = {**model.system.side_tables(), **model.system.calibration.side_tables()}
    require(
        not tables,
        f"the system {model.system.name} reads {', '.join(tables)}, which an aligner does not have",
    )
    return model


def read_dictionary(model: Model, choices: Choices, language: str | None) -> Dictionary:
    """The chosen one, or else the model's own."""
    path = choices.dictionary
    entries, name = (read_pronunciations(Path(path), model.phones), path) if path else model.own_words()
    return Dictionary(entries, name, model.phones, language)
