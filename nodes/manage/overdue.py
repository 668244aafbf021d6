"""The limit on how long a young track is reported without a detection."""

from typing import Any

import numpy as np

from visiongraph import Param
from visiongraph.toolkit import Array

from .rules import Rule


def show_share_param() -> Any:
    doc = (
        "A track is reported without a detection for at most this share of the time for which it "
        "was detected. Raise it to trust young tracks more."
    )
    return Param(None, ge=0, doc=doc)


def is_overdue(waited: Array, seen_seconds: Array, share: float | None) -> Array:
    """Mark the tracks that have been undetected for more than a share of their seen time."""
    return np.zeros(len(waited), bool) if share is None else waited > share * seen_seconds


def overdue_rule(status: int, waited: Array, seen_seconds: Array, share: float | None) -> Rule:
    words = "unseen for {unseen_seconds:.2f} s, over show_share %g of its {seen_seconds:.2f} s seen"
    return Rule(status, is_overdue(waited, seen_seconds, share), words % (share or 0))
