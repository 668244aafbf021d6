"""A time that the user gives: in seconds, or as the report shows it."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator, Field


def _from_a_clock(value: Any) -> Any:
    """Convert a time such as 1:05.2 to seconds, and pass any other value through."""
    clock = re.fullmatch(r"(\d{1,6}):(\d\d(?:\.\d*)?)", value) if isinstance(value, str) else None
    return 60 * int(clock[1]) + float(clock[2]) if clock else value


Seconds = Annotated[float, Field(ge=0), BeforeValidator(_from_a_clock)]
