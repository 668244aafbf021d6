"""The command line. A command imports what it needs when it runs, which keeps `--help` quick."""

import os


def main() -> None:
    # OpenBLAS starts a thread a core as it loads, before a run can limit it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from .app import app

    app(prog_name="visiongraph")
