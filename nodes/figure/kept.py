"""The ids of the faces that are left clear."""

from typing import Annotated, Any

from pydantic import Field

from visiongraph import Param

# Strict, so that `true` is not taken for the id 1.
KeptIds = list[Annotated[int, Field(strict=True, gt=0, lt=2**53)]]


def keep_param() -> Any:
    return Param(
        [], doc="The ids, from an earlier run, of the tracks that are left uncovered, as in [1, 4]."
    )
