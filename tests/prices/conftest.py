import pytest

from support.price_services import price_services


@pytest.fixture
def services(monkeypatch):
    with price_services() as server:
        for name, text in server.environment.items():
            monkeypatch.setenv(name, text)
        yield server
