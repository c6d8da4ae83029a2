"""Probabilities of pronunciations and of silence, from counts: Chen et al. (2015), as in dict_dir_add_pronprobs.sh.

A pronunciation is named by its word and its phones, with spaces between them.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from pyuncdec.errors import InputError, require
from pyuncdec.io.atomic import atomic_path, write_text
from pyuncdec.io.dict_dir import read_dictionary
from pyuncdec.io.text import read_lines, split_fields

_SMOOTHING = 2
"""The paper's lambda 2 and lambda 3."""
_PHONE_FILES = ("silence_phones.txt", "nonsilence_phones.txt", "optional_silence.txt", "extra_questions.txt")


def _counted(path: Path, columns: int) -> Iterator[tuple[str, list[float], str]]:
    """The place, the counts and the rest of each line."""
    for number, line in read_lines(path):
        *counts, rest = split_fields(line, columns)
        where = f"{path}, line {number}"
        if len(counts) < columns or not all(count.replace(".", "", 1).isdecimal() for count in counts):
            raise InputError(f"{where}: expected {columns} count{'s' * (columns > 1)}, and then a word")
        yield where, list(map(float, counts)), rest


def _normal(name: str) -> str:
    return " ".join(split_fields(name))


def _pronunciation_probabilities(names: Iterable[str], path: Path, max_normalise: bool) -> dict[str, float]:
    counts = dict.fromkeys(names, 1.0)
    for where, (count,), rest in _counted(path, 1):
        if not (name := _normal(rest)).startswith("<eps>"):
            require(name in counts, f"{where}: the dictionary lacks '{name}'; is this pron_counts_nowb.txt?")
            counts[name] += count
    of_word: dict[str, list[float]] = defaultdict(list)
    for name, count in counts.items():
        of_word[name.partition(" ")[0]].append(count)
    whole = max if max_normalise else sum
    return {name: count / whole(of_word[name.partition(" ")[0]]) for name, count in counts.items()}


def _rounded(value: float, highest: float = float("inf")) -> float:
    return min(max(round(value, 2), 0.01), highest)


def _silence_files(probabilities: dict[str, float], silences: Path, bigrams: Path) -> dict[str, list[str]]:
    counts = defaultdict(lambda: [0.0] * 4, {_normal(rest): each for _, each, rest in _counted(silences, 4)})
    total = sum(each[0] + each[1] for each in counts.values())
    require(total, f"{silences}: it has no counts")
    overall = round(sum(each[0] for each in counts.values()) / total, 2)

    def after(name: str) -> float:
        silence, speech = counts[name][2:]
        return _rounded((silence + _SMOOTHING * overall) / (silence + speech + _SMOOTHING), 0.99)

    # How often silence, and none, would come before each pronunciation, to judge by the words before it alone.
    expected: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for where, (count,), rest in _counted(bigrams, 1):
        require(rest.count("\t") == 1, f"{where}: expected two pronunciations with a tab between them")
        first, second = map(_normal, rest.split("\t"))
        # Kaldi expects no silence after <s> here, and its recipes' figures are of that.
        share = after(first) if first in probabilities else 0
        expected[second][0] += count * share
        expected[second][1] += count * (1 - share)

    def before(name: str) -> list[str]:
        pairs = zip(counts[name][:2], expected[name], strict=True)
        return [f"{_rounded((seen + _SMOOTHING) / (due + _SMOOTHING)):.2f}" for seen, due in pairs]

    lexicon = [
        _with_figures(name, f"{probability:.6g}", f"{after(name):.2f}", *before(name))
        for name, probability in probabilities.items()
    ]
    silence, speech = before("</s>")
    ends = [f"<s> {after('<s>'):.2f}", f"</s>_s {silence}", f"</s>_n {speech}", f"overall {overall:.2f}"]
    return {"lexiconp_silprob.txt": lexicon, "silprob.txt": ends}


def _with_figures(name: str, *figures: str) -> str:
    word, _, phones = name.partition(" ")
    return " ".join([word, *figures, phones])


def add_probabilities(
    source: Path,
    counts: Path,
    silence_counts: tuple[Path, Path] | None,
    target: Path,
    max_normalise: bool = True,
) -> None:
    """Copies a dictionary directory. silence_counts: the files of silences and of bigrams."""
    names = sorted(" ".join([entry.word, *entry.phones]) for entry in read_dictionary(source).entries)
    require(
        not (target.exists() and target.samefile(source)), f"{target}: it is an input; name another output"
    )
    probabilities = _pronunciation_probabilities(names, counts, max_normalise)
    files = {"lexicon.txt": names}
    files["lexiconp.txt"] = [_with_figures(name, f"{each:.6g}") for name, each in probabilities.items()]
    files |= _silence_files(probabilities, *silence_counts) if silence_counts else {}
    # Those of an earlier run would take precedence, or disagree.
    for name in "lexiconp_silprob.txt", "silprob.txt", "extra_questions.txt":
        (target / name).unlink(missing_ok=True)
    for name in _PHONE_FILES:
        if (source / name).exists():
            with atomic_path(target / name) as partial:
                partial.write_bytes((source / name).read_bytes())
    for name, lines in files.items():
        write_text(target / name, "".join(f"{line}\n" for line in lines))
