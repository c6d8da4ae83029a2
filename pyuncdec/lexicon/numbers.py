"""The ways that people read numbers and their signs aloud, as texts for eSpeak NG. The audio chooses among them."""

import itertools
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence

MAX_READINGS = 40

_MONTHS = (
    "january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november",
    "december",
)  # fmt: skip
_ORDINALS = (
    "", "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth", "eleventh",
    "twelfth", "thirteenth", "fourteenth", "fifteenth", "sixteenth", "seventeenth", "eighteenth", "nineteenth",
    "twentieth",
)  # fmt: skip
# A currency's unit and its hundredth.
_CURRENCIES = {
    "$": ("dollar", "cents"), "£": ("pound", "pence"), "€": ("euro", "cents"), "¥": ("yen", ""), "₹": ("rupee", ""),
}  # fmt: skip
_MAGNITUDES = {
    "k": "thousand",
    "m": "million",
    "mn": "million",
    "b": "billion",
    "bn": "billion",
    "tn": "trillion",
}
# What an abbreviation may stand for. An s in brackets is for the plural.
_ABBREVIATIONS = {
    "km": "kilometer(s)|kay", "m": "meter(s)|million|minutes", "cm": "centimeter(s)", "mm": "millimeter(s)",
    "kg": "kilogram(s)|kilo(s)", "g": "gram(s)", "mg": "milligram(s)", "l": "liter(s)", "ml": "milliliter(s)",
    "mi": "mile(s)", "ft": "feet|foot", "yd": "yard(s)", "lb": "pound(s)", "oz": "ounce(s)", "sq": "square",
    "h": "hour(s)|per hour|an hour", "hr": "hour(s)", "hrs": "hours", "min": "minute(s)", "mins": "minutes",
    "sec": "second(s)", "ms": "milliseconds", "kph": "kilometers per hour", "mph": "miles an hour|miles per hour",
    "hz": "hertz", "khz": "kilohertz", "mhz": "megahertz", "ghz": "gigahertz", "db": "decibels", "kb": "kilobytes",
    "mb": "megabytes", "gb": "gigabytes|gigs", "tb": "terabytes", "kw": "kilowatts", "kwh": "kilowatt hours",
    "bn": "billion", "°": "degree(s)", "°c": "degrees celsius|degrees|degrees c", "¢": "cent(s)",
    "°f": "degrees fahrenheit|degrees", "#": "number|hash", "×": "times|by", "§": "section", "%": "percent",
    **dict.fromkeys(_CURRENCIES, ""), **{sign: f"{unit}(s)" for sign, (unit, _) in _CURRENCIES.items()},
    **{month[:3]: month for month in _MONTHS if month != "may"}, "sept": "september",
    # $5 million has its unit at the end.
    **{word: f"{word} dollars|{word} pounds|{word} euros" for word in ("million", "billion", "trillion")},
}  # fmt: skip
_AFTER_DIGITS = {"am": "eh em", "pm": "pee em", "k": "kay|thousand", "x": "times|ex|by", "s": "seconds|ess"}
_AFTER_DIGITS |= {"p": "pee|pence", "in": "inch|inches", "v": "volts|vee", "w": "watts", "a": "eh"}
_PARTS = {2: ("half", "halves"), 4: ("quarter", "quarters")}
_ROMAN = re.compile("m{0,3}(c[md]|d?c{0,3})(x[cl]|l?x{0,3})(i[xv]|v?i{0,3})")
_ROMAN_VALUES = {"i": 1, "v": 5, "x": 10, "l": 50, "c": 100, "d": 500, "m": 1000}
_NUMBER = r"(?:[0-9]{1,3}(?:,[0-9]{3})+|[0-9]+)(?:\.[0-9]+)?"
_PIECE = re.compile(
    rf"[012]?[0-9]:[0-5][0-9]|[$£€]?{_NUMBER}(?:(?:st|nd|rd|th|(?<=0)'?s)(?![a-z]))?|°[cf]?"
    r"|[^\W\d_]+(?:'[^\W\d_]+)?|[^-_/:.,']"
)
# Where other languages read a year in hundreds.
_HUNDRED = {"de": "hundert", "nl": "honderd", "sv": "hundra", "da": "hundrede", "nb": "hundre"}
# How they join the ends of a range.
_TO = {
    "de": "bis", "nl": "tot", "sv": "till", "da": "til", "nb": "til", "fr": "à", "es": "a", "pt": "a", "it": "a",
    "ca": "a", "pl": "do", "cs": "až", "ru": "до", "uk": "до", "el": "έως", "tr": "ile", "id": "sampai", "cmn": "到",
}  # fmt: skip


def _combined(*choices: Sequence[str]) -> list[str]:
    """One of each, the likeliest first."""
    ways = [(0, "")]
    for options in choices:
        ways = sorted((rank + n, f"{way} {each}") for rank, way in ways for n, each in enumerate(options))
        del ways[MAX_READINGS:]
    return [way.strip() for _, way in ways]


def _ordinal(number: int) -> str:
    """It ends in letters where it can, since eSpeak NG reads no plural of one in figures."""
    last = number % 100 if number % 100 < len(_ORDINALS) else number % 10
    if not last:
        return "hundredth" if number == 100 else f"{number}th"
    return f"{number - last or ''} {_ORDINALS[last]}".strip()


def _digits(text: str) -> list[str]:
    return list(dict.fromkeys([" ".join(text).replace("0", "oh"), " ".join(text)]))


def _in_pairs(digits: str) -> str:
    """As years and times are read: nineteen oh five."""
    return f"{int(digits[:-2])} {'hundred' if digits[-2:] == '00' else re.sub('^0', 'oh ', digits[-2:])}"


def _amounts(text: str) -> list[str]:
    """Of a number that counts or measures."""
    whole, _, decimals = text.replace(",", "").partition(".")
    if decimals:
        point = _combined([whole, "", "oh"] if whole == "0" else [whole], ["point"], _digits(decimals)[::-1])
        halves = [f"{whole} and a half" if whole != "0" else "half"] * (decimals == "5")
        return [*point, *halves, *[f"{whole} point {decimals}"] * (len(decimals) == 2)]
    hundreds, rest = divmod(int(whole), 100)
    # eSpeak NG reads 1984 in hundreds.
    said = f"1 thousand {int(whole) % 1000 or ''}" if 10 < hundreds < 20 else str(int(whole))
    found = [said, *[f"{hundreds * 100} and {rest}"] * bool(hundreds and rest)]
    found += [f"{hundreds} hundred {rest or ''}"] * (10 < hundreds < 100 and hundreds % 10 > 0)
    if large := {1: "hundred", 10: "thousand", 10_000: "million"}.get(hundreds):
        found.append(f"a {large} and {rest}" if rest else f"a {large}")
    return found


def _number(text: str) -> list[str]:
    """Of a number that may also be a year, a code or a time."""
    if time := re.fullmatch(r"([012]?\d)\.([0-5]\d)", text):
        return _amounts(text) + _time(*time.groups())[:1]
    if not text.isdecimal():
        return _amounts(text)
    if text[0] == "0" or len(text) > 12:
        return _digits(text) + [str(int(text))] * (len(text) == 2) + ["nil"] * (text == "0")
    pairs = [_in_pairs(text)] if len(text) in (3, 4) and not text.endswith("000") else []
    is_year = 1100 <= int(text) < 2000 or 2010 <= int(text) < 2100
    return [
        *(pairs + _amounts(text) if is_year else _amounts(text) + pairs),
        *_digits(text) * (len(text) > 2),
    ]


def _day(number: str) -> list[str]:
    """May 5 is May the fifth, and 5 May the fifth of May."""
    ordinal = _ordinal(int(number))
    return [ordinal, f"the {ordinal}", f"{ordinal} of", f"the {ordinal} of"][: 4 if int(number) <= 31 else 2]


def _decade(number: str) -> list[str]:
    return [f"{_in_pairs(number) if len(number) == 4 and number[1:] != '000' else number}s"]


def _money(sign: str, amount: str, magnitude: str | None) -> list[str]:
    unit, hundredth = _CURRENCIES[sign]
    whole, _, cents = amount.partition(".")
    units = unit + "s" * (unit != "yen")
    if magnitude:
        return _combined(_amounts(amount), [_MAGNITUDES[magnitude]], [units, "", unit])
    if len(cents) == 2 and int(cents):
        endings = [
            f"{units} and {cents} {hundredth}",
            f"{units} {cents}",
            cents,
            f"{units} {cents} {hundredth}",
        ]
        endings = [each.replace(units, unit) for each in endings] if whole == "1" else endings
        return [f"{int(cents)} {hundredth}"] * (whole == "0") + _combined(_amounts(whole), endings)
    amounts = _amounts(whole if cents == "00" else amount)
    return [f"1 {unit}", f"a {unit}", "1"] if amounts == ["1"] else _combined(amounts, [units, unit, ""])


def _time(hour: str, minute: str) -> list[str]:
    hours, minutes = list(dict.fromkeys([int(hour), (int(hour) - 1) % 12 + 1])), int(minute)
    found = [_in_pairs(f"{each}{minute}") for each in hours]
    if not minutes:
        return [f"{each} {word}" for each in hours for word in ("o'clock", "")] + found[:1]
    part = {15: "quarter", 30: "half", 45: "quarter"}.get(minutes, min(minutes, 60 - minutes))
    relative = f"{part} past {hours[-1]}" if minutes <= 30 else f"{part} to {hours[-1] % 12 + 1}"
    return [*found, relative, *[f"a {relative}"] * (part == "quarter")]


def _date(first: str, second: str, third: str) -> list[str]:
    """Either of the day and the month may come first."""
    year, pair = (first, (second, third)) if len(first) == 4 else (third, (first, second))
    days = [
        way.format(_MONTHS[int(month) - 1], _ordinal(int(day)))
        for month, day in dict.fromkeys([pair, pair[::-1]])
        if 1 <= int(month) <= 12 and 1 <= int(day) <= 31
        for way in ("{0} {1}", "the {1} of {0}", "{0} the {1}", "{1} of {0}")
    ]
    figures = [str(int(each)) if len(each) < 4 else _number(each)[0] for each in (first, second, third)]
    return [*_combined(days, _number(year)[:2]), " ".join(figures)]


def _fraction(top: str, bottom: str) -> list[str]:
    """Also a rating, a day without its year, and such names as 24/7."""
    above, below = _number(top)[0], _number(bottom)[0]
    found = [f"{above} {below}", f"{above} over {below}", f"{above} out of {below}"]
    if not 0 < int(top) < int(bottom) <= 100:
        return found
    ordinal = _ordinal(int(bottom))
    one, several = _PARTS.get(int(bottom), (ordinal, f"{ordinal}s"))
    parts = [f"1 {one}", f"a {one}", one, f"and a {one}"] if top == "1" else [f"{top} {several}"]
    return [*parts, f"and {parts[0]}", *[f"{top} fourth{'s' * (top != '1')}"] * (bottom == "4"), *found]


def _quantity(text: str) -> list[str]:
    """The likeliest readings of a part of a word, which is no day of a month."""
    return (_number(text) if text.isdecimal() else english_readings(text))[:3]


def _range(first: str, last: str) -> list[str]:
    """Also a score, and a telephone number."""
    if first[0] in _CURRENCIES:
        first, last = first[1:], first[0] + last.lstrip(first[0])
    starts = _quantity(first)
    found = _combined(starts, ["to", "", "through", "and"], _quantity(last))
    if re.fullmatch(r"\d{4} \d\d", f"{first} {last}"):
        found.insert(1, f"{starts[0]} to {_number(first[:2] + last)[0]}")
    return found + _digits(first + last) * (first + last).isdecimal()


def _duration(*fields: str) -> list[str]:
    hours, minutes, seconds = map(int, fields)
    return [f"{hours} {minutes} {seconds}", f"{hours} hours {minutes} minutes and {seconds} seconds"]


def _code(text: str) -> list[str]:
    """Such as a telephone number, or a version."""
    groups = re.split("[-.]", text)
    joint = " point " if "." in text else " "
    return [*_digits("".join(groups)), joint.join(_number(group)[0] for group in groups)]


def roman_value(word: str) -> int:
    """0 if it is no Roman numeral."""
    values = [_ROMAN_VALUES[letter] for letter in word] if _ROMAN.fullmatch(word) else []
    return sum(
        -value if value < after else value for value, after in zip(values, [*values[1:], 0], strict=False)
    )


def _roman(word: str) -> list[str]:
    value = roman_value(word)
    return [*_number(str(value))[:2], f"the {_ordinal(value)}", _ordinal(value)] if value else []


def _expansions(listed: str) -> list[str]:
    ways = (
        way
        for each in listed.split("|")
        if each
        for way in (each.replace("(s)", "s"), each.replace("(s)", ""))
    )
    return list(dict.fromkeys(ways))


def other_readings(word: str) -> list[str]:
    """Those that an English dictionary does not list: of a unit, a month or a small Roman numeral."""
    is_numeral = word != "i" and not word.lower().strip("ivx")
    return _expansions(_ABBREVIATIONS.get(word, "")) + (_roman(word.lower()) if is_numeral else [])


_FORMS: tuple[tuple[str, Callable[..., list[str]]], ...] = (
    (r"([1-9]|[12]\d|3[01])", lambda number: [number, *_day(number)]),
    (rf"({_NUMBER})", _number),
    (rf"-({_NUMBER}.*)", lambda rest: _combined(["minus", "negative", ""], _quantity(rest))),
    (r"(\d{1,4})(?:st|nd|rd|th)", _day),
    (r"(\d{1,3}0)'?s", _decade),
    (rf"([{''.join(_CURRENCIES)}])({_NUMBER})({'|'.join(_MAGNITUDES)})?", _money),
    (r"([012]?\d):([0-5]\d)", _time),
    (r"(\d\d?):(\d\d):(\d\d)", _duration),
    (r"(\d{1,3}):(\d{1,3})", _range),
    (r"(?![^/]*-.*/)(\d\d?)[-/.](\d\d?)[-/.](\d\d|\d{4})", _date),
    (r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", _date),
    (r"(\d{1,4})/(\d{1,4})", _fraction),
    (r"(\d+)-(\d\d?/\d\d?)", lambda whole, part: _combined([whole], english_readings(part))),
    (r"([$£€]?\d[^-]*)-([$£€]?\d[^-]*)", _range),
    (r"(\d+(?:[-.]\d+){2,})", _code),
)  # fmt: skip


def _pieces(word: str) -> Iterator[list[str]]:
    """The readings of each number, sign and run of letters in a word such as 3:30pm, covid-19 or 5°c."""
    for before, piece in itertools.pairwise(["", *_PIECE.findall(word)]):
        if re.search("[0-9]", piece):
            yield _quantity(piece) if piece != word else [piece]
        elif piece.isalpha() and not before[-1:].isdecimal():
            yield [piece]
        else:
            spelt = [] if piece in _AFTER_DIGITS or not piece.isalpha() else [piece]
            yield _expansions(_AFTER_DIGITS.get(piece) or _ABBREVIATIONS.get(piece, "")) + spelt or [piece]


def _with_plain_fractions(word: str) -> str:
    """1½ as 1-1/2."""
    vulgar = re.sub("[¼-¾⅐-⅞]", lambda found: "-" + unicodedata.normalize("NFKC", found[0]), word)
    return word if vulgar == word else vulgar.replace("⁄", "/").lstrip("-")


def _distinct(readings: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(" ".join(each.split()) for each in readings))[:MAX_READINGS]


def english_readings(word: str) -> list[str]:
    """Of a word that the dictionary lacks, the likeliest first."""
    word = _with_plain_fractions(word)
    stem = word.removesuffix("'s")
    if roman_value(stem):
        # eSpeak NG would say "roman eight".
        numerals = [each + word[len(stem) :] for each in _roman(stem)]
        return _distinct([*numerals, *other_readings(word), *[" ".join(stem)] * (len(stem) < 4)])
    for pattern, read in _FORMS:
        if found := re.fullmatch(pattern, word, re.ASCII):
            return _distinct(read(*found.groups()))
    if re.search(r"[0-9°]", word):
        return _distinct(_combined(*_pieces(word)))
    return _distinct([*other_readings(word), word])


def foreign_readings(word: str, language: str) -> list[str]:
    """eSpeak NG knows each language's numbers, but would name the signs between them."""
    if len(word) > 1 and not word.strip("ivx") and (value := roman_value(word)):
        return [str(value), *[word] * (word in ("vi", "xi"))]
    if not re.search(r"\d", word):
        return [word]
    parted = re.sub(r"(?<=.)-(?=\d)|(?<=\d)[/:](?=\d)", " ", re.sub(r"^([$£€¥₹])(.+)", r"\2 \1", word))
    code = language.partition("-")[0]
    texts = (
        [parted]
        if word[0] in _CURRENCIES
        else [re.sub(r"(?<=\d)-(?=\d)", f" {_TO.get(code, '')} ", word), parted]
    )
    if code in _HUNDRED:
        year = re.compile(r"(?<![\d.,])(1[1-9])(\d\d)(?![\d.,])")
        texts += [
            year.sub(lambda found: f"{found[1]} {_HUNDRED[code]} {int(found[2]) or ''}", each)
            for each in texts
        ]
    return _distinct(texts)
