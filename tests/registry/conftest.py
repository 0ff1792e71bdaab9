import pytest

from elroi_registry import Registry


@pytest.fixture
def book(tmp_path):
    """An empty registry at the path that the `cli` fixture uses by default."""
    with Registry.create(tmp_path / "elroi.db") as registry:
        yield registry
