"""Stands in for the host of downloads, on the loopback interface."""

import contextlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pooch


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if self.server.content is None:
            self.close_connection = True  # As a network that is down: no answer at all.
            return
        content = self.server.content
        content = content.get(self.path) if isinstance(content, dict) else content
        status, headers = (404 if content is None else self.server.status), {}
        if refusal := next(self.server.refusals, None):
            (status, headers), content = refusal, b"slow down"
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content or b"")

    def log_message(self, *_):
        pass


@contextlib.contextmanager
def mirror(content, cache, monkeypatch):
    """A server that answers with its `content`, which may be a dictionary by path.

    Its `refusals` give, request by request, None or a status and headers to answer with instead.
    """
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.content, server.status, server.requests = content, 200, []
        server.refusals = iter(())
        monkeypatch.setenv("HYFLEX_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("HYFLEX_DATA", raising=False)
        monkeypatch.setattr(pooch, "os_cache", lambda _: cache)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()
