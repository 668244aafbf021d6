"""What authors of nodes need beside the messages.

`Array` is the annotation for any numpy array. `Model` is the type of a parameter that takes a path
or a model's name, as in `model: Model = Param("yunet")`; pass its value to `model_file` in `start`.

Timestamps are rounded, so compare a time with a limit as
`seconds + TIME_SLACK * frame.dt >= limit`. Rounding then never decides.

The built-in nodes import nothing else of the framework but `visiongraph` and `visiongraph.scene`.
"""

from ..draw.captions import as_text, class_of
from ..draw.chart import bar_charts
from ..draw.overlay import draw_text
from ..errors import muted, optional_library, suggest
from ..growing_file import GrowingFile
from ..kernels import before_compiling, helper, kernel
from ..labels import read_tracks
from ..labels.write import csv_text
from ..media.pictures import read_picture, sorted_pictures
from ..messages import TrackNumbering
from ..messages.arrays import Array, freeze
from ..messages.cells import attribute_columns, known_value, known_values, unused_name
from ..models import Model, model_file
from ..node.params import Share
from ..text import read_text, write_bytes
from .bars import inside_bars
from .charts import line_charts
from .look_ahead import LookAhead, hold_back_param
from .threads import thread_pool
from .timing import TIME_SLACK, is_due

__all__ = [
    "TIME_SLACK",
    "Array",
    "GrowingFile",
    "LookAhead",
    "Model",
    "Share",
    "TrackNumbering",
    "as_text",
    "attribute_columns",
    "bar_charts",
    "before_compiling",
    "class_of",
    "csv_text",
    "draw_text",
    "freeze",
    "helper",
    "hold_back_param",
    "inside_bars",
    "is_due",
    "kernel",
    "known_value",
    "known_values",
    "line_charts",
    "model_file",
    "muted",
    "optional_library",
    "read_picture",
    "read_text",
    "read_tracks",
    "sorted_pictures",
    "suggest",
    "thread_pool",
    "unused_name",
    "write_bytes",
]
