import hashlib
import io
import os
import tarfile
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
import soundfile

from pyuncdec.corpora.sources import download
from pyuncdec.corpora.sources.catalogue import Archive, Source, read_catalogue
from pyuncdec.corpora.sources.folder import content_checksum, ensure_sources
from pyuncdec.errors import InputError

CONTENT = bytes(range(256)) * 40
FILE, PACKED = "/o/r/c/up/a%20b.ogg", "/o/r/archive/c.tar.gz"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.requests.append((self.path, self.headers["Range"]))
        if self.path not in server.files:
            return self.send_error(404)
        body = server.files[self.path]
        start = int(self.headers["Range"][6:-1]) if self.headers["Range"] and server.ranges else 0
        if start >= len(body):
            return self.send_error(416)
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(body) - start))
        self.end_headers()
        return self.wfile.write(body[start:][: server.cut_after])

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "_PAUSE_SECONDS", 0)
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.requests, server.ranges, server.cut_after = {FILE: CONTENT}, [], True, None
        host = f"http://127.0.0.1:{server.server_port}"
        files = {"a b.ogg": hashlib.sha256(CONTENT).hexdigest()}
        server.source = Source("someone", "CC0", "o/r", "c", "set", "up/", files, None, host, host)
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def fill(directory, server):
    ensure_sources(directory, ["set"], {"set": server.source})


def listing(directory):
    return sorted(path.relative_to(directory).as_posix() for path in directory.rglob("*") if path.is_file())


def test_a_file_is_downloaded_once(tmp_path, server):
    fill(tmp_path / "new", server)
    fill(tmp_path / "new", server)
    assert listing(tmp_path) == ["new/set/a b.ogg"]
    assert (tmp_path / "new/set/a b.ogg").read_bytes() == CONTENT
    assert len(server.requests) == 1


def test_another_extension_counts_and_nothing_is_written(tmp_path, server):
    (tmp_path / "set").mkdir()
    (tmp_path / "set/a b.FLAC").touch()
    for path in (tmp_path, tmp_path / "set"):
        os.utime(path, (0, 0))
    fill(tmp_path, server)
    assert not server.requests
    assert tmp_path.stat().st_mtime == (tmp_path / "set").stat().st_mtime == 0


@pytest.mark.parametrize("ranges", [True, False])
def test_a_broken_download_is_resumed(tmp_path, server, ranges, monkeypatch):
    monkeypatch.setattr(download, "_ATTEMPTS", 1)
    server.cut_after, server.ranges = 1000, ranges
    with pytest.raises(InputError, match="run again to resume"):
        fill(tmp_path, server)
    assert listing(tmp_path) == ["set/.a b.ogg.part"]
    server.cut_after = None
    fill(tmp_path, server)
    assert server.requests[-1][1] == "bytes=1000-"
    assert (tmp_path / "set/a b.ogg").read_bytes() == CONTENT


def test_a_download_that_only_lacked_its_rename(tmp_path, server):
    (tmp_path / "set").mkdir()
    (tmp_path / "set/.a b.ogg.part").write_bytes(CONTENT)
    fill(tmp_path, server)
    assert listing(tmp_path) == ["set/a b.ogg"]


@pytest.mark.parametrize(("files", "message"), [({FILE: b"other"}, "wrong checksum"), ({}, "404")])
def test_a_bad_download_leaves_nothing(tmp_path, server, files, message):
    server.files = files
    with pytest.raises(InputError, match=message):
        fill(tmp_path, server)
    assert not listing(tmp_path)


def test_a_place_that_cannot_be_written(tmp_path, server):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="lacks set, and cannot be written"):
        fill(tmp_path / "file/sources", server)


def recording(value, kind):
    stream = io.BytesIO()
    soundfile.write(stream, np.full(100, value, np.int16), 8000, format=kind)
    return stream.getvalue()


def pack(members):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:gz") as tar:
        for name, content in members.items():
            info = tarfile.TarInfo(f"r-c/{name}")
            info.size = len(content)
            tar.addfile(info, io.BytesIO(content))
    return stream.getvalue()


@pytest.fixture
def members(tmp_path_factory, server):
    """An archive's WAV files, with a checksum that was taken from FLAC copies."""
    copy = tmp_path_factory.mktemp("copy")
    (copy / "wav").mkdir()
    (copy / "words").write_bytes(b"one two\n")
    for value in (1, 2):
        (copy / f"wav/{value}.flac").write_bytes(recording(value, "FLAC"))
    archive = Archive(r"wav/\d", 2, ["words"], "", ["LICENSE"])
    archive = replace(archive, sha256=content_checksum(copy, archive))
    server.source = replace(server.source, files={}, archive=archive)
    audio = {f"wav/{value}.wav": recording(value, "WAV") for value in (1, 2)}
    return audio | {"words": b"one two\r\n", "LICENSE": b"free", "setup.py": b"unwanted"}


def test_an_archive_adds_only_what_is_missing(tmp_path, server, members):
    server.files[PACKED] = pack(members)
    (tmp_path / "set/wav").mkdir(parents=True)
    (tmp_path / "set/wav/1.flac").write_bytes(recording(1, "FLAC"))
    fill(tmp_path, server)
    fill(tmp_path, server)
    assert listing(tmp_path) == ["set/LICENSE", "set/wav/1.flac", "set/wav/2.wav", "set/words"]
    assert len(server.requests) == 1


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda members: pack(members | {"wav/2.wav": recording(3, "WAV")}), "wrong checksum"),
        (lambda members: pack(members | {"words": b"one three"}), "wrong checksum"),
        (lambda members: pack({"words": b"one two"}), "expected 2 recordings"),
        (lambda members: pack(members)[:150], "discarded"),
        (lambda members: b"<html>", "discarded"),
    ],
)
def test_a_wrong_archive_is_refused(tmp_path, server, members, spoil, message):
    server.files[PACKED] = spoil(members)
    with pytest.raises(InputError, match=message):
        fill(tmp_path, server)
    assert not listing(tmp_path)


def test_an_unknown_name(tmp_path, server):
    with pytest.raises(InputError, match="did you mean 'set'"):
        ensure_sources(tmp_path, ["sets"], {"set": server.source})


@pytest.mark.parametrize("name", read_catalogue())
def test_the_catalogue_describes_a_filled_directory(sources, name):
    source = read_catalogue()[name]
    folder = sources / source.folder
    if not folder.is_dir():
        pytest.skip(f"{folder} is not there")
    if source.archive:
        assert content_checksum(folder, source.archive) == source.archive.sha256
    else:
        assert {
            file: hashlib.sha256((folder / file).read_bytes()).hexdigest() for file in source.files
        } == source.files
