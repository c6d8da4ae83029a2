"""Formats that look like a lexicon, and whose fields would pass for phones."""

import re
from collections.abc import Sequence

_BY_FIRST_LINES = {
    r"\\data\\$": "an ARPA language model",
    r"<\?xml|<lexicon\b.*>": "XML, such as a PLS or Bliss lexicon",
    r'MNCL$|\( ?"[^"]+" +\S+ +\(': "a lexicon of Festival",
    r'[{\[]$|[{\[]+ ?"[^"]*" ?[:,]': "JSON",
    r'File type = "ooTextFile': "a Praat file",
    r"#!MLF!#": "an HTK label file",
    r"default: +\S+\.(dict|txt)$": "MFA's list of dictionaries by speaker (give one of them)",
}
_BY_MOST_LINES = {
    r"(\S+)\s+(?!\1$)[0-9]+$": "a symbol table such as words.txt, or a list of word counts",
    r"\S+\s+/[^/]+/(,\s*/[^/]+/)*$": "a list of IPA transcriptions between slashes",
    r'[^\s,]+,[^\t]+$|[^\s;]+;[^\t]+$|[^\s|]+\|[^\t]+$|"[^"]+"\s+"': "a CSV table",
    r"\S+$": "a list of words without phones",
    r"(\S\S+)\s+\1\s+\S": "Kaldi's align_lexicon.txt, which has each word twice",
    r"\S+\s+\[\S*\]\s+\S": "an HTK dictionary with an HTK output symbol after each word",
}


def look_alike(lines: Sequence[str]) -> str | None:
    """The name of the format of `lines`, if it is one that is known not to be a lexicon. Comments are left out."""
    for pattern, name in _BY_FIRST_LINES.items():
        if any(re.match(pattern, line) for line in lines[:20]):
            return name
    sample = lines[:: len(lines) // 200 + 1]
    for pattern, name in _BY_MOST_LINES.items():
        if sum(bool(re.match(pattern, line)) for line in sample) > 0.8 * len(sample):
            return name
    return None
