"""Puts the commands together."""

from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from ..errors import without_passwords
from . import (
    cache,
    check,
    compare,
    convert,
    demo,
    draw,
    eval,
    explain,
    graphs,
    models,
    new,
    nodes,
    run,
    schema,
    studio,
    sweep,
    train,
)
from .exits import with_exit_codes
from .panels import PanelledCommand


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except Exception as error:
            # Typer's complaint about a command or an argument repeats it, and it may be an address.
            if isinstance(message := vars(error).get("message"), str):
                vars(error)["message"] = without_passwords(message)
            raise


app = typer.Typer(
    cls=_Commands,
    help="Vision pipelines as graphs of typed nodes. Try `visiongraph demo`.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    run.run,
    studio.studio,
    eval.eval,
    explain.explain,
    convert.convert,
    sweep.sweep,
    compare.compare,
    cache.cache,
    check.check,
    draw.draw,
    nodes.nodes,
    graphs.graphs,
    schema.schema,
    demo.demo,
):
    app.command(cls=PanelledCommand)(with_exit_codes(command))

new_app = typer.Typer(help="Start a node or a graph of your own.", no_args_is_help=True)
new_app.command()(with_exit_codes(new.node))
new_app.command()(with_exit_codes(new.graph))
app.add_typer(new_app, name="new")
models_app = typer.Typer(invoke_without_command=True)
models_app.callback()(with_exit_codes(models.models))
models_app.command()(with_exit_codes(models.get))
app.add_typer(models_app, name="models")
app.add_typer(train.app, name="train")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print("visiongraph", version("visiongraph-dataflow"))
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass
