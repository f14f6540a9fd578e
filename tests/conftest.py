import pytest
from hypothesis import HealthCheck, settings

from tests.support.needs import SHARED_DATA, absent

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
