import os
from pathlib import Path

import pytest
from hypothesis import settings

# Unchecked, a kernel that reads past an array gets stray memory, and mostly still passes.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real runs and other people's results."""
    folder = os.environ.get("PEAKSIFT_TEST_DATA")
    if not folder:
        pytest.skip("set PEAKSIFT_TEST_DATA to the folder of reference data")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def analysed(tmp_path_factory):
    """The results folder of `support.reviewed`. A test that would change it takes a copy."""
    from support.reviewed import analyse

    return analyse(tmp_path_factory.mktemp("reviewed"))


def pytest_make_parametrize_id(val, argname):
    """Bytes may hold the time, as gzip's do, and all of xdist's workers must find the same ids."""
    return argname if isinstance(val, bytes) else None
