"""Text in a CSV cell is read back as it was written."""

import csv
import io

from visiongraph.labels.write import csv_text


def test_every_kind_of_line_break_stays_in_its_cell():
    rows = [["a\rb", "c\nd"], ['e"', "f\r\n"], ["g", "h"]]
    text = csv_text(rows)
    assert list(csv.reader(io.StringIO(text, newline=""))) == rows
    assert text.endswith('"\ng,h\n')
