"""Write the generated parts of the docs: the list of commands and the figures. Run it with `make docs`."""

import contextlib
import re
import shutil
import sys
import tempfile
from pathlib import Path

import typer

from elroi_cli._app import app, run

DOCS = Path(__file__).parent


def _sections(command, path):
    context = typer.Context(command, info_name=path, terminal_width=116, max_content_width=116)
    if children := getattr(command, "commands", None):
        for name, child in children.items():
            yield from _sections(child, f"{path} {name}")
    else:
        yield f"## {path.partition(' ')[2]}\n\n```text\n{command.get_help(context)}\n```\n"


def command_reference():
    introduction = (
        "# Commands\n\nGenerated from the command line by `make docs`. "
        "[Scripting](scripting.md) gives the exit codes and JSON keys.\n"
    )
    return "\n".join([introduction, *_sections(typer.main.get_command(app), "elroi-codes")])


def draw_tutorial():
    """Run the tutorial's code, which saves its own figures."""
    code = re.findall(r"^```python\n(.*?)^```", (DOCS / "tutorial.md").read_text(), re.MULTILINE | re.DOTALL)
    with contextlib.chdir(DOCS / "tutorial"):
        exec("\n".join(code), {})


if __name__ == "__main__":
    (DOCS / "commands.md").write_text(command_reference())
    if sys.argv[1:] == ["references"]:  # The figures take minutes.
        sys.exit()
    draw_tutorial()
    run(["tradeoff", "--verify", "--plot", str(DOCS / "weight.png"), "--force"])
    run(["compare", "--seconds", "30", "--plot", str(DOCS / "capacity.png"), "--force"])
    run(["error-rate", "--seed", "1", "--plot", str(DOCS / "error-rates.png"), "--force"])
    run(["link", "--plot", str(DOCS / "link.png"), "--force"])
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        run(["demo"])
        for name in ("decode.png", "passes.png"):
            shutil.copy(f"elroi-demo/{name}", DOCS)
