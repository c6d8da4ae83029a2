"""Downloads that go on from where they broke off."""

import http.client
import time
import urllib.error
import urllib.request
from http import HTTPStatus
from pathlib import Path

from tqdm import tqdm

from pyuncdec.errors import InputError

_ATTEMPTS = 3
_PAUSE_SECONDS = 1.0
_TIMEOUT_SECONDS = 30
_BLOCK = 1 << 16


def _fetch_rest(url: str, partial: Path) -> None:
    have = partial.stat().st_size if partial.exists() else 0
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


def download(url: str, partial: Path) -> None:
    """Completes the file `partial`, which stays after a failure. The caller checks its content."""
    partial.parent.mkdir(parents=True, exist_ok=True)
    cause: object = None
    for attempt in range(_ATTEMPTS):
        time.sleep(attempt * _PAUSE_SECONDS)
        try:
            return _fetch_rest(url, partial)
        except urllib.error.HTTPError as error:
            error.close()
            if error.code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE and partial.exists():
                return None
            cause = error
            if error.code < HTTPStatus.INTERNAL_SERVER_ERROR and error.code != HTTPStatus.TOO_MANY_REQUESTS:
                break
        except (OSError, http.client.HTTPException) as error:
            cause = getattr(error, "reason", error)
    raise InputError(f"{url}: download failed ({cause}); run again to resume")
