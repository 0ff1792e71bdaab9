from pathlib import Path

import pytest


@pytest.fixture
def assign(book, cli):
    def run(content, *flags):
        Path("list").write_text(content)
        return cli("registry assign --from list --json", *flags)

    return run
