"""Sentences in many languages that eSpeak NG speaks, with the times at which it says that each word starts."""

import ctypes

import numpy as np

from pyuncdec.align import Aligner
from pyuncdec.lexicon.espeak import UTF8, fresh_library

SENTENCES = {
    "de": "Über 20 Pferde liefen gestern durch den kleinen Garten meiner Tante.",
    "fr": "Ma sœur mange toujours du fromage avec son café chaque matin.",
    "es": "El niño compró 12 naranjas para su abuela en el mercado.",
    "pt-br": "Eu comi uma coxinha muito gostosa na padaria ontem.",
    "tr": "Işık sabah erkenden İstanbul sokaklarında çiçek satıyordu.",
    "pl": "Wczoraj kupiłem świeży chleb i trzy butelki mleka.",
    "fi": "Pieni koira juoksi nopeasti metsän halki kotiin.",
    "ru": "Вчера мы долго гуляли по старому парку около реки.",
    "el": "Σήμερα το πρωί πήγαμε στη θάλασσα με τους φίλους.",
    "hi": "मेरा छोटा भाई रोज़ सुबह बाज़ार जाता है।",
    "ko": "오늘 아침에 친구와 함께 시장에 갔습니다.",
    "cmn": "他今天去北京看朋友。",
}

_WORD = 1


class _Event(ctypes.Structure):
    """speak_lib.h's espeak_EVENT."""

    _fields_ = (
        *((name, ctypes.c_int) for name in ("type", "id", "character", "length", "milliseconds", "sample")),
        ("user_data", ctypes.c_void_p),
        ("value", ctypes.c_char * 8),
    )


def timed_speech(text, language):
    """The samples with half a second of faint noise on each side, their rate, and {character: seconds}."""
    blocks, starts = [], {}

    @ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int, ctypes.POINTER(_Event))
    def collect(samples, count, events):
        blocks.append(ctypes.string_at(samples, 2 * count) if count > 0 else b"")
        for event in events:
            if not event.type:
                break
            if event.type == _WORD:
                starts.setdefault(event.character - 1, 0.5 + event.milliseconds / 1000)
        return 0

    with fresh_library() as (library, rate):
        library.espeak_SetSynthCallback(collect)
        assert not library.espeak_SetVoiceByName(language.encode())
        encoded = text.encode()
        library.espeak_Synth(encoded, ctypes.c_size_t(len(encoded) + 1), 0, 1, 0, UTF8, None, None)
    samples = np.pad(np.frombuffer(b"".join(blocks), np.int16) / 32768, rate // 2)
    return samples + np.random.default_rng(0).normal(0, samples.std() / 100, len(samples)), rate, starts


def start_errors(language):
    """The alignment of a language's sentence, and in seconds how far its words start from the synthesiser's times."""
    aligner, text = Aligner(language=language), SENTENCES[language]
    samples, rate, starts = timed_speech(text, language)
    found = aligner.align(samples, rate, text)
    pairs = zip(found.words, aligner._dictionary.written(text), strict=True)
    return found, np.array([abs(word.start - starts[written.start]) for word, written in pairs])
