"""What a node has found out about the whole run, for the report and the summary."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Finding:
    """One section of the report. `Node.add_to_report` explains the fields."""

    title: str
    text: str
    rows: Sequence[Mapping[str, object]]
    picture: Path | None
    in_summary: bool

    @property
    def header(self) -> list[str]:
        return list(dict.fromkeys(name for row in self.rows for name in row))
