"""Feeds and webhooks behind proxies and private certificates, all on loopback."""

import base64
import socket
import ssl
import subprocess
import sys
from socketserver import StreamRequestHandler, ThreadingTCPServer

import httpx
import pytest
import standardwebhooks
import trustme

from conjuncture.core.errors import InputError, UnavailableError
from conjuncture.jobs import webhooks
from conjuncture.jobs.config import Webhook
from conjuncture.sources import network
from tests.sources.provider import CSV, Answer, Server, running

SECRET = base64.b64encode(b"twenty-four bytes of key").decode()


@pytest.fixture(params=["feed", "webhook"])
def send(request, monkeypatch):
    """Makes one request of a server, as a feed or as a webhook."""
    monkeypatch.setenv("HOOK_SECRET", "a secret")

    def fetch(server):
        server.answers(Answer(CSV))
        assert server.poll(retries=0)

    return fetch if request.param == "feed" else notify


def notify(server):
    server.answers(Answer())
    hook = Webhook(url=f"{server.url}/hook", secret_env="HOOK_SECRET")
    assert webhooks.deliver("desk", hook, {"id": "1", "body": {"type": "test"}}) == {"status": 200}


@pytest.fixture
def proxy(server, monkeypatch):
    with running(Server()) as started:
        started.answers(Answer(CSV))
        monkeypatch.setenv("HTTP_PROXY", started.url)
        yield started


@pytest.mark.parametrize(
    ("exceptions", "direct"),
    [("fd00::/8,127.0.0.0/8", True), ("fd00::/8, ::1, 10.0.0.0/8, [nonsense", False)],
)
def test_a_range_in_no_proxy_decides_the_route(
    server, proxy, send, monkeypatch, exceptions, direct
):
    monkeypatch.setenv("NO_PROXY", exceptions)
    send(server)
    assert (len(server.requests), len(proxy.requests)) == (direct, not direct)


@pytest.mark.parametrize(
    ("entry", "covered", "other"),
    [
        ("10.0.0.0/8", "10.20.30.40", "11.0.0.1"),
        ("fd00::/8", "[fd12::1]", "[fe80::1]"),
        ("[fd00::]/8", "[fd12::1]", "10.0.0.1"),
        ("::1", "[::1]:8000", "[::2]"),
        ("bank.example", "data.bank.example", "otherbank.example"),
        (".bank.example", "data.bank.example", "bank.example.test"),
        ("*.BANK.example", "data.bank.example", "otherbank.example"),
        ("bank.example:8080", "bank.example:8080", "bank.example"),
    ],
)
def test_which_addresses_an_entry_of_no_proxy_covers(proxy, monkeypatch, entry, covered, other):
    monkeypatch.setenv("NO_PROXY", f"localhost, {entry}")
    routes = [network.proxy_setting(httpx.URL(f"http://{host}/")) for host in (covered, other)]
    assert routes == [None, "http"]


class Socks(StreamRequestHandler):
    """Carries one request to the test's server, and notes the port that was asked for."""

    def handle(self):
        self.rfile.read(self.rfile.read(2)[1])
        self.wfile.write(b"\5\0")
        self.server.ports.append(int.from_bytes(self.rfile.read(10)[-2:]))
        self.wfile.write(b"\5\0\0\1" + bytes(6))
        with socket.create_connection(self.server.target) as onward:
            head = b"".join(iter(self.rfile.readline, b"\r\n")).lower()
            length = head.partition(b"content-length: ")[2].partition(b"\r")[0]
            onward.sendall(head[:4].upper() + head[4:].replace(b" http/1", b" HTTP/1") + b"\r\n")
            onward.sendall(self.rfile.read(int(length or 0)))
            self.wfile.write(b"".join(iter(lambda: onward.recv(4096), b"")))


@pytest.mark.parametrize("scheme", ["socks5", "socks5h", "socks"])
def test_a_socks_proxy_carries_the_request(server, send, monkeypatch, scheme):
    with running(ThreadingTCPServer(("127.0.0.1", 0), Socks)) as socks:
        socks.target, socks.ports = server.server_address, []
        monkeypatch.setenv("ALL_PROXY", f"{scheme}://127.0.0.1:{socks.server_address[1]}")
        monkeypatch.delenv("NO_PROXY")
        send(server)
    assert (socks.ports, len(server.requests)) == ([server.server_port], 1)


def test_a_silent_socks_proxy_times_out(server, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv("ALL_PROXY", f"socks5://127.0.0.1:{silent.getsockname()[1]}")
        monkeypatch.delenv("NO_PROXY")
        with pytest.raises(UnavailableError, match="does not answer in SOCKS5"):
            server.poll(retries=0, timeout_seconds=0.2)


def test_a_proxy_that_wants_a_login_says_so(server, proxy, monkeypatch):
    monkeypatch.delenv("NO_PROXY")
    proxy.answers(Answer(status=407))
    with pytest.raises(InputError, match="the proxy wants a login"):
        server.poll()


def test_a_faulty_proxy_is_named_without_its_password(server, send, monkeypatch):
    monkeypatch.setenv("ALL_PROXY", f"socks4://me:hush@127.0.0.1:{server.server_port}")
    send(server)
    server.state = {}
    monkeypatch.delenv("NO_PROXY")
    with pytest.raises(UnavailableError, match="ALL_PROXY is not the address") as caught:
        send(server)
    assert "hush" not in str(caught.value)


@pytest.fixture
def private(server, tmp_path):
    """A server whose certificate comes from the bank's own authority."""
    authority, context, secure = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), Server()
    authority.issue_cert("127.0.0.1").configure_cert(context)
    secure.socket = context.wrap_socket(secure.socket, server_side=True)
    secure.url, secure.authority = secure.url.replace("http", "https"), tmp_path / "bank.pem"
    authority.cert_pem.write_to_path(secure.authority)
    with running(secure):
        yield secure


def test_a_private_authority_is_trusted_only_once_it_is_named(private, send, monkeypatch):
    with pytest.raises(UnavailableError, match="certificate"):
        send(private)
    monkeypatch.setenv("SSL_CERT_FILE", str(private.authority))
    send(private)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems keep their store elsewhere")
def test_the_systems_store_is_trusted(private):
    """OpenSSL learns where the store is from the environment, so only it may see that setting."""
    private.answers(Answer(CSV))
    code = f"""
import os
from conjuncture.sources import network
os.putenv("SSL_CERT_FILE", {str(private.authority)!r})
assert "SSL_CERT_FILE" not in os.environ
network.client(5).get({private.url!r}).raise_for_status()
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_mistyped_certificate_file_is_named_and_stops_only_https(
    server, private, send, monkeypatch, tmp_path
):
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "absent.pem"))
    send(server)
    with pytest.raises(UnavailableError, match=r"SSL_CERT_FILE names .*absent\.pem"):
        send(private)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [(f"whsec_{SECRET}", f"whsec_{SECRET}"), ("twenty-four bytes of key", SECRET)],
)
def test_the_official_library_verifies_a_webhook(server, monkeypatch, ours, theirs):
    monkeypatch.setenv("HOOK_SECRET", ours)
    notify(server)
    (sent,) = server.requests
    verified = standardwebhooks.Webhook(theirs).verify(sent.body, dict(sent.headers))
    assert verified == {"type": "test"}
