from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
import pytest

from tests.support import Delay, add
from visiongraph import (
    Columns,
    Detections,
    Frame,
    Image,
    InputError,
    Mask,
    Node,
    Param,
    as_node,
    geometry,
    run_node,
)
from visiongraph.errors import ContractError
from visiongraph.node.spec import spec_of
from visiongraph.node.types import fits


class Coverage(Node):
    """Keep the detections that a mask covers well enough."""

    minimum: float = Param(0.2, ge=0, le=1, doc="The share of a box that must be set.")

    def process(self, detections: Detections, mask: Mask) -> Detections:
        return detections[geometry.mask_coverage(mask, detections.boxes) > self.minimum]


def node_with(process, **attributes):
    return type("Mine", (Node,), {"process": process, **attributes})


def test_a_node_runs_alone():
    inputs = {"detections": Detections([[0, 0, 1, 1], [1, 0, 2, 1]]), "mask": Mask(np.eye(2))}
    [kept] = run_node(Coverage(), [inputs])
    assert kept.boxes.tolist() == [[0, 0, 1, 1]]


@pytest.mark.parametrize("value", [1.5, "much", True, float("nan"), None])
def test_a_bad_parameter_names_the_range_and_the_value(value):
    with pytest.raises(
        ValueError, match=rf"'minimum' cannot be {value!r}: it takes float, >= 0, <= 1"
    ):
        Coverage(minimum=value)


def test_an_unknown_parameter_names_a_close_one():
    with pytest.raises(TypeError, match="Did you mean 'minimum'"):
        Coverage(minimun=1)


def test_a_subclass_can_change_a_default():
    class Strict(Coverage):
        minimum = 0.9

    assert (Strict().minimum, Strict(minimum=0.5).minimum, Coverage().minimum) == (0.9, 0.5, 0.2)


def test_parameters_may_share_a_name_with_a_hook_and_share_no_default():
    class Collect(Node):
        start: int = Param(5)
        folder: Path = Param(Path("x"))
        seen: list[int] = Param([])

        def process(self, x: int) -> int:
            self.seen.append(x)
            return self.start + len(self.seen)

    assert run_node(Collect(), [{"x": 0}] * 2) == run_node(Collect(), [{"x": 0}] * 2) == [6, 7]


def test_a_function_makes_a_stateless_node_with_an_optional_port():
    assert add.stateless
    assert run_node(add(plus=10), [{"x": 1}, {"x": 1, "y": 2}]) == [11, 13]


def test_a_named_tuple_gives_several_ports():
    class Halves(NamedTuple):
        whole: int
        rest: int

    @as_node
    def halve(*, x: int) -> Halves:
        return Halves(*divmod(x, 2))

    assert list(spec_of(halve).outputs) == ["whole", "rest"]
    assert run_node(halve(), [{"x": 7}]) == [Halves(3, 1)]


def test_the_tag_and_a_seeded_generator_are_supplied():
    @as_node
    def draw(frame: Frame, rng: np.random.Generator) -> tuple[float, float]:
        return frame.time, rng.random()

    first, again, other = (run_node(draw(), [{}] * 2, fps=4, seed=seed) for seed in (1, 1, 2))
    assert spec_of(draw).inputs == {}
    assert [time for time, _ in first] == [0, 0.25]
    assert first == again != other
    assert first[0][1] != first[1][1]


def test_results_held_back_keep_their_frames():
    assert run_node(Delay(hold_back=3), [{"x": x} for x in range(5)]) == list(range(5))


@pytest.mark.parametrize(
    ("times", "message"), [(0, "owes results for 2"), (2, "more results than it was given")]
)
def test_a_node_is_held_to_its_declared_delay(times, message):
    def process(self, x: int) -> Iterator[int]:
        yield from [x] * times

    with pytest.raises(ContractError, match=message):
        run_node(node_with(process, hold_back=1, flush=lambda self: ())(), [{"x": 1}] * 3)


def test_flush_must_pay_what_is_owed():
    class Forgetful(Delay):
        def flush(self):
            return ()

    with pytest.raises(ContractError, match="left 2 frame"):
        run_node(Forgetful(), [{"x": 1}] * 3)


def test_writing_into_an_input_raises():
    @as_node
    def scribble(image: Image) -> None:
        image.pixels[0, 0] = 1

    with pytest.raises(ValueError, match="read-only"):
        run_node(scribble(), [{"image": Image(np.zeros((2, 2), np.uint8))}])


def test_a_declared_column_must_be_written():
    @as_node
    def lazy(found: Detections) -> Annotated[Detections, Columns("pose")]:
        return found

    with pytest.raises(ContractError, match="lacks its column 'pose'"):
        run_node(lazy(), [{"found": Detections([[0, 0, 1, 1]])}])


@pytest.mark.parametrize(
    ("given", "message"),
    [({}, "needs a value for input 'x'"), ({"z": 1}, "no input 'z'"), ({"x": "1"}, "takes int")],
)
def test_the_runner_checks_its_inputs(given, message):
    with pytest.raises(InputError, match=message):
        run_node(add(), [given])


def no_return(self, x: int): ...
def untyped(self, x) -> int: ...
def with_default(self, x: int = 3) -> int: ...
def starred(self, **x: int) -> int: ...
def unknown_type(self, x: "Imag") -> int: ...  # noqa: F821
def fine(self, x: int) -> int: ...


@pytest.mark.parametrize(
    ("cls", "message"),
    [
        (type("Mine", (Node,), {}), "no `process`"),
        (node_with(no_return), "return annotation"),
        (node_with(untyped), "'x' needs a type"),
        (node_with(with_default), "only default to None"),
        (node_with(starred), "give each input port a name"),
        (node_with(unknown_type), "Imag"),
        (node_with(fine, size=Param(1)), "'size' needs a type"),
        (node_with(fine, size=Param(1, ge=2), __annotations__={"size": int}), "its own range"),
        (node_with(fine, flush=lambda self: ()), "must yield"),
        (node_with(fine, size=Param([1], ge=0), __annotations__={"size": list}), "only a number"),
        (node_with(fine, size=Param(1), __annotations__={"size": "np.nt"}), "cannot read"),
        (node_with(fine, __annotations__={"size": Annotated[int, Param(1)]}), "TYPE = Param"),
        (node_with(Delay.process), "needs `hold_back` and `flush`"),
    ],
)
def test_a_wrong_declaration_says_what_to_mend(cls, message):
    with pytest.raises(ContractError, match=message):
        spec_of(cls)


@pytest.mark.parametrize(
    ("given", "wanted", "expected"),
    [
        (Image, Image | Mask, True),
        (Image | Mask, Image, False),
        (int, float, True),
        (float, int, False),
        (list[int], list[str], False),
        (list[int], list, True),
        (Any, Mask, True),
        (Mask, Any, True),
        (int | None, int, False),
        (Annotated[Detections, Columns("a")], Detections, True),
        (Literal["a"], str, True),
    ],
)
def test_which_types_fit(given, wanted, expected):
    assert fits(given, wanted) is expected
