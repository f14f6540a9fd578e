"""Things outside the checkout that some tests need. Without one, a test skips, or fails when CI=true."""

import os
import shutil
from pathlib import Path

import pytest

SHARED_DATA = Path(__file__).resolve().parents[3] / "shared" / "data"


def absent(what):
    if os.environ.get("CI") == "true":
        pytest.fail(f"{what} is required when CI=true", pytrace=False)
    pytest.skip(f"needs {what}")


def program(name):
    return shutil.which(name) or absent(f"the program {name}")
