"""Downloads that go on from where they broke off."""

import email.utils
import http.client
import logging
import socket
import ssl
import time
import urllib.error
import urllib.request
from http import HTTPStatus
from pathlib import Path

from tqdm import tqdm

from pyuncdec.errors import InputError

# The pauses double, so a server has about two minutes to recover.
_ATTEMPTS = 8
_PAUSE_SECONDS = 1.0
_LONGEST_WAIT_SECONDS = 900
_TIMEOUT_SECONDS = 30
_BLOCK = 1 << 16
_PASSING = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)
_log = logging.getLogger(__name__)


def _size(partial: Path) -> int:
    return partial.stat().st_size if partial.exists() else 0


def _fetch_rest(url: str, partial: Path) -> None:
    have = _size(partial)
    request = urllib.request.Request(url, headers={"Range": f"bytes={have}-"} if have else {})
    with urllib.request.urlopen(request, timeout=_TIMEOUT_SECONDS) as response:
        if response.status != HTTPStatus.PARTIAL_CONTENT:
            have = 0
        total = None if response.length is None else have + response.length
        label = partial.name.removeprefix(".").removesuffix(".part")
        with (
            partial.open("ab" if have else "wb") as stream,
            tqdm(
                desc=label, total=total, initial=have, unit="B", unit_scale=True, leave=False, disable=None
            ) as bar,
        ):
            while block := response.read1(_BLOCK):
                stream.write(block)
                bar.update(len(block))
    if total is not None and partial.stat().st_size < total:
        raise ConnectionError(f"the connection closed after {partial.stat().st_size} of {total} bytes")


def _seconds_asked(retry_after: str) -> float:
    """Of a Retry-After header, which holds seconds or a date; 0 if it is neither."""
    if retry_after.isascii() and retry_after.isdigit():
        return float(retry_after)
    try:
        date = email.utils.parsedate_tz(retry_after)
        return email.utils.mktime_tz(date) - time.time() if date else 0
    except (ValueError, OverflowError):
        return 0


def _may_pass(cause: object, failures: int) -> bool:
    if isinstance(cause, urllib.error.HTTPError):
        return cause.code >= HTTPStatus.INTERNAL_SERVER_ERROR or cause.code in _PASSING
    # A machine without a network should say so soon.
    if isinstance(cause, socket.gaierror):
        return failures < 3
    # An error with a file's name is our disk's.
    return not (isinstance(cause, ssl.SSLCertVerificationError) or getattr(cause, "filename", None))


def download(url: str, partial: Path) -> None:
    """Completes the file `partial`, which stays after a failure. The caller checks its content.

    It gives up after several attempts in a row that got no further, and waits as long as a Retry-After asks.
    """
    partial.parent.mkdir(parents=True, exist_ok=True)
    failures, furthest = 0, _size(partial)
    while True:
        cause: object
        try:
            return _fetch_rest(url, partial)
        except urllib.error.HTTPError as error:
            error.close()
            if error.code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE and partial.exists():
                return None
            cause, asked = error, _seconds_asked(error.headers.get("Retry-After", "").strip())
        except (OSError, http.client.HTTPException) as error:
            cause, asked = error.reason if isinstance(error, urllib.error.URLError) else error, 0
        failures = 1 if _size(partial) > furthest else failures + 1
        furthest = max(furthest, _size(partial))
        if asked > _LONGEST_WAIT_SECONDS:
            raise InputError(
                f"{url}: download failed ({cause}); run again in {asked / 60:.0f} minutes, as it asks"
            )
        # GitHub answers 403 with a Retry-After when it limits the rate.
        if failures == _ATTEMPTS or not (asked > 0 or _may_pass(cause, failures)):
            raise InputError(f"{url}: download failed ({cause}); run again to resume")
        pause = max(asked, _PAUSE_SECONDS * 2 ** (failures - 1))
        _log.warning("%s: %s; trying again in %.0f s", url, cause, pause)
        time.sleep(pause)
