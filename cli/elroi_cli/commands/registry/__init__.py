"""The `registry` commands."""

import typer

from ..._help import add_command
from . import _files, _intake, _mending, _queries, _site

app = typer.Typer(rich_markup_mode=None, no_args_is_help=True, help="Keep the record of which object carries which ID.")

for _command in (
    _files.init,
    _intake.assign,
    _intake.import_file,
    _queries.list_entries,
    _queries.show,
    _queries.lookup,
    _intake.update,
    _mending.retire,
    _mending.void,
    _mending.reinstate,
    _queries.history,
    _files.check,
    _files.export,
    _files.backup,
    _files.resume,
    _site.publish,
    _site.pull,
):
    add_command(app, _command, _command.__name__.partition("_")[0])
