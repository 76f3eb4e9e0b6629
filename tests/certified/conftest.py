import pytest

from exactkde.certified.balls import working_precision


@pytest.fixture
def high_precision():
    """Far above that of the code under test, so that the test's own balls stand for the truth."""
    with working_precision(1600):
        yield
