import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from visiongraph import InputError, run_to_folder
from visiongraph.batch import pools

TIMES = "seconds", "node_seconds", "io_seconds", "origin"
TYPED = "--frames", ":12", "--set", "min_area=99", "--format", "csv", "--tap", "blobs", "--clip"
KEYWORDS = {"frames": slice(12), "params": {"min_area": 99}, "formats": "csv", "taps": ["blobs"]}


def contents(top):
    """Each file's bytes. The pages and the summary hold times, so only their names count."""
    found = {}
    for path in (path for path in Path(top).rglob("*") if path.is_file()):
        content = None if path.suffix == ".html" or path.stem == "summary" else path.read_bytes()
        if path.name == "run.json":
            content = {key: value for key, value in json.loads(content).items() if key not in TIMES}
        found[path.relative_to(top).as_posix()] = content
    return found


@pytest.mark.parametrize("count", [1, 2])
def test_it_writes_the_commands_files_and_each_resumes_the_other(cli, sequence, count):
    sources = [sequence] * count
    command = "run", "motion", *sources, *TYPED, "--workers", 1, "--out"
    keywords = KEYWORDS | {"clip": True, "workers": 1}
    assert cli(*command, "typed").exit_code == 0
    sources = sources if count > 1 else sequence
    outcomes = run_to_folder("motion", sources, "called", **keywords)
    assert [(o.status, o.record["frames"]) for o in outcomes] == [("complete", 12)] * count
    expected = contents("typed")
    assert contents("called") == expected
    assert any(name.endswith("tracks.txt") and rows for name, rows in expected.items())

    assert ("complete already", "skipped")[count - 1] in cli(*command, "called", "--resume").stdout
    with pytest.raises(InputError, match="already holds a result"):
        run_to_folder("motion", sources, "typed", **keywords)
    skipped = run_to_folder("motion", sources, "typed", resume=True, **keywords)
    assert [outcome.status for outcome in skipped] == ["skipped"] * count
    (skipped[-1].folder / "tracks.txt").unlink()
    resumed = run_to_folder("motion", sources, "typed", resume=True, **keywords)
    assert [outcome.status for outcome in resumed] == ["skipped"] * (count - 1) + ["complete"]
    assert contents("typed") == expected


def test_a_bad_input_raises_alone_and_is_an_outcome_in_a_batch(here, sequence):
    with pytest.raises(InputError, match=r"gone\.mp4"):
        run_to_folder("motion", "gone.mp4")
    bad, good = run_to_folder("motion", ["gone.mp4", sequence], frames=slice(2), processes=1)
    assert (bad.status, bad.folder.name, "gone.mp4" in bad.error) == ("failed", "gone", True)
    assert (good.status, good.folder) == ("complete", Path("runs/motion-batch/walk"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"format": "csv"}, "Did you mean 'formats'"),
        ({"params": {"min_aera": 1}}, "Did you mean 'min_area'"),
        ({"params": {"tracker": lambda tracks: tracks}}, "Graph.save"),
        ({"graph": {"extends": "motion"}}, "Graph.save"),
        ({"sources": []}, "at least one source"),
        ({"processes": 0}, "1 or more"),
        ({"resume": True}, "needs --out"),
        ({"sources": 1.5}, "each as a path"),
        ({"params": ["min_area=1"]}, "params cannot be .* dictionary"),
        ({"fps": "fast"}, "fps cannot be 'fast'"),
        ({"size": "640x480"}, "size cannot be"),
        ({"out": 5}, "out cannot be"),
        ({"frames": slice(1.5)}, "must be a slice"),
    ],
)
def test_a_mistake_is_refused_before_anything_is_written(here, sequence, arguments, message):
    with pytest.raises(InputError, match=message):
        run_to_folder(**{"graph": "motion", "sources": sequence} | arguments)
    assert not list(here.iterdir())


def test_a_script_that_starts_processes_is_told_to_guard_its_call(here, sequence):
    # A worker that imports an unguarded script would start the batch again.
    Path("script.py").write_text(
        "import multiprocessing\n"
        "if __name__ == '__main__':\n"
        "    multiprocessing.get_context('spawn').Process().start()\n"
        "else:\n"
        "    import visiongraph\n"
        f"    visiongraph.run_to_folder('motion', {str(sequence)!r})\n"
    )
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert 'under `if __name__ == "__main__":`' in done.stderr
    assert not Path("runs").exists()


@pytest.mark.parametrize("where", ["processes=2", "processes=1, cluster='local'"])
def test_a_worker_that_cannot_start_is_not_blamed_on_memory(here, where):
    call = f"visiongraph.run_to_folder('motion', ['a.mp4', 'b.mp4'], {where})"
    Path("script.py").write_text(f"import visiongraph\n{call}\n")
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert "InputError: a worker process could not start" in done.stderr


def test_options_are_the_same_however_they_are_written(cli, sequence):
    numbers = {"seed": np.int64(1), "fps": np.float32(25), "frames": slice(np.int64(2))}
    numbers |= {"params": {"min_area": np.int64(99)}, "size": np.array([320, 240])}
    run_to_folder("motion", sequence, "out", pixel_aspect="16:11", video=False, **numbers)
    typed = "--seed 1 --fps 25 --frames 0:2:1 --set min_area=99 --size 320x240 --pixel-aspect 16:11"
    done = cli("run", "motion", sequence, *typed.split(), "--no-video", "--out", "out", "--resume")
    assert "complete already" in done.stdout


def test_a_batch_may_have_one_input_and_be_resumed_with_one(cli, sequence):
    options = {"frames": slice(2), "video": False, "processes": 1, "resume": True}
    [first] = run_to_folder("motion", [sequence], "out", **options)
    _, late = run_to_folder("motion", [sequence, "walk.mp4"], "out", **options)
    assert (first.folder.name, late.folder.name, late.status) == ("walk", "walk-2", "failed")
    shutil.copy(sequence / "video.mp4", "walk.mp4")
    cli("run", "motion", "./walk.mp4", "--frames", ":2", "--no-video", "--out", "out", "--resume")
    rows = [line.split(",")[1:3] for line in Path("out/summary.csv").read_text().splitlines()]
    assert rows[1:] == [["walk", "skipped"], ["walk-2", "complete"]]
    Path("out/summary.csv").unlink()
    Path("out/index.html").unlink()
    assert run_to_folder("motion", sequence, "out", **options)[0].status == "skipped"
    assert not Path("out/run.json").exists()


@pytest.mark.parametrize(
    ("inputs", "processes", "workers", "shared"),
    [
        (20, None, None, (8, 1)),
        (3, None, None, (3, 2)),
        (20, 1, None, (1, 4)),
        (20, None, 2, (4, 2)),
        (20, None, 1, (1, 1)),
    ],
)
def test_the_cores_are_shared_out(monkeypatch, inputs, processes, workers, shared):
    for module in ("batch.pools", "runtime.threads"):
        monkeypatch.setattr(f"visiongraph.{module}.cores", lambda: 8)
    assert pools.share_cores(inputs, processes, workers) == shared
