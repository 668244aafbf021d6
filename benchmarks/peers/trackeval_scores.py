"""Prints TrackEval's scores as JSON: `trackeval_scores.py IOU TRUTH RESULT [TRUTH RESULT]...`."""

import json
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import trackeval

_QUIET = {"PRINT_CONFIG": False}
_SHARES = {n: n for n in ("HOTA", "DetA", "AssA", "MOTA", "MOTP", "IDF1")}
_SHARES |= {"precision": "CLR_Pr", "recall": "CLR_Re"}
_COUNTS = {"IDSW": "IDSW", "TP": "CLR_TP", "FP": "CLR_FP", "FN": "CLR_FN"}
_COUNTS |= {"mostly_tracked": "MT", "mostly_lost": "ML"}


def _prepared(truth: Path, result: Path) -> Any:
    # MOT17's labels have nine fields, with a class and a visibility.
    fields = len(truth.read_text().split("\n")[0].split(","))
    info = (truth.parents[1] / "seqinfo.ini").read_text()
    with TemporaryDirectory() as scratch:
        Path(scratch, "ours/data").mkdir(parents=True)
        shutil.copyfile(result, Path(scratch, "ours/data/sequence.txt"))
        settings = {
            "GT_LOC_FORMAT": str(truth),
            "TRACKERS_FOLDER": scratch,
            "BENCHMARK": "MOT17" if fields == 9 else "MOT15",
            "SKIP_SPLIT_FOL": True,
            "SEQ_INFO": {"sequence": int(info.split("seqLength=")[1].split()[0])},
        }
        dataset = trackeval.datasets.MotChallenge2DBox(settings | _QUIET)
        raw = dataset.get_raw_seq_data("ours", "sequence")
        return dataset.get_preprocessed_seq_data(raw, "pedestrian")


def _named(parts: list[dict[str, Any]]) -> dict[str, float]:
    found = {key: np.mean(value) for part in parts for key, value in part.items()}
    shares = {ours: 100 * float(found[theirs]) for ours, theirs in _SHARES.items()}
    return shares | {ours: float(found[theirs]) for ours, theirs in _COUNTS.items()}


def scores(iou: float, files: list[Path]) -> dict[str, Any]:
    kinds = trackeval.metrics.HOTA, trackeval.metrics.CLEAR, trackeval.metrics.Identity
    metrics = [kind({"THRESHOLD": iou, **_QUIET}) for kind in kinds]
    each = {}
    for truth, result in zip(files[::2], files[1::2], strict=True):
        data = _prepared(truth, result)
        each[truth.parents[1].name] = [metric.eval_sequence(data) for metric in metrics]
    pooled = [
        metric.combine_sequences({name: parts[i] for name, parts in each.items()})
        for i, metric in enumerate(metrics)
    ]
    return {**_named(pooled), "sequences": {name: _named(parts) for name, parts in each.items()}}


if __name__ == "__main__":
    print(json.dumps(scores(float(sys.argv[1]), list(map(Path, sys.argv[2:])))))
