"""What is wrong with a step's inputs, found before it replaces anything."""

import logging
from collections import Counter
from pathlib import Path

from pyuncdec.errors import InputError, UtteranceError, require
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.kaldi_lang import KaldiLang
from pyuncdec.system.registry import named_rule
from pyuncdec.training.viterbi.plan import StepPlan, shared_model
from pyuncdec.training.viterbi.share import alignment_files

_log = logging.getLogger(__name__)


def _check_words(data: DataDir, lang: KaldiLang) -> None:
    """Words that words.txt lacks stand for the unknown word, as in Kaldi, unless most do."""
    counts = Counter(word for words in data.text.values() for word in words)
    spoken, path = set(lang.lexicon.outputs.tolist()), data.path / "text"

    def place(word: str) -> str:
        return f"{path}: utterance {next(key for key, words in data.text.items() if word in words)}"

    unknown = [word for word, _ in counts.most_common() if word not in lang.word_ids]
    tokens, has_oov = sum(counts[word] for word in unknown), (lang.directory / "oov.int").exists()
    if unknown and (not has_oov or 2 * tokens > counts.total()):
        raise InputError(
            f"{place(unknown[0])}: the word '{unknown[0]}' has no pronunciation in {lang.directory}, nor have"
            f" {tokens} of all {counts.total()} words; is it the right lexicon, in the right case?"
        )
    for word in counts:
        try:
            (index,) = lang.transcript([word])
        except UtteranceError as error:
            raise InputError(f"{place(word)}: {error}") from None
        if index not in spoken:
            raise InputError(
                f"{place(word)}: the word '{word}' has no pronunciation in {lang.directory / 'L.fst'}"
            )
    if unknown:
        message = "%s: %d of %d words have no pronunciation and stand for %s; the commonest are %s"
        _log.warning(message, path, tokens, counts.total(), lang.words[lang.oov], ", ".join(unknown[:5]))


def check_inputs(plan: StepPlan, data: DataDir, lang: KaldiLang) -> None:
    for other in plan.data, plan.lang, plan.source, plan.options.transform_dir:
        require(
            not other or Path(other).resolve() != plan.directory.resolve(),
            f"{plan.directory}: this step reads that directory, so it must write to another",
        )
    require(data.utterances, f"{plan.data}: it has no utterances")
    require("feats.scp" in data.tables, f"{plan.data}: it has no feats.scp; run steps/make_mfcc.sh")
    named_rule(plan.options.rule)
    if plan.source:
        needed = [plan.source / "final.mdl"]
        require(needed[0].is_file(), f"{needed[0]}: no such file")
        needed = [plan.source / "tree"] if plan.kind.startswith("align") else alignment_files(plan.source)
        for path in needed:
            require(path.is_file(), f"{path}: no such file")
        lang.check_fits(plan.source, shared_model(plan.source / "final.mdl").transitions)
    _check_words(data, lang)
