import os
from pathlib import Path

import pytest
from hypothesis import settings

REPO = Path(__file__).parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of public recordings and tables."""
    folder = Path(os.environ.get("DASWEB_SHARED", REPO.parent / "shared")).resolve() / "data"
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"no real data at {folder}; set DASWEB_SHARED")
    return folder
