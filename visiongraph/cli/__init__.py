"""The command line. A command imports what it needs when it runs, which keeps `--help` quick."""

import atexit
import gc
import os
import sys
from io import TextIOWrapper

from ..limits import MOST_PIXELS


def main() -> None:
    # OpenBLAS starts a thread a core as it loads, before a run can limit it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # OpenCV then refuses a huge picture by its header, before it has filled the memory.
    os.environ.setdefault("OPENCV_IO_MAX_IMAGE_PIXELS", str(MOST_PIXELS))
    if isinstance(sys.stdout, TextIOWrapper):
        # A file's name need not fit the terminal's encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    # Searching the libraries' objects for garbage at the very end would take 0.3 seconds.
    atexit.register(gc.freeze)
    from .app import app

    arguments = sys.argv[1:]
    if os.name == "nt":
        from .patterns import as_a_shell_would

        arguments = as_a_shell_would(arguments)
    app(arguments, prog_name="visiongraph", windows_expand_args=False)
