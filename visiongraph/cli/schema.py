"""`visiongraph schema`."""

import json


def schema() -> None:
    """Print a JSON Schema of graph files, for your editor."""
    from ..graph.schema import graph_schema

    print(json.dumps(graph_schema(), indent=2))
