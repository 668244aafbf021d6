"""The files in which a data set keeps the names of its classes."""

from pathlib import Path

import yaml

from ..errors import InputError
from ..text import read_text
from .rows import refusal

LISTS = "classes.txt", "obj.names", "labels.txt"
_YAML_FILES = "data.yaml", "dataset.yaml", "data.yml"
_MOST_BYTES = 2 * 10**6


def names_beside_mot(path: Path) -> dict[int, str]:
    """The class names in the `labels.txt` that CVAT writes beside `gt.txt`, counted from 1."""
    listing = path.with_name("labels.txt")
    if listing == path or not listing.is_file() or listing.stat().st_size > _MOST_BYTES:
        return {}
    names = _lines(listing)
    # A file called labels.txt may also hold boxes.
    is_boxes = any(sum(map(str.isdigit, name)) > len(name) / 2 > 3 for name in names)
    return {} if is_boxes else dict(enumerate(names, 1))


def names_around_yolo(folder: Path) -> dict[int, str]:
    for place in (folder.absolute(), *folder.absolute().parents[:2]):
        for name in _YAML_FILES:
            if (place / name).is_file():
                return _in_yaml(place / name)
        for name in LISTS[:2]:
            if (place / name).is_file():
                return dict(enumerate(_lines(place / name)))
    return {}


def _lines(path: Path) -> list[str]:
    return [line.strip() for line in read_text(path, _MOST_BYTES).split("\n") if line.strip()]


def _in_yaml(path: Path) -> dict[int, str]:
    # Text copied from a web page has no-break spaces, which YAML does not take for spaces.
    text = read_text(path, _MOST_BYTES).replace("\xa0", " ")
    try:
        # BaseLoader keeps every value a string, so a class called `no` does not become False.
        content = yaml.load(text, yaml.BaseLoader)
        names = content.get("names", [])
        pairs = names.items() if isinstance(names, dict) else enumerate(names)
        found = {int(number): name for number, name in pairs}
        if not isinstance(names, str) and all(isinstance(name, str) for name in found.values()):
            return found
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise refusal(path, line, f"not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, AttributeError, ValueError, RecursionError):
        pass
    raise InputError(f"{path} must be YAML with `names`, as a list or by number.")
