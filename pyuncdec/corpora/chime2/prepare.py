"""Makes Kaldi data directories and the lang directory from CHiME-2 Track 1, licensed or stand-in."""

import logging
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pyuncdec.corpora.aurora2.files import some_of
from pyuncdec.corpora.chime2.annotations import ALL_SPEECH, find_lists, read_list
from pyuncdec.corpora.chime2.grid import grid_lang, words_of
from pyuncdec.corpora.chime2.layout import PARTS, SNRS, utterance_id
from pyuncdec.corpora.chime2.noise_context import SpeechInterval, cut_contexts
from pyuncdec.corpora.chime2.talkers import RATE
from pyuncdec.corpora.manifest import read_description
from pyuncdec.corpora.sources.splits import Split
from pyuncdec.errors import InputError
from pyuncdec.io.atomic import write_text
from pyuncdec.io.audio import write_wav
from pyuncdec.io.backups import move_to_backup
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.datadir.audio import with_channel
from pyuncdec.io.datadir.segments import parse_segment
from pyuncdec.io.lang import write_lang
from pyuncdec.io.stamp import fingerprint, is_done, mark_done, mark_unfinished
from pyuncdec.io.text import read_map

_log = logging.getLogger(__name__)

_DEEPEST_ROOT = 4
_NAME = re.compile(r"s?(\d{1,2})_(\w{6})|id(\d{1,2})/(\w{6})")
_TRAININGS = {"train_reverberated": "reverberated", "train_clean": "clean", "train_noisy": "isolated"}
_LICENSED_SIZES = {"train_reverberated": 17000, "dev": 3600, "test": 3600}

_Files = dict[tuple[int, str], Path]
"""By talker and code."""


@dataclass(frozen=True)
class _Member:
    talker: int
    code: str
    path: Path
    twin: Path | None = None
    snr: int | None = None


def _roots(directory: Path, depth: int = 0) -> Iterator[Path]:
    """The challenge's archives unpack into several trees, and the LDC's lies some levels down."""
    if any(
        (directory / part / form).is_dir() for part in PARTS.values() for form in ("isolated", "reverberated")
    ):
        yield directory
    elif depth < _DEEPEST_ROOT:
        for child in sorted(directory.iterdir()):
            if child.is_dir() and not child.name.startswith("."):
                yield from _roots(child, depth + 1)


def _list(roots: list[Path], folder: str) -> _Files:
    files: _Files = {}
    strangers = []
    for root in roots:
        for path in sorted([*(root / folder).glob("[!.]*.wav"), *(root / folder).glob("*/[!.]*.wav")]):
            match = _NAME.fullmatch(path.stem) or _NAME.fullmatch(f"{path.parent.name}/{path.stem}")
            if match and words_of(code := match[2] or match[4]):
                files.setdefault((int(match[1] or match[3]), code), path)
            else:
                strangers.append(path)
    if strangers:
        _log.warning("not named as GRID sentences, and left out: %s", some_of(strangers, 3))
    return files


def _members(corpus: Path, roots: list[Path]) -> dict[str, dict[str, _Member]]:
    """By data set and utterance."""
    sets: dict[str, dict[str, _Member]] = defaultdict(dict)
    forms = {form: _list(roots, f"train/{form}") for form in _TRAININGS.values()}
    if not forms["reverberated"]:
        raise InputError(f"{corpus}: no audio at train/reverberated/id<N>/<code>.wav")
    for name, form in _TRAININGS.items():
        for said, path in forms[form].items():
            twin = forms["reverberated"].get(said) if form == "isolated" else None
            sets[name][utterance_id(*said, "noisy" * (form == "isolated"))] = _Member(*said, path, twin)
    for split in ("dev", "test"):
        twins = _list(roots, f"{PARTS[split]}/reverberated")
        for condition, snr in SNRS.items():
            if not (files := _list(roots, folder := f"{PARTS[split]}/isolated/{condition}")):
                raise InputError(f"{corpus}: no audio at {folder}/s<N>_<code>.wav")
            for said, path in files.items():
                sets[split][utterance_id(*said, condition)] = _Member(*said, path, twins.get(said), snr)
    return sets


def _tables(
    name: str, members: dict[str, _Member], contexts: dict[str, Path], none: Path
) -> dict[str, dict[str, str]]:
    tables: dict[str, dict[str, str]] = defaultdict(dict)
    for key, member in members.items():
        tables["wav.scp"][key] = str(member.path)
        tables["context.scp"][key] = str(contexts.get(key, none))
        tables["text"][key] = " ".join(words_of(member.code) or ())
        tables["utt2spk"][key] = key.partition("_")[0]
        tables["utt2uniq"][key] = utterance_id(member.talker, member.code)
        if member.twin:
            tables["clean.scp"][key] = str(member.twin)
        if member.snr is not None:
            tables["utt2cond"][key] = f"{name} household {member.snr}"
    if lacking := len(members) - len(tables["clean.scp"]):
        if name == "dev" or tables["clean.scp"]:
            _log.warning(
                "%s: %d files have no reverberated twin, which scaled and oracle systems need", name, lacking
            )
        del tables["clean.scp"]
    return tables


def _embedded(roots: list[Path], part: str = "*") -> list[Path]:
    return [path for root in roots for path in sorted(root.glob(f"{part}/embedded/**/*.wav"))]


def _segment_contexts(
    roots: list[Path], segments: Path, keys: Collection[str], seconds: float, out: Path
) -> dict[str, Path]:
    speech = {}
    for key, entry in read_map(segments).items():
        where = f"{segments}: utterance {key}"
        if key not in keys:
            raise InputError(f"{where}: the corpus has none of that name; names are like {max(keys)}")
        speech[key] = SpeechInterval(parse_segment(entry, where), where, out / f"{key}.wav")
    cut_contexts(speech.values(), _embedded(roots), seconds)
    return {key: each.out for key, each in speech.items() if each.out}


def _annotation_lists(corpus: Path, roots: list[Path], given: Path | None) -> dict[Split, dict[str, Path]]:
    """By split, the list of each SNR, and under ALL_SPEECH that of all speech."""
    # The challenge's annotationFiles unpack beside its tree of audio.
    places = [given] if given else [corpus, corpus.parent / "annotationFiles"]
    found: dict[Split, dict[str, Path]] = {}
    for split in ("dev", "test"):
        if not (lists := next(filter(None, (find_lists(place, PARTS[split]) for place in places)), None)):
            continue
        folder = next(iter(lists.values())).parent
        if not _embedded(roots, PARTS[split]):
            _log.warning("%s is not used, as there is no audio in %s/embedded", folder, PARTS[split])
            continue
        found[split] = lists | ({ALL_SPEECH: folder / ALL_SPEECH} if (folder / ALL_SPEECH).is_file() else {})
    if given and not found:
        raise InputError(f"{given}: it has no devel/<snr>_embeddedAnnotations16000.lst for embedded audio")
    return found


def _listed_contexts(
    roots: list[Path], split: Split, lists: dict[str, Path], keys: Collection[str], seconds: float, out: Path
) -> dict[str, Path]:
    speech, contexts = [], {}
    for condition, path in lists.items():
        for where, stem, segment in read_list(path):
            match = _NAME.fullmatch(stem)
            key = utterance_id(int(match[1]), match[2], condition) if match and match[1] else ""
            if key in contexts:
                raise InputError(f"{where}: a second place for {stem}")
            if key in keys:
                contexts[key] = out / f"{key}.wav"
            speech.append(SpeechInterval(segment, where, contexts.get(key)))
    if lacking := set(keys).difference(contexts):
        _log.warning(
            "%s: %d utterances, such as %s, are in no annotation list", split, len(lacking), min(lacking)
        )
    cut_contexts(speech, _embedded(roots, PARTS[split]), seconds)
    return contexts


def prepare_chime2(
    corpus: Path,
    data: Path,
    segments: Path | None = None,
    context_seconds: float = 1.0,
    channel: int | str | None = None,
) -> None:
    """Writes the data sets, lang and `source` under `data`, unless they are up to date.

    segments: a Kaldi segments file, or a directory that holds the annotation lists. By default either is looked for.
    """
    corpus, data = corpus.resolve(), data.resolve()
    roots = list(_roots(corpus))
    if not roots:
        raise InputError(
            f"{corpus}: not CHiME-2 Track 1, as it holds no train/reverberated or devel/isolated"
        )
    descriptions = {read_description(root) for root in roots}
    if len(descriptions) > 1:
        raise InputError(f"{corpus}: holds different corpora ({some_of(roots)}); name one of them")
    if segments is None:
        segments = next((root / "segments" for root in roots if (root / "segments").is_file()), None)
    lists = {}
    if not context_seconds:
        segments = None
    elif segments is None or segments.is_dir():
        lists, segments = _annotation_lists(corpus, roots, segments), None
    sets = _members(corpus, roots)
    if segments and (shared := sets["dev"].keys() & sets["test"].keys()):
        raise InputError(
            f"{segments}: cannot place {min(shared)}, which is in both the development and the test set"
        )
    paths = {path for own in sets.values() for each in own.values() for path in (each.path, each.twin)}
    paths |= {segments, *(path for own in lists.values() for path in own.values())}
    paths.update(_embedded(roots) if segments or lists else ())
    listing = sorted((path, path.stat().st_size, path.stat().st_mtime_ns) for path in paths if path)
    stamp = fingerprint(
        "prepare-chime2",
        data,
        context_seconds,
        list(descriptions),
        listing,
        *[channel] * (channel is not None),
    )
    if is_done(data, stamp) and all((data / name).is_dir() for name in (*sets, "lang", "context")):
        _log.info("%s is up to date", data)
        return
    source = descriptions.pop()
    if source is None:
        sizes = {name: len(sets[name]) for name, usual in _LICENSED_SIZES.items() if len(sets[name]) != usual}
        if sizes:
            _log.warning("unusual numbers of files: %s, against %s", sizes, _LICENSED_SIZES)
        source = "CHiME-2 Track 1" + " (a copy of unusual size)" * bool(sizes)
    mark_unfinished(data)
    # Another corpus's set must not be trained on under this one's name.
    move_to_backup(data, [name for name in _TRAININGS.keys() - sets.keys() if (data / name).is_dir()])
    out, contexts = data / "context", defaultdict[str, dict[str, Path]](dict)
    # What an utterance without context gets.
    write_wav(none := out / "none.wav", np.zeros((0, 2)), RATE)
    if segments:
        keys = {key for own in sets.values() for key in own}
        contexts.update(dict.fromkeys(sets, _segment_contexts(roots, segments, keys, context_seconds, out)))
    for split, own in lists.items():
        contexts[split] = _listed_contexts(
            roots, split, own, sets[split].keys(), context_seconds, out / split
        )
    cut = sum(len(contexts[name].keys() & members.keys()) for name, members in sets.items())
    _log.info("%d utterances have noise context", cut)
    for name, members in sets.items():
        with_channel(
            DataDir.from_tables(_tables(name, members, contexts[name], none), corpus), channel
        ).write(data / name, replace=True)
    source += "" if channel is None else f"; --channel {channel}"
    write_lang(data / "lang", grid_lang())
    write_text(data / "source", source + ("\n" if cut else "; no noise context\n"))
    mark_done(data, stamp)
    _log.info("wrote %s: %s", data, ", ".join(f"{name} {len(own)}" for name, own in sets.items()))
