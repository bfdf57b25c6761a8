"""A model hub on loopback, which can fail in the ways that real ones do."""

import hashlib
import http.server
import threading

WEIGHTS = "model.safetensors"
# What each faulty answer gives of the weights: enough to count as progress.
PIECE_BYTES = 5000


class Hub(http.server.ThreadingHTTPServer):
    """Serves `files` for any repository, after a redirection as Hugging Face does."""

    def __init__(self, files):
        super().__init__(("127.0.0.1", 0), Handler)
        self.files = files
        # For the next requests for the weights: "break", "stall", "silence" or an HTTP status.
        self.faults = []
        # The status and the X-Error-Code with which every request is refused.
        self.refusal = None
        self.takes_ranges = self.takes_if_range = self.sends_etag = True
        self.paths = []
        # The byte from which each answer gave the weights.
        self.starts = []
        self.stalling, self.closing = threading.Event(), threading.Event()


class Handler(http.server.BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def answer(self, status, headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()

    def do_GET(self):
        hub, name = self.server, self.path.rsplit("/", 1)[1]
        if self.path.startswith("/storage/"):
            return self.send_file(name)
        hub.paths.append(self.path)
        if hub.refusal:
            self.answer(hub.refusal[0], {"X-Error-Code": hub.refusal[1]})
        elif name in hub.files:
            self.answer(302, {"Location": f"/storage/{name}", "ETag": '"of the redirection"'})
        else:
            self.answer(404, {})

    def send_file(self, name):
        hub, content = self.server, self.server.files[name]
        fault = hub.faults.pop(0) if hub.faults and name == WEIGHTS else None
        if isinstance(fault, int):
            return self.answer(fault, {})
        if fault == "silence":
            return self.stall()

        tag = f'"{hashlib.sha256(content).hexdigest()}"'
        headers = {"ETag": tag} if hub.sends_etag else {}
        outdated = hub.takes_if_range and self.headers.get("If-Range", tag) != tag
        start, end = 0, len(content)
        if "Range" in self.headers and hub.takes_ranges and not outdated:
            first, last = self.headers["Range"].removeprefix("bytes=").split("-")
            start, end = int(first), int(last) + 1 if last else end
            headers["Content-Range"] = f"bytes {start}-{end - 1}/{len(content)}"
        if name == WEIGHTS:
            hub.starts.append(start)
        status = 206 if "Content-Range" in headers else 200
        self.answer(status, headers | {"Content-Length": end - start})
        self.wfile.write(content[start : start + PIECE_BYTES if fault else end])
        if fault == "stall":
            self.stall()

    def stall(self):
        self.server.stalling.set()
        self.server.closing.wait()
