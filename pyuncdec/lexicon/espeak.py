"""The eSpeak NG library that espeakng-loader ships, and its pronunciations."""

import _ctypes
import ctypes
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import espeakng_loader

from pyuncdec.errors import InputError

# From speak_lib.h.
UTF8 = 1
_SYNCHRONOUS_OUTPUT = 2
_DO_NOT_EXIT = 0x8000
_IPA_WITH_UNDERSCORES = 2 | ord("_") << 8


@contextmanager
def fresh_library() -> Iterator[tuple[ctypes.CDLL, int]]:
    """The library and its sample rate. Unless unloaded, it carries phases into the next utterance."""
    library = ctypes.CDLL(espeakng_loader.get_library_path())
    try:
        data = os.fsencode(espeakng_loader.get_data_path())
        rate = library.espeak_Initialize(_SYNCHRONOUS_OUTPUT, 0, data, _DO_NOT_EXIT)
        if rate <= 0:
            raise InputError(f"{os.fsdecode(data)}: eSpeak NG cannot load its data; it needs a short path")
        try:
            yield library, rate
        finally:
            library.espeak_Terminate()
    finally:
        _ctypes.dlclose(library._handle)


class _VoiceProperties(ctypes.Structure):
    _fields_ = (("name", ctypes.c_char_p), ("languages", ctypes.c_char_p), ("others", ctypes.c_char * 24))


def _choose_voice(library: ctypes.CDLL, language: str) -> None:
    """By its name, or else by a language that it lists, as zh and en-gb are."""
    is_code = re.fullmatch(r"[A-Za-z][\w-]{0,30}", language, re.ASCII)
    wanted = _VoiceProperties(languages=language.encode(errors="replace"))
    if not is_code or (
        library.espeak_SetVoiceByName(language.encode())
        and library.espeak_SetVoiceByProperties(ctypes.byref(wanted))
    ):
        raise InputError(f"eSpeak NG has no language '{language}'; it names them like en-us, de or pt-br")


def phonemes(texts: Iterable[str], language: str) -> list[list[str]]:
    """Each text's phonemes in IPA, with any stress mark before its vowel. language: a voice, such as en-us."""
    found = []
    with fresh_library() as (library, _):
        _choose_voice(library, language)
        library.espeak_TextToPhonemes.restype = ctypes.c_char_p
        for text in texts:
            encoded, clauses = text.encode(errors="replace"), []
            # Each call reads one clause and moves the pointer on.
            rest = ctypes.c_char_p(encoded)
            while rest.value:
                clauses.append(library.espeak_TextToPhonemes(ctypes.byref(rest), UTF8, _IPA_WITH_UNDERSCORES))
            found.append(b" ".join(filter(None, clauses)).decode(errors="replace").replace("_", " ").split())
    return found
