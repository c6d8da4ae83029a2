"""Runs one utterance through trained systems, for `draw-utterance`."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from matplotlib.figure import Figure

from pyuncdec.component import Utterance
from pyuncdec.drawing.utterance import TimedWords, draw_utterance
from pyuncdec.errors import UtteranceError
from pyuncdec.io.datadir import DataDir
from pyuncdec.search.viterbi import Decoder
from pyuncdec.system.recogniser import Recogniser
from pyuncdec.system.registry import component_class
from pyuncdec.system.utterances import AudioNotices, Twins, load_utterance
from pyuncdec.uncertain import Array, UncertainFeatures

_RULES = ("plain", "ud", "mi")


def _inputs(
    recogniser: Recogniser, data: DataDir, key: str
) -> tuple[Utterance, UncertainFeatures, Array | None]:
    system = recogniser.system
    utterance = load_utterance(data, key, recogniser.rate, system.side_tables())
    statics = system.statics(utterance)
    return utterance, statics, Twins(system, lambda: data, recogniser.rate).for_oracle(key, len(statics))


def _speaker_transform(recogniser: Recogniser, data: DataDir, key: str) -> Array | None:
    """From all that the utterance's speaker says in `data`, as in a recipe."""

    def utterances() -> Iterator[tuple[UncertainFeatures, Array | None]]:
        for other in data.spk2utt[data.utt2spk[key]]:
            with suppress(UtteranceError):
                yield _inputs(recogniser, data, other)[1:]

    return recogniser.speaker_transform(utterances())


def _recognised(recogniser: Recogniser, data: DataDir, key: str) -> TimedWords:
    recogniser = recogniser.for_speaker(data.utt2spk[key])
    scorer = recogniser.scorer(*_inputs(recogniser, data, key)[1:], _speaker_transform(recogniser, data, key))
    options = recogniser.system.search.options()[0]
    path = Decoder(recogniser.graph, recogniser.model.transitions.pdf_of, options, align=True).decode(scorer)
    step = recogniser.system.features.framing(recogniser.rate).shift / recogniser.rate
    spans = recogniser.word_spans(path)
    return [(first * step, word) for (first, _), word in zip(spans, recogniser.words(path), strict=True)]


def draw(recognisers: Sequence[Recogniser], data: DataDir, key: str) -> Figure:
    first = recognisers[0]
    system = first.system
    labelled = {f"{each.system.name} ({each.system.types['rule']})": each for each in recognisers}
    if len(recognisers) == 1 and system.types["rule"] in _RULES:
        rules = {name: component_class("rule", name)() for name in _RULES}
        rules = {
            name if name == system.types["rule"] else f"{name}, untuned": rule for name, rule in rules.items()
        }
        labelled = {name: replace(first, system=replace(system, rule=rule)) for name, rule in rules.items()}  # type: ignore[arg-type]
    AudioNotices(data, first.rate, system.front_end.multichannel).hear(key, data.audio(key))
    utterance, statics, truth = _inputs(first, data, key)
    framing = system.features.framing(first.rate)
    return draw_utterance(
        f"{key}: {data.tables['text'][key]}" if key in data.tables.get("text", {}) else key,
        framing,
        framing.analyse(utterance.mono),
        system.front_end.enhance(utterance, framing),
        first.features(statics, truth),
        first.model.mixtures.prior.variance,
        {label: _recognised(recogniser, data, key) for label, recogniser in labelled.items()},
    )
