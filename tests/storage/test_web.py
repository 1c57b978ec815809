"""Input from Python's own web server, which lists folders as pages and knows no ranges."""

import io
import os
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from raybook.errors import InputError, StorageError
from raybook.storage import InputChangedError, find_files, open_planned, retry

DATA = bytes(range(256)) * (3 << 12)


class Handler(SimpleHTTPRequestHandler):
    def send_head(self):
        server = self.server
        server.requests.append(self.path)
        if server.statuses and (status := server.statuses.pop(0)):
            return self._answer(status, b"", {"Retry-After": "7"} if status == 429 else {})
        if self.path.startswith("/script"):
            return self._answer(200, self.path.encode(), {"Content-Type": "text/html"})
        if server.has_ranges and (span := self.headers["Range"]):
            first, last = map(int, span.removeprefix("bytes=").split("-"))
            return self._answer(206, DATA[first : last + 1], {})
        return super().send_head()

    def _answer(self, status, body, headers):
        self.send_response(status)
        for name, value in (headers | {"Content-Length": len(body)}).items():
            self.send_header(name, value)
        self.end_headers()
        return io.BytesIO(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.bin").write_bytes(DATA)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=tmp_path)) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.requests, server.statuses, server.pauses, server.has_ranges = [], [], [], False
        server.handle_error = lambda *request: None  # A client may hang up once it has enough.
        monkeypatch.setattr(retry.time, "sleep", server.pauses.append)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def read(file):
    with open_planned(file) as opened:
        return opened.read()


@pytest.mark.parametrize("has_ranges", [False, True])
def test_a_file_can_be_read_from_its_end(server, has_ranges):
    server.has_ranges = has_ranges
    [file] = find_files(f"{server.url}/in/a.bin")
    with open_planned(file) as opened:
        opened.seek(-3, os.SEEK_END)
        assert opened.read() == DATA[-3:]
        opened.seek(0)
        assert opened.read() == DATA


def test_a_busy_server_is_asked_again(server):
    server.has_ranges, server.statuses = True, [503, 503]
    [file] = find_files(f"{server.url}/in/a.bin")
    with open_planned(file) as opened:
        server.statuses = [429, 500]
        assert opened.read() == DATA
    assert len(server.pauses) == 3
    assert server.pauses[1] == 7


@pytest.mark.parametrize(("status", "pauses"), [(403, 0), (503, retry.ATTEMPTS - 1)])
def test_a_refusal_is_not_a_missing_file_and_shows_no_signature(server, status, pauses):
    server.statuses = [status] * 20
    with pytest.raises(StorageError, match=f"Cannot look up {server.url}/in/a.bin.*{status}") as no:
        find_files(f"{server.url}/in/a.bin?Signature=secret")
    assert "secret" not in str(no.value)
    assert len(server.pauses) == pauses


def test_a_missing_file_is_named_without_its_signature(server):
    with pytest.raises(InputError, match=rf"No input file is at {server.url}/b\.bin\. Check"):
        find_files(f"{server.url}/b.bin?Signature=secret")


@pytest.mark.parametrize("path", ["", "/", "/in", "/in/"])
def test_a_folders_page_is_refused(server, path):
    with pytest.raises(InputError, match="is a web page"):
        find_files(server.url + path)


def test_a_glob_follows_the_pages_links(server):
    [file] = find_files(f"{server.url}/*/*.bin")
    assert (file.name, file.size, read(file)) == ("in/a.bin", len(DATA), DATA)


def test_a_fresh_signature_is_the_same_input_and_serves_every_request(server):
    [old] = find_files(f"{server.url}/in/a.bin?Signature=old")
    server.requests.clear()
    [new] = find_files(f"{server.url}/in/a.bin?Signature=new")
    assert old == new
    assert "Signature" not in repr(new)
    assert read(new) == DATA
    assert set(server.requests) == {"/in/a.bin?Signature=new"}


def test_the_query_tells_files_apart_where_nothing_else_does(server):
    [one], [two] = (find_files(f"{server.url}/script?id={number}") for number in (1, 2))
    assert one.version != two.version
    assert read(two) == b"/script?id=2"


def test_a_file_of_the_same_size_and_another_date_has_changed(server, tmp_path):
    [file] = find_files(f"{server.url}/in/a.bin")
    os.utime(tmp_path / "in/a.bin", (1, 1))
    with pytest.raises(InputChangedError):
        read(file)


def test_ranges_are_asked_for_without_compression(server, monkeypatch):
    send_head, accepted = Handler.send_head, set()

    def noting(handler):
        accepted.add(handler.headers["Accept-Encoding"])
        return send_head(handler)

    monkeypatch.setattr(Handler, "send_head", noting)
    server.has_ranges = True
    assert read(*find_files(f"{server.url}/in/a.bin")) == DATA
    assert accepted == {"identity"}
