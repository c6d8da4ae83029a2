"""Word networks in the Standard Lattice Format, as HParse and HBuild write them."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.htk.strings import STRING, unquote
from pyuncdec.io.text import read_lines

_FIELD = re.compile(rf"(\w+)=({STRING})", re.ASCII)
_SHORT = {"NODES": "N", "LINKS": "L", "WORD": "W", "START": "S", "END": "E", "language": "l", "SUBLAT": "S"}


@dataclass(frozen=True)
class WordNetwork:
    """words: of each node, or None. links: source, target and natural-log probability."""

    words: list[str | None]
    links: list[tuple[int, int, float]]
    start: int
    end: int


def loop_network(words: Iterable[str]) -> WordNetwork:
    """One or more of the words, in any order and at no cost."""
    nodes: list[str | None] = [None, None, *words]
    links = [link for node in range(2, len(nodes)) for link in ((0, node, 0.0), (node, 1, 0.0))]
    return WordNetwork(nodes, [*links, (1, 0, 0.0)], 0, 1)


def _word(fields: dict[str, str]) -> str | None:
    return None if fields.get("W", "!NULL") == "!NULL" else fields["W"]


def _log_probability(fields: dict[str, str], base: float) -> float:
    if "l" not in fields:
        return 0.0
    value = math.log(float(fields["l"])) if base == 0 else float(fields["l"]) * math.log(base)
    if not math.isfinite(value):
        raise ValueError("the probability is NaN or infinite")
    return value


def read_network(path: Path) -> WordNetwork:
    header: dict[str, str] = {}
    words: dict[int, str | None] = {}
    links: list[tuple[int, int, float, str | None]] = []
    for number, line in read_lines(path):
        if line.startswith("#"):
            continue
        fields = {_SHORT.get(name, name): unquote(value) for name, value in _FIELD.findall(line)}
        try:
            if not fields:
                raise ValueError("expected fields such as I=0 W=one; HParse makes a network of a grammar")
            if "J" in fields:
                weight = _log_probability(fields, float(header.get("base", math.e)))
                links.append((int(fields["S"]), int(fields["E"]), weight, _word(fields)))
            elif ("L" if "I" in fields else "S") in fields:
                raise ValueError("sub-lattices are not supported; expand them with HBuild -x")
            elif "I" in fields:
                words[int(fields["I"])] = _word(fields)
            else:
                header |= fields
        except KeyError as error:
            raise InputError(f"{path}, line {number}: a link needs the field {error}") from None
        except ValueError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
    sources, targets = {link[0] for link in links}, {link[1] for link in links}
    nodes = sources | targets | words.keys()
    if (header.get("N"), header.get("L")) != (str(len(nodes)), str(len(links))) or nodes != set(
        range(len(nodes))
    ):
        raise InputError(f"{path}: its {len(nodes)} nodes and {len(links)} links are not those of N= and L=")
    starts, ends = nodes - targets, nodes - sources
    if len(starts) != 1 or len(ends) != 1:
        raise InputError(
            f"{path}: {len(starts)} nodes start the network and {len(ends)} end it; each must be 1"
        )
    network = WordNetwork([words.get(node) for node in range(len(nodes))], [], starts.pop(), ends.pop())
    for source, target, weight, word in links:
        if word is not None:
            network.links.append((source, len(network.words), weight))
            source, weight = len(network.words), 0.0
            network.words.append(word)
        network.links.append((source, target, weight))
    return network
