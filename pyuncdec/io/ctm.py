"""NIST's CTM format of timed words."""


def ctm_line(
    key: str,
    channel: int,
    start: float,
    end: float,
    text: str,
    confidence: float | None = None,
    decimals: int = 2,
) -> str:
    """channel: from 1. The times are rounded first, so that one word's end is exactly the next one's start."""
    start, end = round(start, decimals), round(end, decimals)
    tail = "" if confidence is None else f" {confidence:.3f}"
    return f"{key} {channel} {start:.{decimals}f} {end - start:.{decimals}f} {text}{tail}\n"
