"""OpenID providers on loopback: a real one, and a mock for tokens that it would never issue."""

import json
import os
import shutil
import subprocess
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl

import httpx
import pytest
from joserfc import jwt
from joserfc.jwk import ECKey, KeySet

from tests.support.reference import ROOT

ROLES = {"reader": ["staff"], "analyst": ["economists"], "admin": ["operators"]}


class RealProvider:
    def __init__(self, issuer, url, secret):
        self.issuer, self.url, self.secret = issuer, url, secret

    def set(self, **changes):
        """See `world` in provider.mjs."""
        httpx.post(f"{self.issuer}/control", json=changes, trust_env=False, timeout=120)


@contextmanager
def real_provider():
    tools = ROOT / ".tools"
    if not (shutil.which("node") and (tools / "node_modules/oidc-provider").exists()):
        refuse = pytest.fail if os.environ.get("CI") else pytest.skip
        refuse("this needs npm's oidc-provider, which `make test` installs if there is npm")
    command = ["node", Path(__file__).with_name("provider.mjs"), tools]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        announced = next(line for line in process.stdout if line.startswith(b"{"))
        yield RealProvider(**json.loads(announced))


class MockProvider(ThreadingHTTPServer):
    """It checks nothing, and answers as its attributes say."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.issuer = f"http://127.0.0.1:{self.server_port}"
        self.key = ECKey.generate_key(auto_kid=True)
        self.reset()

    def reset(self):
        """Back to the answers of a sound provider."""
        self.sent = None
        self.answers = {
            "/.well-known/openid-configuration": {
                "issuer": self.issuer,
                "authorization_endpoint": f"{self.issuer}/authorize",
                "token_endpoint": f"{self.issuer}/token",
                "jwks_uri": f"{self.issuer}/keys",
                "userinfo_endpoint": f"{self.issuer}/user",
                "token_endpoint_auth_methods_supported": ["client_secret_post"],
            },
            "/keys": KeySet([self.key]).as_dict(private=False),
            "/user": {"sub": "a1"},
        }

    def token(self, claims, key=None, algorithm="ES256"):
        now = int(time.time())
        sound = {"iss": self.issuer, "aud": "cycle", "sub": "a1", "iat": now, "exp": now + 300}
        stated = {name: value for name, value in (sound | claims).items() if value is not None}
        return jwt.encode({"alg": algorithm, "kid": self.key.kid}, stated, key or self.key)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        answer = self.server.answers.get(self.path)
        body = answer if isinstance(answer, bytes) else json.dumps(answer).encode()
        self.send_response(503 if answer is None else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.sent = dict(parse_qsl(body.decode()))
        self.do_GET()

    def log_message(self, *_):
        pass


@contextmanager
def mock_provider():
    with MockProvider() as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.05,))
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()
