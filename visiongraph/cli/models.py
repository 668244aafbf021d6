"""`visiongraph models`."""

from typing import Annotated

import typer

from ..errors import InputError, suggest


def models(context: typer.Context) -> None:
    """List the models that have a name, or download them.

    VISIONGRAPH_MODELS sets their folder, and VISIONGRAPH_OFFLINE=1 forbids downloads.
    """
    if context.invoked_subcommand:
        return
    from ..models import catalogue, local_file, models_folder
    from ..node.reference import aligned
    from ..paths import is_file

    rows = [("name", "task", "size", "licence", "here")]
    for name, known in catalogue().items():
        here = "yes" if is_file(local_file(name)) else "no"
        rows.append((name, known.task, f"{known.size / 1e6:.1f} MB", known.licence, here))
    print(f"{aligned(rows)}\n\nThey are kept in {models_folder()}")
    print("A run downloads what it needs. To do that now: visiongraph models get NAME")


def get(
    names: Annotated[list[str], typer.Argument(metavar="NAME...", help="From the list of models.")],
) -> None:
    """Download models now, so that a later run needs no network."""
    from ..models import ModelName, catalogue, model_file
    from .progress import progress

    for name in names:
        if name not in catalogue():
            raise InputError(f"there is no model '{name}'. {suggest(name, catalogue())}")
    for name in names:
        with progress("models", "files"):
            path = model_file(ModelName(name))
        print(f"{name} is in {path}")
