"""Groups a command's arguments and options under the titles of their help panels."""

from typing import Any

from typer.core import TyperCommand


def panels_of(params: list[Any]) -> dict[str, list[Any]]:
    """Group the parameters by panel. Those that name none come first, as in Typer's own help."""
    panels: dict[str, list[Any]] = {"Arguments": [], "Options": []}
    for param in params:
        usual = "Options" if param.param_type_name == "option" else "Arguments"
        panels.setdefault(getattr(param, "rich_help_panel", None) or usual, []).append(param)
    return {title: members for title, members in panels.items() if members}


class PanelledCommand(TyperCommand):
    """Typer shows panels only in its Rich mode, which would also box and wrap error messages."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        for title, params in panels_of(self.get_params(ctx)).items():
            with formatter.section(title):
                formatter.write_dl([row for p in params if (row := p.get_help_record(ctx))])
