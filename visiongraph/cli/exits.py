"""How a command ends: 2 for a user's mistake, 1 for a failure, 130 for Ctrl-C."""

import logging
import sys
import traceback
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import typer

from ..errors import ContractError, GraphError, InputError, NodeError, log

_FRAMEWORK = Path(__file__).parents[1]


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(f"warning: {record.getMessage()}", file=sys.stderr)


def with_exit_codes(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def guarded(**arguments: Any) -> None:
        handler = _Warnings()
        log.addHandler(handler)
        try:
            command(**arguments)
        except InputError as error:
            report_mistake(error)
            raise typer.Exit(2) from None
        except NodeError as error:
            print(f"{_node_traceback(error.__cause__)}error: {error}", file=sys.stderr)
            raise typer.Exit(1) from None
        except BrokenPipeError:
            raise
        except OSError as error:
            print(f"error: {error}", file=sys.stderr)
            raise typer.Exit(1) from None
        except KeyboardInterrupt:
            print("Interrupted.", file=sys.stderr)
            raise typer.Exit(130) from None
        finally:
            log.removeHandler(handler)

    return guarded


def report_mistake(error: InputError) -> None:
    print(error if isinstance(error, GraphError) else f"error: {error}", file=sys.stderr)


def _node_traceback(cause: BaseException | None) -> str:
    """Format the traceback of a node's failure, without the framework's frames."""
    if cause is None or isinstance(cause, ContractError | InputError):
        return ""
    frames = traceback.extract_tb(cause.__traceback__)
    outside = [frame for frame in frames if not Path(frame.filename).is_relative_to(_FRAMEWORK)]
    return "".join(traceback.format_list(outside))
