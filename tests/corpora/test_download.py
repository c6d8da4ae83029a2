import email.utils
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from pyuncdec.corpora.sources import download
from pyuncdec.errors import InputError

CONTENT = bytes(range(200))


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        if self.server.refusals:
            status, retry_after = self.server.refusals.pop(0)
            self.send_response(status)
            if retry_after:
                self.send_header("Retry-After", retry_after)
            return self.end_headers()
        start = int(self.headers["Range"][6:-1]) if self.headers["Range"] else 0
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(CONTENT) - start))
        self.end_headers()
        return self.wfile.write(CONTENT[start:][: self.server.cut_after])

    def log_message(self, *_):
        pass


@pytest.fixture
def pauses_for(monkeypatch, tmp_path):
    """Downloads from a loopback server that first refuses as told, and gives the pauses that were made."""
    pauses = []
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "time", SimpleNamespace(sleep=pauses.append, time=time.time))
    with HTTPServer(("127.0.0.1", 0), Handler) as server:

        def run(refusals, cut_after=None):
            server.refusals, server.cut_after = refusals, cut_after
            download.download(f"http://127.0.0.1:{server.server_port}/file", tmp_path / "part")
            assert (tmp_path / "part").read_bytes() == CONTENT
            return pauses

        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield run
        server.shutdown()


def test_retry_after_is_obeyed_as_seconds_and_as_a_date(pauses_for):
    date = email.utils.formatdate(time.time() + 300, usegmt=True)
    pauses = pauses_for([(429, "45"), (503, date), (429, "soon"), (403, "20")])
    assert pauses == [45, pytest.approx(300, abs=30), 4, 20]


def test_pauses_double(pauses_for):
    assert pauses_for([(502, None)] * 7) == [1, 2, 4, 8, 16, 32, 64]


def test_a_download_that_gets_further_goes_on(pauses_for):
    assert pauses_for([], cut_after=10) == [1] * 19


@pytest.mark.parametrize(
    ("refusals", "message"),
    [([(429, None)] * 8, "429.*resume"), ([(429, "3600")], "in 60 minutes"), ([(404, None)], "404")],
)
def test_when_it_gives_up(pauses_for, refusals, message):
    with pytest.raises(InputError, match=message):
        pauses_for(refusals)
