import shutil

import pytest
from hypothesis import HealthCheck, settings

from monitor.store.database import Database
from monitor.store.schema import prepare
from tests.support.needs import SHARED_DATA, absent
from tests.support.postgres import Postgres

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real curves and insurers' data, beside the checkout."""
    return SHARED_DATA if SHARED_DATA.is_dir() else absent("../shared/data")


@pytest.fixture(scope="session", autouse=True)
def _no_real_servers():
    """A developer's own database and mail server are never a test's."""
    with pytest.MonkeyPatch.context() as patch:
        for name in ("ALMWATCH_DATABASE_URL", "ALMWATCH_SMTP_URL"):
            patch.delenv(name, raising=False)
        yield


@pytest.fixture(scope="session")
def postgres():
    server = Postgres()
    server.start()
    yield server
    server.stop()
    shutil.rmtree(server.folder)


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    """An empty database of each kind."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path / 'almwatch.db'}"
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def database(database_url, tmp_path):
    """A database of each kind, with the schema and no rows."""
    opened = Database(database_url, tmp_path)
    prepare(opened)
    yield opened
    opened.close()
