"""A real S3 server on 127.0.0.1, whose requests a test can count, hold up and spoil."""

import logging
import socket
import threading
from contextlib import contextmanager, nullcontext

from moto.server import DomainDispatcherApplication, create_backend_app
from werkzeug.serving import make_server

PATIENCE = 120


class ObjectStore:
    def __init__(self):
        logging.getLogger("werkzeug").setLevel(logging.ERROR)
        self.requests = []
        self.faults = []
        self.meddler = None  # a fault that meets every request which no other does
        self._lock = threading.Lock()
        self._backend = DomainDispatcherApplication(create_backend_app)
        self._condition_lock = threading.Lock()
        self._server = make_server("127.0.0.1", 0, self._serve, threaded=True)
        threading.Thread(target=self._server.serve_forever, daemon=True).start()
        self.settings = {
            "AWS_ENDPOINT_URL": f"http://127.0.0.1:{self._server.port}",
            "AWS_ACCESS_KEY_ID": "testing",
            "AWS_SECRET_ACCESS_KEY": "testing",
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
            # The client's own retries are off, so that those under test are raybook's.
            "AWS_MAX_ATTEMPTS": "1",
        }

    def close(self):
        self._server.shutdown()

    def inject(self, method, target, *faults):
        """Meet the next requests whose path and query contain `target` with a fault each."""
        self.faults += [(method, target, fault) for fault in faults]

    @contextmanager
    def stalled_upload(self, target):
        """Stop an upload halfway. The block gets a function that waits for that moment."""
        reached, over = threading.Event(), threading.Event()

        def stall(request, respond, serve):
            _read_half(request)
            reached.set()
            over.wait(PATIENCE)
            return fail(request, respond, serve)

        def wait():
            assert reached.wait(PATIENCE), f"nothing was uploaded to {target}"

        self.inject("PUT", target, stall)
        try:
            yield wait
        finally:
            over.set()

    def _serve(self, request, respond):
        method, target = request["REQUEST_METHOD"], request["RAW_URI"]
        with self._lock:
            self.requests.append((method, target))
            rule = next((r for r in self.faults if r[0] == method and r[1] in target), None)
            if rule:
                self.faults.remove(rule)
        fault = rule[2] if rule else self.meddler
        return fault(request, respond, self._moto) if fault else self._moto(request, respond)

    def _moto(self, request, respond):
        """S3 checks a write's condition and writes in one step, and moto does so in two."""
        conditions = request.keys() & {"HTTP_IF_MATCH", "HTTP_IF_NONE_MATCH"}
        is_guarded = conditions and request["REQUEST_METHOD"] in ("PUT", "DELETE")
        with self._condition_lock if is_guarded else nullcontext():
            return self._backend(request, respond)


def refuse(status, code):
    """A fault that answers with one of S3's errors."""

    def fault(request, respond, serve):
        body = f"<Error><Code>{code}</Code><Message>Injected.</Message></Error>".encode()
        respond(f"{status} {code}", [("Content-Length", str(len(body)))])
        return [] if request["REQUEST_METHOD"] == "HEAD" else [body]

    return fault


fail = refuse(500, "InternalError")
deny = refuse(403, "AccessDenied")


def hang_up(request, respond, serve):
    """Break the connection in the middle of the request's body."""
    _read_half(request)
    request["werkzeug.socket"].shutdown(socket.SHUT_RDWR)
    raise ConnectionAbortedError


def lose_answer(request, respond, serve):
    """Carry the request out, and report a failure all the same."""
    list(serve(request, lambda *answer: None))
    return fail(request, respond, serve)


def _read_half(request):
    if request["REQUEST_METHOD"] == "PUT":
        # A body that is sent in chunks has no stated length.
        request["wsgi.input"].read(int(request.get("CONTENT_LENGTH") or 200) // 2)
