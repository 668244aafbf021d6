"""Feeds damaged files to each of our own parsers. Only an `InputError` may come of it.

`python -m benchmarks.robustness.fuzz SECONDS [PARSER...]` runs each for so long. The tests run a
few rounds. With NUMBA_BOUNDSCHECK=1, a kernel that reads out of bounds is a fault too.
"""

import io
import json
import logging
import random
import re
import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic
from typing import Any

import numpy as np

import visiongraph
from visiongraph import Image, InputError, run_node
from visiongraph.graph.catalog import installed_graphs
from visiongraph.labels import Context, read_detections, read_labels
from visiongraph.labels.convert import FORMATS, Conversion
from visiongraph.media.reading import Reading
from visiongraph.media.sequence import read_info
from visiongraph.runs.record import read_node_milliseconds
from visiongraph.scene import random_scene
from visiongraph.storage import records
from visiongraph.storage.cache import Store
from visiongraph.storage.recording import Recording
from visiongraph_nodes.detect import Cascade
from visiongraph_nodes.detect.cascade.opencv_file import stock_file
from visiongraph_nodes.models.file import SHIPPED

from ..support.common import ROOT

STORED = ROOT / "tests/stored/1"
_FEW_FRAMES = 300
_NUMBERS = "0 -1 1 2 3 19 24 25 255 32768 1e9 -1e9 2147483648 1e30 1e999 nan inf 0.5 1e-320"
_WORDS = [
    *_NUMBERS.split(),
    *[
        "[",
        "]",
        "{",
        "}",
        ",",
        ":",
        "&a",
        "*a",
        "<<:",
        "!",
        "$",
        "$x",
        "~",
        "'",
        '"',
        "|",
        ">",
        "null",
        "true",
        "previous(",
        ".",
        "..",
        "/",
        ";",
        "#",
        "<_>",
        "</_>",
        "é",
    ],
    *("", " ", "\n", "\t", "\0", "9" * 5000),
]
# For each shipped model: a graph that gives it work, and the parameters that name it.
MODEL_USES = {
    "people-edgelets": ("wu-nevatia", "model"),
    "part-masks": ("wu-nevatia", "people.masks", "motion/shift.masks", "model.masks"),
    "people-haar": ("parts/cascade-people-detector", "detect.model"),
    "faces-wavelets": ("verma", "model"),
    "skin-table": ("bhandarkar", "detector/skin.model"),
    "face-contours": ("bhandarkar", "motion/propose.templates", "motion/weigh.templates"),
}


def damaged(data: bytes, rng: random.Random) -> bytes:
    """With a few words, numbers, bytes or stretches changed."""
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, way = rng.randrange(len(data) + 1), rng.random()
        if way < 0.75:
            pattern, words = (
                (rb"-?[\d.]+", _NUMBERS.split()) if way < 0.4 else (rb"[\w.$]+|\W", _WORDS)
            )
            if found := re.compile(pattern).search(data, at):
                data = data[: found.start()] + rng.choice(words).encode() + data[found.end() :]
        elif way < 0.85:
            data = data[:at] + rng.randbytes(1) + data[at + 1 :]
        else:
            data = data[:at] + data[max(at + rng.randint(-60, 60), 0) :] * (way < 0.98)
    return data


def _written(path: Path, data: bytes) -> Path:
    path.write_bytes(data)
    return path


@cache
def _pictures() -> list[Any]:
    return list(random_scene(4, people=3, frames=40, size=(128, 96), fps=3))[10:16]


def graphs(folder: Path, rng: random.Random) -> None:
    source = rng.choice(list(installed_graphs().values()))
    visiongraph.load(_written(folder / "g.yaml", damaged(source.read_bytes(), rng)))


def labels(folder: Path, rng: random.Random) -> None:
    box = '<object id="0"><box xc="9" yc="9" w="4" h="6"/></object>'
    samples = [
        "1,1,5,5,9,20,1,1,0.5\n2,1,6,5,9,20,1,1,0.5\n2,2,30,5,9,20,0,7,1\n",
        "frame;id;x1;y1;x2;y2;score;class;e0\n1;1;1,5;2;8;9;0,9;cat;3\n2;1;2;2;9;9;1;dog;4\n",
        "10\t20\t30\t40\n11\t20\t30\t40\n",
        f'<dataset><frame number="0"><objectlist>{box}</objectlist></frame></dataset>',
    ]
    info = b"[Sequence]\nframeRate=7\nseqLength=9\nimWidth=40\nimHeight=30\nimDir=img1\n"
    path = _written(folder / "labels.txt", damaged(rng.choice(samples).encode(), rng))
    _written(folder / "seqinfo.ini", damaged(info, rng))
    if (way := rng.random()) < 0.2:
        read_info(folder)
    elif way < 0.6:
        read_detections(path)
    else:
        visiongraph.score(path, path)


@cache
def _other_formats() -> dict[str, bytes]:
    """Our own exports of a few frames, and an export of Label Studio."""
    keys = [
        {"frame": n, "x": n, "y": 9.5, "width": 9, "height": 20, "enabled": n < 5}
        for n in (1, 5, 7)
    ]
    region = {"sequence": keys, "labels": ["car"], "framesCount": 9, "duration": 0.9}
    files = {
        "studio.json": json.dumps([{"annotations": [{"result": [{"value": region}]}]}]).encode()
    }
    with TemporaryDirectory() as name:
        source = _written(
            Path(name, "in.csv"),
            b"frame,id,x,y,w,h,score,label\n1,1,5,5,9,9,.5,a\n3,1,6,5,9,9,1,a\n",
        )
        for kind in ("jsonl", "coco", "coco-results", "cvat", "yolo"):
            Conversion(source, Path(name, kind), kind, Reading((40, 30))).run()
        paths = (path for path in sorted(Path(name).rglob("*")) if path.is_file())
        return files | {path.relative_to(name).as_posix(): path.read_bytes() for path in paths}


def label_formats(folder: Path, rng: random.Random) -> None:
    """What is read must also be fit to be written."""
    chosen = rng.choice(list(files := _other_formats()))
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        _written(folder / name, damaged(data, rng) if name == chosen else data)
    source, context = folder / chosen.split("/")[0], Context(Reading((40, 30)))
    if read_labels(source, context, as_tracks=rng.random() < 0.5).about.length < _FEW_FRAMES:
        with TemporaryDirectory() as out:
            Conversion(source, Path(out, "out"), rng.choice(FORMATS), context.reading).run()


@cache
def _cascade_text(name: str) -> bytes:
    """Its first two stages, so that the damage falls where windows still get to."""
    text = re.sub(r"\s+", " ", stock_file(name).read_text())
    ends = [found.end() for found in re.finditer(r"</weakClassifiers> ?</_>|</next> ?</_>", text)]
    features = re.search(r"<features>(.*?</rects>.*?</_>){70}", text)
    rest = f"{features[0]}</features></cascade>" if features else "</cascade>"
    start = text[: ends[1]].replace(f"haarcascade_{name}", "cascade")
    return re.sub(r"<!--.*?-->", "", f"{start}</stages>{rest}</opencv_storage>").encode()


def cascades(folder: Path, rng: random.Random) -> None:
    text = _cascade_text(
        rng.choice(["frontalface_alt2", "upperbody", "license_plate_rus_16stages"])
    )
    path = _written(folder / "c.xml", damaged(text, rng))
    node = Cascade(model=str(path), profile=str(path))
    run_node(node, [{"image": Image(_pictures()[0].copy())}], size=(128, 96))


@cache
def _arrays(model: str) -> dict[str, Any]:
    with np.load(SHIPPED / f"{model}.npz") as arrays:
        return dict(arrays)


def _damaged_array(array: Any, rng: random.Random) -> Any:
    way = rng.random()
    if way < 0.25 or array.dtype.kind not in "iuf":
        flat = array.ravel()
        return rng.choice(
            [flat, flat[:0], array.T, array[None], flat[1:], np.atleast_1d(array)[:0]]
        )
    if way < 0.3:
        return np.zeros(array.shape, rng.choice(["f2", "i1", "u8", ">i4", "U1", "c8"]))
    limits = np.finfo(array.dtype) if array.dtype.kind == "f" else np.iinfo(array.dtype)
    values = [0, 1, limits.min, limits.max, array.min(), array.max(), min(limits.max, 1000)]
    changed = array.copy()
    places = slice(None) if way < 0.6 else [rng.randrange(array.size) for _ in range(3)]
    changed.flat[places] = rng.choice(values)
    return changed


def models(folder: Path, rng: random.Random) -> None:
    arrays, stream = _arrays(model := rng.choice(list(MODEL_USES))).copy(), io.BytesIO()
    name = rng.choice(list(arrays))
    np.savez(stream, **arrays | {name: _damaged_array(arrays[name], rng)})
    data = stream.getvalue()
    path = _written(folder / "m.npz", damaged(data, rng) if rng.random() < 0.15 else data)
    graph, *names = MODEL_USES[model]
    list(visiongraph.load(graph, dict.fromkeys(names, str(path))).run(_pictures(), workers=1))


def recordings(folder: Path, rng: random.Random) -> None:
    """Mostly with right checksums, so that the damage gets as far as the decoder."""
    source, stream = rng.choice(sorted((STORED / "run").glob("*.vgr"))), io.BytesIO()
    with source.open("rb") as file:
        (about, _), *rest = records.records(file, "")
    records.begin(stream, about)
    for plain, data in rest[-3:]:
        records.write_raw(stream, damaged(records.text_of(plain), rng), data)
    whole = stream.getvalue() if rng.random() < 0.8 else damaged(source.read_bytes(), rng)
    list(Recording(_written(folder / "r.vgr", whole)).samples(range(100)))


def cache_entries(folder: Path, rng: random.Random) -> None:
    """A damaged entry must not even be an error."""
    graph, store = visiongraph.load("motion"), Store(folder / "cache")

    def tracks() -> list[Any]:
        return [r["tracks"] for r in graph.run(STORED / "walk", cache=store.folder, workers=1)]

    expected = tracks()
    for path, _ in store.entries():
        _written(path, damaged(path.read_bytes(), rng))
        store.describe(path)
    try:
        assert tracks() == expected
    except InputError as error:
        raise AssertionError from error


def run_records(folder: Path, rng: random.Random) -> None:
    text = (STORED / "run/run.json").read_bytes()
    read_node_milliseconds(_written(folder / "run.json", damaged(text, rng)))


PARSERS: dict[str, Callable[[Path, random.Random], None]] = {
    parser.__name__: parser
    for parser in (
        graphs,
        labels,
        label_formats,
        cascades,
        models,
        recordings,
        cache_entries,
        run_records,
    )
}


def rounds(parser: str) -> Iterator[str]:
    """For ever, "read" or "refused". Any other fault is raised with its seed."""
    with TemporaryDirectory() as folder:
        for seed in count():
            try:
                with warnings.catch_warnings():
                    # Absurd numbers may overflow, as long as nothing fails.
                    warnings.simplefilter("ignore", RuntimeWarning)
                    PARSERS[parser](Path(folder), random.Random(seed))
            except InputError:
                yield "refused"
            except Exception as error:
                error.add_note(f"{parser}, with the seed {seed}")
                raise
            else:
                yield "read"


if __name__ == "__main__":
    logging.disable()
    for chosen in sys.argv[2:] or PARSERS:
        end, outcomes = monotonic() + float(sys.argv[1]), Counter[str]()
        for outcome in rounds(chosen):
            outcomes[outcome] += 1
            if monotonic() > end:
                break
        print(chosen, dict(outcomes), flush=True)
