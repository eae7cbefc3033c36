import os

import pytest

from tests.sources.provider import KEY, Server, running


@pytest.fixture
def server(monkeypatch):
    for name in list(os.environ):
        if name.lower().endswith("_proxy") or name.startswith("SSL_CERT_"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("NO_PROXY", "*")
    monkeypatch.setenv("FRED_API_KEY", KEY)
    with running(Server()) as started:
        yield started
