"""Other projects' English recognisers with their own models, to compare with on the same audio."""

import importlib.util
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from pyuncdec.errors import InputError, as_input_error, require
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.text import read_map, write_map
from pyuncdec.jobs.failures import Failures, gather_failures, report_failures
from pyuncdec.jobs.progress import progress
from pyuncdec.jobs.runner import Runner
from pyuncdec.jobs.share import Share
from pyuncdec.system.scoring import hypothesis_path, score_decode_dir
from pyuncdec.uncertain import Array
from pyuncdec.waveform.resample import resample

WHISPER = "openai/whisper-tiny"

_RATE = 16_000
_TITLES = {"MR": "MISTER", "MRS": "MISSUS", "DR": "DOCTOR", "ST": "SAINT"}
"""As LibriSpeech spells them."""

_Recognise = Callable[[Array], str]


def _pocketsphinx() -> _Recognise:
    import pocketsphinx

    decoder = pocketsphinx.Decoder(samprate=_RATE, loglevel="FATAL")

    def recognise(samples: Array) -> str:
        decoder.start_utt()
        decoder.process_raw(np.clip(samples.round(), -32768, 32767).astype(np.int16).tobytes(), full_utt=True)
        decoder.end_utt()
        return str(found.hypstr) if (found := decoder.hyp()) else ""

    return recognise


def _whisper(name: str) -> _Recognise:
    import torch
    import transformers

    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    try:
        processor = transformers.WhisperProcessor.from_pretrained(name)
        model, loading = transformers.WhisperForConditionalGeneration.from_pretrained(
            name, output_loading_info=True
        )
    except (OSError, ValueError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"{name}: no Whisper model on Hugging Face or in such a folder: {cause}") from None
    require(not loading["missing_keys"], f"{name}: its weights are not those of a Whisper model")
    # Without digits it spells numbers out, as the references do.
    tokens = processor.tokenizer.get_vocab().items()
    barred = [index for token, index in tokens if re.fullmatch("\u0120?[0-9]+", token)]
    options: dict[str, Any] = {"suppress_tokens": [*barred, *(model.generation_config.suppress_tokens or ())]}
    if getattr(model.generation_config, "is_multilingual", False):
        options |= {"language": "en", "task": "transcribe"}

    def recognise(samples: Array) -> str:
        # Past its window of 30 s, Whisper goes on from the last time stamp that it wrote.
        is_long = len(samples) > processor.feature_extractor.n_samples
        inputs = processor.feature_extractor(
            samples / 32768, sampling_rate=_RATE, return_tensors="pt", return_attention_mask=True,
            truncation=False, padding="longest" if is_long else "max_length",
        )  # fmt: skip
        with torch.inference_mode():
            found = model.generate(**inputs, return_timestamps=is_long, **options)
        return str(processor.tokenizer.decode(found[0], skip_special_tokens=True))

    return recognise


RECOGNISERS = {
    "pocketsphinx": (("pocketsphinx",), "pip install pocketsphinx"),
    "whisper": (("torch", "transformers"), "pip install '.[whisper]' in pyuncdec's checkout"),
}
"""The modules that each needs, and what installs them."""


def check_installed(name: str) -> None:
    modules, command = RECOGNISERS[name]
    require(all(map(importlib.util.find_spec, modules)), f"{name} is not installed; run {command}")


def as_reference(text: str) -> str:
    """In capitals, without punctuation or hyphens, and with titles spelt out."""
    words = re.findall(r"\w+(?:'\w+)*", text.upper().replace("\u2019", "'"))
    return " ".join(_TITLES.get(word, word) for word in words)


def recognise_share(name: str, model: str, data_dir: Path, directory: Path, share: Share) -> None:
    recognise = _whisper(model) if name == "whisper" else _pocketsphinx()
    data, failures, found = DataDir.read(data_dir), Failures(data_dir), {}
    for key in progress(share.of(data.utterances), name):
        with failures.guard(key), as_input_error():
            audio = data.audio(key)
            samples = resample(audio.samples.mean(axis=1), audio.rate, _RATE)
            found[key] = as_reference(recognise(samples)) if len(samples) else ""
    write_map(directory / f"words.{share.job}", found)
    failures.write(directory, share.job)


def decode_outside(name: str, data_dir: Path, directory: Path, runner: Runner, model: str = WHISPER) -> None:
    """Fills a decode directory, with the words where those of LM weight 1 would be, and scores it.

    model: Whisper's name on Hugging Face, or its folder.
    """
    check_installed(name)
    data = DataDir.read(data_dir)
    jobs = runner.run(
        recognise_share, len(data.utterances), directory / "log/decode", name, model, data_dir, directory
    )
    gather_failures(directory, jobs)
    report_failures(directory, "were not decoded")
    parts = [read_map(directory / f"words.{job}") for job in range(1, jobs + 1)]
    write_map(
        hypothesis_path(directory, 1, 0.0), {key: words for part in parts for key, words in part.items()}
    )
    score_decode_dir(directory, data)
