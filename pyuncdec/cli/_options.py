"""An option parser with Kaldi's spelling: `--name value`, `--name=value` and `--flag[=true|false]`."""

import argparse
import math
from collections.abc import Sequence
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from pyuncdec.errors import suggest
from pyuncdec.io.overwrite import Kind, guarding


def _boolean(text: str) -> bool:
    if text not in ("true", "false"):
        raise argparse.ArgumentTypeError(f"expected true or false, not '{text}'")
    return text == "true"


def positive_int(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 up, not '{text}'")
    return int(text)


def whole_number(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a whole number from 0 up, not '{text}'")
    return int(text)


def finite_float(text: str) -> float:
    if not math.isfinite(float(text)):
        raise argparse.ArgumentTypeError(f"expected a finite number, not '{text}'")
    return float(text)


def positive_float(text: str) -> float:
    if not float(text) > 0:
        raise argparse.ArgumentTypeError(f"expected a number above 0, not '{text}'")
    return float(text)


def _channel(names: Sequence[str], text: str) -> int | str | None:
    if text in ("", *names):
        return text or None
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected {' or '.join(['a number from 0', *names])}, not '{text}'")
    return int(text)


class Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, description: str | None) -> None:
        super().__init__(
            prog=prog,
            description=description,
            allow_abbrev=False,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        self._flags: set[str] = set()
        self.outputs: dict[str, Kind] = {}

    def add_output(self, name: str, kind: Kind, **options: Any) -> None:
        """An argument that is written to. It may replace only files of its `kind` that no other argument names."""
        self.outputs[self.add_argument(name, **options).dest] = kind

    def guard(self, args: argparse.Namespace) -> AbstractContextManager[None]:
        """Holds the outputs to that, before and while the command runs."""
        outputs = [(getattr(args, name), kind) for name, kind in self.outputs.items() if getattr(args, name)]
        others = [value for name, value in vars(args).items() if name not in self.outputs]
        words = [word for value in others for word in (value if isinstance(value, list) else [value])]
        return guarding(outputs, [word for word in words if isinstance(word, str | Path)])

    def add_flag(self, name: str, help: str, default: bool = False) -> None:
        self._flags.add(name)
        self.add_argument(name, type=_boolean, default=default, metavar="true|false", help=help)

    def error(self, message: str) -> NoReturn:
        self.exit(1, f"{self.prog}: error: {message} (see {self.prog} --help)\n")

    def parse(self, arguments: Sequence[str]) -> argparse.Namespace:
        words = list(arguments)
        for index, word in enumerate(words):
            if word == "--":
                break
            # Kaldi takes --boost_silence for --boost-silence.
            name, equals, value = word.partition("=")
            if name.startswith("--") and name.replace("_", "-") in self._option_string_actions:
                word = words[index] = name.replace("_", "-") + equals + value
            # Kaldi's scripts take other programs' options as one value: --cmvn-opts "--norm-vars=true".
            if word.endswith("-opts") and word in self._option_string_actions and words[index + 1 :]:
                words[index : index + 2] = [f"{word}={words[index + 1]}"]
            name = word.partition("=")[0]
            if word.startswith("--") and " " not in name and name not in self._option_string_actions:
                self.error(f"unknown option {name}; {suggest(name, self._option_string_actions)}")
            if word in self._flags and words[index + 1 : index + 2] not in (["true"], ["false"]):
                words[index] = f"{word}=true"
        args = self.parse_args(words)
        options = words[: words.index("--")] if "--" in words else words
        # The options that were typed, as opposed to left at their defaults.
        args.given = frozenset(
            word[2:].partition("=")[0].replace("-", "_") for word in options if word.startswith("--")
        )
        return args


def add_channel_option(parser: Parser, each: bool = True) -> None:
    """each: whether the command can take every channel on its own."""
    names = ("each", "mix") if each else ("mix",)
    parser.add_argument(
        "--channel", type=partial(_channel, names), metavar="|".join(["N", *names]),
        help=f"of audio with several: one, counted from 0; {'each on its own; ' * each}or their mean",
    )  # fmt: skip
