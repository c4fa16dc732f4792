"""Records which C functions the tests reach, for test_interface.py, which runs last."""

import pytest
from akquad import _library

REACHED = set()


@pytest.fixture(autouse=True)
def reached(monkeypatch):
    def function(name, original=_library.function):
        REACHED.add(name)
        return original(name)

    for module in ("akquad._library", "akquad._call", "akquad.status"):
        monkeypatch.setattr(f"{module}.function", function)
    return REACHED


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: item.path.name == "test_interface.py")
