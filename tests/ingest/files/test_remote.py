"""URLs, against an S3 mock and a web server that these tests start on loopback."""

import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from lotgate.base.text import without_secrets
from tests.support import codes, run, totals

LOG = b"lot,time,status\nA,10,S\n"
CONFIG = '[plans.p]\nkind = "demonstration"\ngoal = 1\n'


@pytest.fixture(scope="module")
def web():
    pytest.importorskip("aiohttp")

    class Handler(BaseHTTPRequestHandler):
        def do_HEAD(self):
            self.send_response(403 if "shut" in self.path else 200)
            self.send_header("Content-Length", str(len(LOG)))
            self.end_headers()

        def do_GET(self):
            self.do_HEAD()
            self.wfile.write(LOG)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.parametrize("url", ["http://{}/log.csv?sig=SECRET/x=SECRET", "http://me:SECRET@SECRET@{}/log.csv"])
def test_no_output_holds_a_secret(web, cli, write, url):
    url = url.format(web)
    outputs = [cli(f"audit {url} --summary s.md --config", write(CONFIG, "c.toml")), cli(f"check {url} --json")]
    outputs += [cli(f"init --from {url}"), cli(f"check {url.replace('log', 'shut')}")]
    assert [one.status for one in outputs] == [0, 0, 0, 2]
    written = [path.read_bytes().decode("latin-1") for path in Path().rglob("*.*")]
    assert len(written) >= 10
    assert not [text for text in (*written, *(one.out + one.err for one in outputs)) if "SECRET" in text]


@pytest.mark.parametrize(
    ("url", "public"),
    [
        ("ftp://me:a/b@c?d@host/x.csv", "ftp://host/x.csv"),
        ("https://host:8443/a@b.csv?sig=1/2#3", "https://host:8443/a@b.csv"),
        ("s3://bucket/day?/x.csv", "s3://bucket/day?/x.csv"),
        ("zip://x.csv::s3://key:secret@bucket/a.zip", "zip://x.csv::s3://bucket/a.zip"),
        ("logs/a@b?.csv", "logs/a@b?.csv"),
    ],
)
def test_what_a_url_keeps(url, public):
    assert without_secrets(url) == public


def test_a_refusal_by_the_server_is_named(web, cli):
    result = cli(f"check http://{web}/shut.csv")
    assert result.status == 2
    assert "HTTP 403" in result.err


@pytest.fixture(scope="module")
def s3_address():
    server = pytest.importorskip("moto.server").ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    yield "http://{}:{}".format(*server.get_host_and_port())
    server.stop()


@pytest.fixture
def s3(s3_address, monkeypatch, tmp_path):
    """The client is told to look nowhere but at the mock, for credentials as for files."""
    s3fs = pytest.importorskip("s3fs")
    for name, value in {
        "ENDPOINT_URL": s3_address,
        "ACCESS_KEY_ID": "test",
        "SECRET_ACCESS_KEY": "test",
        "DEFAULT_REGION": "us-east-1",
        "EC2_METADATA_DISABLED": "true",
        "MAX_ATTEMPTS": "1",
        "CONFIG_FILE": str(tmp_path / "none"),
        "SHARED_CREDENTIALS_FILE": str(tmp_path / "none"),
    }.items():
        monkeypatch.setenv(f"AWS_{name}", value)
    for name in (
        "PROFILE",
        "WEB_IDENTITY_TOKEN_FILE",
        *(f"CONTAINER_CREDENTIALS_{one}_URI" for one in ("RELATIVE", "FULL")),
    ):
        monkeypatch.delenv(f"AWS_{name}", raising=False)
    monkeypatch.setattr(s3fs.S3FileSystem, "retries", 1)
    system = s3fs.S3FileSystem(skip_instance_cache=True)
    system.call_s3("create_bucket", Bucket="lab")
    for key in ("logs/", "logs/lot=A/", "logs/old_$folder$", "logs/lot=A/1.csv", "logs/lot=B/1.csv"):
        system.call_s3("put_object", Bucket="lab", Key=key, Body=b"time,status\n10,S\n" if "csv" in key else b"")
    # A client is slow to make, so a test reuses its own. It must not inherit another test's endpoint or credentials.
    s3fs.S3FileSystem.clear_instance_cache()
    yield
    s3fs.S3FileSystem.clear_instance_cache()


@pytest.mark.long
@pytest.mark.parametrize("logs", ["s3://lab/logs", "s3://lab/logs/", "s3://lab", "s3://lab/logs/*/*.csv"])
def test_the_markers_of_folders_draw_no_warning(s3, logs):
    result = run(logs)
    assert (totals(result), codes(result)) == ({"A": (1, 0, 10), "B": (1, 0, 10)}, set())


@pytest.mark.parametrize("logs", ["s3://lab/logs", "s3://lab/logs/*/*.csv"])
def test_missing_credentials_are_named(s3, cli, monkeypatch, logs):
    monkeypatch.delenv("AWS_ACCESS_KEY_ID")
    monkeypatch.delenv("AWS_SECRET_ACCESS_KEY")
    result = cli("check", logs)
    assert (result.status, "no credentials" in result.err) == (2, True)


def test_a_dead_endpoint_is_named(s3, cli, monkeypatch):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{unanswered.getsockname()[1]}")
        result = cli("check s3://lab/logs")
    assert (result.status, "no connection" in result.err) == (2, True)
