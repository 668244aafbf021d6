"""Prints the manual's page of commands, from the same texts as `--help`."""

import inspect
from collections.abc import Iterator
from typing import Any

from typer.main import get_command

from visiongraph.cli.app import app
from visiongraph.cli.panels import panels_of
from visiongraph.node.reference import markdown_table


def _row(param: Any) -> tuple[str, str]:
    is_option = param.param_type_name == "option"
    words = [", ".join(param.opts) * is_option, param.metavar or ""]
    has_default = is_option and param.default is not None and not param.is_flag
    default = f" Default: {param.default}." * (has_default and param.default not in ("", 0))
    return f"`{' '.join(words).strip()}`", f"{param.help}{default}"


def _sections(name: str, command: Any) -> Iterator[str]:
    yield f"## {name}"
    yield inspect.cleandoc(command.help)
    for title, params in panels_of(command.params).items():
        yield markdown_table([(title, "Meaning"), *map(_row, params)])
    yield from _subcommands(f"{name} ", command)


def _subcommands(prefix: str, group: Any) -> Iterator[str]:
    for name in group.list_commands(None) if hasattr(group, "list_commands") else ():
        yield from _sections(prefix + name, group.get_command(None, name))


def page() -> str:
    opening = "Each of these follows the word `visiongraph`. `make docs` generates this page."
    return "\n\n".join(["# Commands", opening, *_subcommands("", get_command(app))]) + "\n"


if __name__ == "__main__":
    print(page(), end="")
