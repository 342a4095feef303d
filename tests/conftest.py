import matplotlib
import pytest
from hypothesis import settings

from helpers import REFERENCE

matplotlib.use("Agg")
settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")


@pytest.fixture
def reference():
    if not (REFERENCE / "check.py").exists():
        pytest.skip("the reference trials belong to their authors and are not in ../shared/reference")
    return REFERENCE


@pytest.fixture(autouse=True)
def close_figures():
    yield
    from matplotlib import pyplot

    pyplot.close("all")
