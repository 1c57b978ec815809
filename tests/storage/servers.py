"""Small servers on 127.0.0.1 that answer as other stores do, for those stores' real clients."""

import json
import threading
from contextlib import contextmanager
from urllib.parse import urlsplit

from werkzeug import Request, Response
from werkzeug.serving import WSGIRequestHandler, make_server


class _Silent(WSGIRequestHandler):
    def log(self, *message):
        pass


class Server:
    """`statuses` are answered to the next requests, in place of the real answers."""

    def __init__(self):
        self.files, self.requests, self.statuses = {}, [], []
        self._lock = threading.Lock()

    @contextmanager
    def running(self):
        server = make_server("127.0.0.1", 0, self._serve, threaded=True, request_handler=_Silent)
        self.port, self.url = server.port, f"http://127.0.0.1:{server.port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield self
        finally:
            server.shutdown()

    def _serve(self, environment, respond):
        request = Request(environment)
        request.get_data()
        with self._lock:
            self.requests.append(request)
            response = (
                Response(status=self.statuses.pop(0)) if self.statuses else self.answer(request)
            )
        return response(environment, respond)


def _json(value, status=200):
    return Response(json.dumps(value), status, mimetype="application/json")


class WebHdfs(Server):
    """As in HDFS, a rename onto a file that exists answers `false`, with the status 200."""

    renames = True

    def answer(self, request):
        path, query = request.path.removeprefix("/webhdfs/v1"), request.args
        below = {
            name[len(path) + 1 :].partition("/")[0]
            for name in self.files
            if name.startswith(f"{path}/")
        }
        match query["op"]:
            case "MKDIRS":
                return _json({"boolean": True})
            case "CREATE" | "APPEND" | "OPEN" if "node" not in query:
                return Response(status=307, headers={"Location": f"{request.url}&node=1"})
            case "CREATE":
                self.files[path] = request.data
                return Response(status=201)
            case "APPEND":
                self.files[path] += request.data
                return Response()
            case "RENAME":
                can = self.renames and path in self.files and query["destination"] not in self.files
                if can:
                    self.files[query["destination"]] = self.files.pop(path)
                return _json({"boolean": can})
            case "DELETE":
                return _json({"boolean": self.files.pop(path, None) is not None})
            case "OPEN" if path in self.files:
                return Response(self.files[path][int(query["offset"]) :][: int(query["length"])])
            case "GETFILESTATUS" if path in self.files or below:
                return _json({"FileStatus": self._status(path, "")})
            case "LISTSTATUS" if below:
                listed = [self._status(f"{path}/{name}", name) for name in below]
                return _json({"FileStatuses": {"FileStatus": listed}})
        return _json(
            {"RemoteException": {"exception": "FileNotFoundException", "message": path}}, 404
        )

    def _status(self, path, name):
        kind = "FILE" if path in self.files else "DIRECTORY"
        return {"pathSuffix": name, "type": kind, "length": len(self.files.get(path, b""))}


class Hub(Server):
    """One flat data set, `a/b`. `commits` has its files at each commit; `main` is the last."""

    def __init__(self):
        super().__init__()
        self.commits = {}

    def commit(self, **files):
        self.commits[f"{len(self.commits) + 1:040x}"] = files

    def answer(self, request):
        _, _, rest = urlsplit(request.url).path.partition("/a/b")
        _, action, revision, name = [*rest.split("/"), "", "", ""][:4]
        commit = revision if revision in self.commits else list(self.commits)[-1]
        files = self.commits[commit]
        if action == "tree":
            return _json(
                [
                    {"type": "file", "path": name, "size": len(data), "oid": data.hex()}
                    for name, data in files.items()
                ]
            )
        if action == "resolve":
            return Response(files[name]).make_conditional(request, True, len(files[name]))
        return _json({"id": "a/b", "sha": commit})


class GoogleCloudStorage(Server):
    """One object, whose generation `ifGenerationMatch` must name; 0 while there is none."""

    content, generation = None, 100

    def answer(self, request):
        if request.method != "POST" and self.content is None:
            return _json({"error": {"message": "No such object"}}, 404)
        if request.method == "GET":
            return Response(self.content, headers={"x-goog-generation": self.generation})
        if int(request.args["ifGenerationMatch"]) != (
            0 if self.content is None else self.generation
        ):
            return _json({"error": {"message": "A precondition did not hold"}}, 412)
        self.content = request.data if request.method == "POST" else None
        self.generation += 1
        return _json({})


class AzureBlobs(Server):
    """One blob, with `If-Match` and `If-None-Match`."""

    content, generation = None, 100

    def answer(self, request):
        etag, wanted = f'"0x{self.generation}"', request.headers.get("If-Match")
        if request.method != "PUT" and self.content is None:
            return Response(status=404, headers={"x-ms-error-code": "BlobNotFound"})
        if request.method == "GET":
            size = len(self.content)
            headers = {"ETag": etag, "Content-Range": f"bytes 0-{size - 1}/{size}"}
            return Response(self.content, 206, headers | {"x-ms-blob-type": "BlockBlob"})
        if request.headers.get("If-None-Match") == "*" and self.content is not None:
            return Response(status=409, headers={"x-ms-error-code": "BlobAlreadyExists"})
        if wanted and (wanted != etag or self.content is None):
            return Response(status=412, headers={"x-ms-error-code": "ConditionNotMet"})
        self.content = request.data if request.method == "PUT" else None
        self.generation += 1
        return Response(status=201 if request.method == "PUT" else 202)
