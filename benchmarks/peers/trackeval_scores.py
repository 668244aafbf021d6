"""Prints TrackEval's scores as JSON: `trackeval_scores.py TRUTH RESULT`."""

import json
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import trackeval


def scores(truth: Path, result: Path) -> dict[str, float]:
    labels = np.loadtxt(truth, delimiter=",", ndmin=2)
    # MOT17's labels have nine fields, with a class and a visibility.
    benchmark = "MOT17" if labels.shape[1] == 9 else "MOT15"
    info = (truth.parents[1] / "seqinfo.ini").read_text()
    length = int(info.split("seqLength=")[1].split()[0])
    quiet = {"PRINT_CONFIG": False}
    with TemporaryDirectory() as scratch:
        Path(scratch, "ours/data").mkdir(parents=True)
        shutil.copyfile(result, Path(scratch, "ours/data/sequence.txt"))
        dataset = trackeval.datasets.MotChallenge2DBox(
            {
                "GT_LOC_FORMAT": str(truth),
                "TRACKERS_FOLDER": scratch,
                "BENCHMARK": benchmark,
                "SKIP_SPLIT_FOL": True,
                "SEQ_INFO": {"sequence": length},
                **quiet,
            }
        )
        data = dataset.get_preprocessed_seq_data(
            dataset.get_raw_seq_data("ours", "sequence"), "pedestrian"
        )
    found: dict[str, float] = {}
    for metric in (trackeval.metrics.HOTA, trackeval.metrics.CLEAR, trackeval.metrics.Identity):
        found |= metric(dict(quiet)).eval_sequence(data)
    return {name: 100 * float(np.mean(found[name])) for name in ("HOTA", "MOTA", "IDF1")}


if __name__ == "__main__":
    print(json.dumps(scores(*map(Path, sys.argv[1:]))))
