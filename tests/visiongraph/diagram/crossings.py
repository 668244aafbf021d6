"""Finds the wires that run through a box or a title, from nothing but a diagram's SVG."""

import re
from xml.etree import ElementTree

import numpy as np

_T = np.linspace(0, 1, 200)[:, None]
_BEZIER = np.hstack([(1 - _T) ** 3, 3 * _T * (1 - _T) ** 2, 3 * _T**2 * (1 - _T), _T**3])
# A wire may touch the border of a box, where it starts or ends.
_BORDER = 2


def _points(text):
    return np.array(re.findall(r"(-?[\d.]+),(-?[\d.]+)", text), float)


def _lettering(text):
    """A line of text, with Arial's letters put into two widths."""
    x, y, size = (float(text.get(key)) for key in ("x", "y", "font-size"))
    width = sum(0.27 if letter in "fijlrtI ,.:/-[]()" else 0.54 for letter in text.text)
    return np.array([[x, y - 0.75 * size], [x + width * size, y + 0.2 * size]])


def crossings(svg):
    """List each wire's name with the words of what it runs through."""
    boxes, wires = [], []
    for group in ElementTree.fromstring(svg).findall(".//{*}g[@class]"):
        kind, texts = group.get("class").split()[0], group.findall(".//{*}text")
        paths = [_points(path.get("d")) for path in group.findall("{*}path")]
        if kind == "edge":
            curves = [_BEZIER @ p[n : n + 4] for p in paths for n in range(0, len(p) - 1, 3)]
            wires.append((group.findtext("{*}title"), np.vstack(curves)))
        elif kind == "node" and paths:
            corners = np.vstack(paths)
            words = " ".join(text.text for text in texts)
            boxes.append((words, corners.min(0) + _BORDER, corners.max(0) - _BORDER))
        elif kind in ("node", "cluster"):
            boxes += [(f"title {text.text}", *_lettering(text)) for text in texts]
    return [
        (wire, words)
        for wire, curve in wires
        for words, low, high in boxes
        if ((low < curve) & (curve < high)).all(1).any()
    ]
