"""HTK's strings: bare or quoted, with backslash and octal escapes."""

import re

STRING = r""""(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'(?!\S)|(?:\\.|\S)+"""
_ESCAPE = re.compile(rb"\\(?:([0-3][0-7]{2})|(.))")


def unquote(text: str) -> str:
    if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'":
        text = text[1:-1]
    if "\\" not in text:
        return text
    data = _ESCAPE.sub(lambda match: bytes([int(match[1], 8)]) if match[1] else match[2], text.encode())
    try:
        return data.decode()
    except UnicodeError:
        return data.decode("latin-1")


def split_strings(line: str) -> list[str]:
    return [unquote(text) for text in re.findall(STRING, line, re.ASCII)]
