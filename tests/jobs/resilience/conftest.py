import pytest

from tests.support.smtp import MailServer


@pytest.fixture
def server():
    with MailServer() as running:
        yield running


@pytest.fixture
def each_database(database_url, monkeypatch):
    """Points almwatch at an empty database of each kind."""
    monkeypatch.setenv("ALMWATCH_DATABASE_URL", database_url)


@pytest.fixture
def on_postgres(postgres, monkeypatch):
    monkeypatch.setenv("ALMWATCH_DATABASE_URL", postgres.new_database())
