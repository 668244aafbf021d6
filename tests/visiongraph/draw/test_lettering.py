import numpy as np
import pytest

from visiongraph import Frame, Image, Tracks
from visiongraph.draw.lettering import lettering
from visiongraph.draw.overlay import Overlay, draw_text


def ink(text, at=(4, 50), size=(70, 300)):
    canvas = np.full((*size, 3), 255, np.uint8)
    draw_text(canvas, text, at, (255, 255, 255), 6)
    return canvas[..., 0] < 128


def strokes(line):
    return np.count_nonzero(np.diff(line.astype(int), prepend=0) == 1)


def test_chinese_numerals_have_their_strokes():
    assert [strokes(ink(numeral).any(axis=1)) for numeral in "一二三"] == [1, 2, 3]
    assert strokes(ink("川").any(axis=0)) == 3


def test_each_name_looks_different_in_the_overlay():
    names = "门口", "收银", "入り", "출구", "Ωψ", "Да", "éü", "??", "??????"
    image, frame = Image(np.zeros((360, 640, 3), np.uint8)), Frame(0, 0.0, 0.1)
    tables = (Tracks([[50, 50, 200, 300]], [1], label=[name]) for name in names)
    assert len({Overlay().draw(frame, image, {"": t}).tobytes() for t in tables}) == len(names)


def test_a_letter_that_no_font_has_is_drawn_as_its_number():
    assert np.array_equal(lettering("门\U0010fffd", 20), lettering("门<U+10FFFD>", 20))


@pytest.mark.parametrize("text", ["门口" * 40, "门\n口", "\u3000门", "e\u0301\ud800"])
def test_odd_text_fits_any_canvas(text):
    assert ink(text, (500, -20)).any()
    assert ink(text, (0, 0), (3, 2)).shape == (3, 2)
