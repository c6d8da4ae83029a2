"""Words in the scripts that put no spaces between them: Chinese, Japanese, Thai, Lao, Khmer and Burmese."""

import re
import unicodedata
from collections.abc import Callable, Iterator

_HAN = "々〇\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U000323af"
_HIRAGANA, _KATAKANA = "\u3041-\u309f", "\u30a1-\u30ff\uff66-\uff9f"
_THAI_AND_LAO, _BURMESE_AND_KHMER = "\u0e01-\u0eff", "\u1000-\u109f\u1780-\u17ff"
_LEADING_VOWELS = "เแโใไເແໂໃໄ"
_SCRIPTS = _HAN + _HIRAGANA + _KATAKANA + _THAI_AND_LAO + _BURMESE_AND_KHMER
_UNSPACED = re.compile(f"[{_SCRIPTS}]")
# Where no dictionary tells, a change of script parts words, and a leading vowel starts a syllable.
_RUN = re.compile(
    f"[{_HAN}]+|[{_HIRAGANA}ー]{{1,30}}|[{_KATAKANA}]{{1,30}}|[{_BURMESE_AND_KHMER}]{{1,30}}"
    f"|[{_THAI_AND_LAO}](?:(?![{_LEADING_VOWELS}])[{_THAI_AND_LAO}]){{0,30}}|[^{_SCRIPTS}]+"
)
_LONGEST_WORD = 24
_CHINESE = ("cmn", "yue", "hak", "zh")


def _listed_end(run: str, start: int, is_listed: Callable[[str], object]) -> int | None:
    """That of the longest word that starts here, and leaves no mark without its letter."""
    ends = range(min(len(run), start + _LONGEST_WORD), start, -1) if _UNSPACED.match(run, start) else ()
    whole = (end for end in ends if not unicodedata.category(run[end : end + 1] or " ").startswith("M"))
    return next((end for end in whole if is_listed(run[start:end])), None)


def split_words(run: str, is_listed: Callable[[str], object], language: str) -> Iterator[str]:
    """The dictionary's longest words, from the left. In Chinese, any other character is a word."""
    start = 0
    while start < len(run):
        end = len(run) if not start and not _UNSPACED.search(run) else _listed_end(run, start, is_listed)
        if end is None:
            found = _RUN.match(run, start)
            assert found
            is_han = language.startswith(_CHINESE) and re.match(f"[{_HAN}]", found[0])
            inside = range(start + 1, found.end())
            end = next((n for n in inside if is_han or _listed_end(run, n, is_listed)), found.end())
        yield run[start:end].strip("-_'") if (start, end) != (0, len(run)) else run
        start = end
