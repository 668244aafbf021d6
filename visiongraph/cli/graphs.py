"""`visiongraph graphs`."""

from ..errors import InputError


def graphs() -> None:
    """List the built-in graphs and their parameters."""
    from ..graph.catalog import installed_graphs
    from ..graph.file import read_graph_file
    from ..graph.located import bare
    from ..node.reference import aligned

    rows = []
    for name, path in installed_graphs().items():
        try:
            file = read_graph_file(path, [])
        except InputError:
            rows.append((name, f"Broken: see `visiongraph check {name}`."))
            continue
        rows.append((name, " ".join(file.description.split())))
        if file.params:
            values = (f"{key}={item.text or bare(item)}" for key, item in file.params.items())
            rows.append(("", f"  --set {', '.join(values)}"))
    print(aligned(rows))
