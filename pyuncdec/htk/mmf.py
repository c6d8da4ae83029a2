"""Master macro files in text form, for HMMs of one stream and diagonal Gaussians (HTK Book, chapter 7)."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.htk.kinds import BASES, ParameterKind
from pyuncdec.htk.strings import STRING, unquote
from pyuncdec.io.kaldi_format.streams import open_file
from pyuncdec.io.text import read_text
from pyuncdec.uncertain import Array

_MARK = re.compile(r"\s*(<[^<>\s]*>|~\w|\S{0,20})")
_NAME = re.compile(rf"\s*({STRING})")
_NUMBERS = re.compile(r"[^<~]*")
_NOT_READ = {
    "full covariances": "<FULLC> <LLTC> <XFORMC> <INVDIAGC> <INVCOVAR> <LLTCOVAR> <XFORM> ~i ~c ~x",
    "tied-mixture and discrete states": "<TMIX> <DPROB>",
    "duration models": "<POISSOND> <GAMMAD> <GEND> <RELD> <DURATION> ~d",
    "transforms and regression classes": "<INPUTXFORM> <PARENTXFORM> <PROJSIZE> ~j ~a ~b ~r",
}


@dataclass(frozen=True, eq=False)
class State:
    """weights: (M,). means, variances: (M, D). HMMs that share a state hold the same object."""

    weights: Array
    means: Array
    variances: Array


@dataclass(frozen=True, eq=False)
class Hmm:
    """transitions: (N + 2, N + 2) probabilities, with the entry first and the exit last."""

    states: tuple[State, ...]
    transitions: Array


@dataclass
class HmmSet:
    hmms: dict[str, Hmm] = field(default_factory=dict)
    kind: ParameterKind | None = None
    dim: int | None = None


class _Parser:
    def __init__(self, path: Path, models: HmmSet, macros: dict[tuple[str, str], Any]) -> None:
        self._path, self._models, self._macros = path, models, macros
        self._text, self._position = read_text(path), 0

    def _error(self, cause: str) -> InputError:
        line = self._text.count("\n", 0, len(self._text[: self._position].rstrip())) + 1
        return InputError(f"{self._path}, line {line}: {cause}")

    def _take(self, pattern: re.Pattern[str], group: int) -> str:
        match = pattern.match(self._text, self._position)
        if not match:
            raise self._error("the file is cut short")
        self._position = match.end()
        return match[group]

    def _peek(self) -> str:
        position, mark = self._position, self._take(_MARK, 1)
        self._position = position
        return mark.upper() if mark.startswith("<") else mark

    def _accept(self, mark: str) -> bool:
        return self._peek() == mark and bool(self._take(_MARK, 1))

    def _unexpected(self, wanted: str) -> InputError:
        found = self._peek()
        self._take(_MARK, 1)
        for what, marks in _NOT_READ.items():
            if found in marks.split():
                return self._error(f"{found}: {what} are not supported")
        return self._error(f"expected {wanted}, not {found}" if found else "the file is cut short")

    def _expect(self, mark: str) -> None:
        if not self._accept(mark):
            raise self._unexpected(mark)

    def _numbers(self, count: int | None = None) -> Array:
        try:
            values = np.array(self._take(_NUMBERS, 0).split(), np.float64)
        except ValueError as error:
            raise self._error(str(error)) from None
        if not len(values) or count not in (None, len(values)):
            raise self._error(f"expected {count or 'some'} numbers, not {len(values)}")
        if not np.isfinite(values).all():
            raise self._error("a number is NaN or infinite")
        return values

    def _set_dim(self, dim: int) -> None:
        if self._models.dim not in (None, dim) or dim < 1:
            raise self._error(f"{dim} dimensions, but the models have {self._models.dim}")
        self._models.dim = dim

    def _options(self) -> None:
        while True:
            if self._accept("<STREAMINFO>"):
                streams = self._numbers()
                if streams[0] != 1:
                    raise self._error("models of several streams are not supported")
                self._set_dim(int(streams[-1]))
            elif self._accept("<VECSIZE>"):
                self._set_dim(int(self._numbers(1)[0]))
            elif self._accept("<HMMSETID>"):
                self._take(_NAME, 1)
            elif self._peek().strip("<>").partition("_")[0] in BASES:
                try:
                    self._models.kind = ParameterKind.parse(self._take(_MARK, 1).strip("<>"))
                except InputError as error:
                    raise self._error(str(error)) from None
            elif not (self._accept("<DIAGC>") or self._accept("<NULLD>")):
                return

    def _shared(self, macro: str) -> Any:
        """A part that is given in place, or by the name of a macro."""
        if not self._accept(macro):
            return _PARTS[macro](self)
        name = unquote(self._take(_NAME, 1))
        if (macro, name) not in self._macros:
            raise self._error(f'{macro} "{name}" is not defined; give the file of macros first')
        return self._macros[macro, name]

    def _vector(self, mark: str) -> Array:
        self._expect(mark)
        size, values = np.split(self._numbers(), [1])
        if size[0] != len(values):
            raise self._error(f"{mark} promises {size[0]:g} numbers but has {len(values)}")
        return values

    def _mean(self) -> Array:
        mean = self._vector("<MEAN>")
        self._set_dim(len(mean))
        return mean

    def _variance(self) -> Array:
        variance = self._vector("<VARIANCE>")
        self._set_dim(len(variance))
        return variance

    def _stream_weights(self) -> None:
        if self._vector("<SWEIGHTS>").tolist() != [1]:
            raise self._error("stream weights other than a single 1 are not supported")

    def _gaussian(self) -> tuple[Array, Array]:
        if self._accept("<RCLASS>"):
            self._numbers(1)
        mean, variance = self._shared("~u"), self._shared("~v")
        if variance.min() <= 0:
            raise self._error("a variance is zero or negative")
        if self._accept("<GCONST>"):
            self._numbers(1)
        return mean, variance

    def _state(self) -> State:
        size = self._numbers(1)[0] if self._accept("<NUMMIXES>") else 1
        if self._peek() in ("<SWEIGHTS>", "~w"):
            self._shared("~w")
        if self._accept("<STREAM>"):
            self._numbers(1)
        # HTK leaves out the components whose weight has vanished.
        components: dict[float, tuple[Any, ...]] = {}
        while self._accept("<MIXTURE>"):
            index, weight = self._numbers(2)
            if index in components or not 1 <= index <= size or weight < 0:
                raise self._error(f"mixture {index:g} of {size:g} is repeated, out of range or negative")
            components[index] = (weight, *self._shared("~m"))
        if not components:
            if size != 1:
                raise self._unexpected("<MIXTURE>")
            components[1] = (1.0, *self._shared("~m"))
        weights, means, variances = map(np.array, zip(*components.values(), strict=True))
        if not weights.any():
            raise self._error("all the weights of a state are zero")
        return State(weights[weights > 0], means[weights > 0], variances[weights > 0])

    def _transitions(self) -> Array:
        self._expect("<TRANSP>")
        values = self._numbers()
        size = int(values[0])
        if size < 3 or len(values) - 1 != size**2:
            raise self._error(
                f"<TRANSP> {size} has {len(values) - 1} numbers; it needs 3 rows or more, all full"
            )
        matrix = values[1:].reshape(size, size)
        if matrix.min() < 0 or matrix[:, 0].any() or np.abs(matrix[:-1].sum(axis=1) - 1).max() > 0.01:
            raise self._error("the rows of <TRANSP> must be probabilities that sum to 1 and avoid the entry")
        return matrix

    def _hmm(self) -> Hmm:
        self._expect("<BEGINHMM>")
        self._options()
        self._expect("<NUMSTATES>")
        size, states = int(self._numbers(1)[0]), []
        while self._accept("<STATE>"):
            states.append((self._numbers(1)[0], self._shared("~s")))
        transitions = self._shared("~t")
        states.sort(key=lambda state: state[0])
        if len(transitions) != size or [index for index, _ in states] != list(range(2, size)):
            raise self._error(
                f"an HMM of {size} states needs states 2 to {size - 1} and {size} rows in <TRANSP>"
            )
        self._expect("<ENDHMM>")
        return Hmm(tuple(state for _, state in states), transitions)

    def parse(self) -> None:
        while macro := self._peek():
            if self._accept("~o"):
                self._options()
                continue
            if macro == "<BEGINHMM>":
                macro, name = "~h", self._path.name
            elif macro in _PARTS and self._accept(macro):
                name = unquote(self._take(_NAME, 1))
            else:
                raise self._unexpected("a macro such as ~h")
            if (macro, name) in self._macros:
                raise self._error(f'{macro} "{name}" is defined twice')
            self._macros[macro, name] = _PARTS[macro](self)


_PARTS: dict[str, Callable[[_Parser], Any]] = {
    "~h": _Parser._hmm,
    "~s": _Parser._state,
    "~m": _Parser._gaussian,
    "~u": _Parser._mean,
    "~v": _Parser._variance,
    "~w": _Parser._stream_weights,
    "~t": _Parser._transitions,
}


def read_mmf(paths: Sequence[Path]) -> HmmSet:
    """Later files may use the macros of earlier ones."""
    models = HmmSet()
    macros: dict[tuple[str, str], Any] = {}
    for path in paths:
        with open_file(path) as file:
            if re.search(rb":[\x00-\x08]", file.read(4096)):
                raise InputError(
                    f"{path}: a binary MMF; save it as text, by HHEd with an empty script and no -B"
                )
        _Parser(path, models, macros).parse()
    models.hmms = {name: part for (macro, name), part in macros.items() if macro == "~h"}
    if not models.hmms:
        raise InputError(f"{paths[-1]}: no HMM is defined")
    return models
