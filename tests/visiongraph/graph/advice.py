"""Does what a message says, as a user would, and with no knowledge of how it was made."""

import re
from pathlib import Path

import yaml


def follow(message, file):
    """Change the file as told. Gives the graph to use next, and the options to add."""
    if found := re.search(r"To mend it, add (--set .*)\.", message):
        return file, found[1].split()
    if "To mend it, save these lines" in message:
        Path("saved.yaml").write_text(_lines(message, "extends:"))
        return "saved.yaml", []
    text = Path(file).read_text()
    if "To mend it, put these nodes" in message:
        graph = yaml.safe_load(text)
        graph["nodes"] = graph.get("nodes", {}) | yaml.safe_load(_lines(message, "nodes:"))["nodes"]
        text = yaml.safe_dump(graph, sort_keys=False)
    elif found := re.search(r"the result, add `(.*)`", message):
        text += f"\n{found[1]}"
    elif found := re.search(r":(\d+):(\d+): .*Did you mean '(.*)'\?", message):
        lines, row, column = text.splitlines(), int(found[1]) - 1, int(found[2]) - 1
        lines[row] = lines[row][:column] + re.sub(
            r"[\w./-]+", found[3], lines[row][column:], count=1
        )
        text = "\n".join(lines)
    else:
        raise AssertionError(f"no advice in: {message}")
    Path(file).write_text(text)
    return file, []


def _lines(message, first):
    return re.search(rf"^{first}.*\n(?:(?:nodes:|  .*)\n?)*", message, re.M)[0]
