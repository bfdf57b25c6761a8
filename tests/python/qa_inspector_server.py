import http.client

import pytest


@pytest.mark.parametrize(
    "path, headers, body, status",
    [
        ("/api/encode?model=web15", {}, b"hello", 200),
        ("/api/encode?model=web15", {"Host": "localhost.example"}, b"", 403),
        ("/api/encode?model=web15", {"Origin": "http://other.example"}, b"", 403),
        ("/api/encode?model=web15", {"Content-Length": str(1 << 40)}, b"", 413),
        ("/api/encode?model=web15", {"Transfer-Encoding": "chunked"}, b"", 411),
        ("/api/encode?model=web15", {"Content-Encoding": "gzip"}, b"", 411),
        ("/api/encode?model=web15", {}, b"a" * 4097, 400),
        ("/api/encode?model=web15&context_bytes=6", {}, b"hello", 400),
        ("/api/encode?model=web15&context_bytes=-1", {}, b"hello", 400),
        ("/api/encode?model=./web15.nlcm", {}, b"hello", 400),
    ],
)
def test_foreign_and_oversized_requests_are_refused(inspector_port, path, headers, body, status):
    connection = http.client.HTTPConnection("127.0.0.1", inspector_port, timeout=60)
    connection.request("POST", path, body, headers)
    assert connection.getresponse().status == status


def test_a_port_in_use_is_named(inspector_port, command):
    assert b"--port" in command("inspect", "--port", inspector_port, status=1).stderr
