import pytest

from tests.support import reports
from tests.support.browser import chromium
from tests.support.dashboard import refreshed


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="session")
def company(tmp_path_factory):
    """To be read, never changed."""
    sample = reports.company(tmp_path_factory.mktemp("company"))
    refreshed(sample)
    return sample
