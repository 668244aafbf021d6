"""`visiongraph train`: a command for each installed recipe."""

from typing import Any

import typer
from typer.core import TyperGroup
from typer.main import get_command

from .exits import with_exit_codes
from .panels import PanelledCommand


class _Recipes(TyperGroup):
    """Imports a recipe only when it is run or listed, so that the other commands start quickly."""

    def list_commands(self, ctx: Any) -> list[str]:
        return sorted(_entries())

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in _entries():
            ctx.fail(
                f"There is no recipe '{cmd_name}'. Choose from: {', '.join(sorted(_entries()))}."
            )
        alone = typer.Typer(add_completion=False, rich_markup_mode=None)
        alone.command(cmd_name, cls=PanelledCommand)(with_exit_codes(_entries()[cmd_name].load()))
        return get_command(alone)


def _entries() -> dict[str, Any]:
    from importlib.metadata import entry_points

    return {entry.name: entry for entry in entry_points(group="visiongraph.trainers")}


app = typer.Typer(
    cls=_Recipes,
    help="Train a model on your own pictures.",
    no_args_is_help=True,
    subcommand_metavar="RECIPE ...",
)
