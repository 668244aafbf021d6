import numpy as np
import pytest

from visiongraph import Detections, Frame, Status, Tracks, run_node
from visiongraph_nodes.fuse import FacesOfPeople, Heads, NearPeople

FRAME = Frame(0, 0, 0.04, (600, 300))


def body(x):
    """A person 200 high and 60 wide, whose head is therefore 32 high."""
    return [x - 30, 50, x + 30, 250]


def face(x):
    return [x - 12, 52, x + 12, 82]


def people(*xs):
    ids = np.arange(len(xs)) + 10
    return Tracks([body(x) for x in xs], ids, public_ids=ids - 9)


def test_each_face_gets_the_id_of_its_person_in_any_order():
    xs, order = 50 + 80 * np.arange(6), np.random.default_rng(0).permutation(5)
    faces = Tracks([face(570), *map(face, xs[order])], range(6))
    [(out, tied)] = run_node(FacesOfPeople(), [{"people": people(*xs), "faces": faces}])
    assert dict(zip(tied.ids.tolist(), tied.boxes.tolist(), strict=True)) == {
        10 + n: face(xs[n]) for n in range(5)
    }
    assert out["face_box"][:5].tolist() == [face(x) for x in xs[:5]]
    assert np.isnan(out["face_box"][5]).all()


@pytest.mark.parametrize(("loyalty", "owner"), [(0, 11), (0.3, 10)])
def test_loyalty_keeps_a_face_with_its_person_where_heads_meet(loyalty, owner):
    frames = [
        {"people": people(100, other), "faces": Tracks([face(104)], [1])} for other in (300, 105)
    ]
    assert run_node(FacesOfPeople(loyalty=loyalty), frames)[-1].faces.ids.tolist() == [owner]


def test_a_head_is_added_only_for_a_person_without_a_face():
    faces = Detections([face(100)], 0.9)
    [found] = run_node(Heads(score=0.4), [{"faces": faces, "people": people(100, 300)}])
    assert (found["guessed"].tolist(), found.scores.tolist()) == ([False, True], [0.9, 0.4])
    y, half = 50 + 0.55 * 32, 0.85 * 32 / 2
    assert found.boxes[1] == pytest.approx([300 - half, y - half, 300 + half, y + half])


def test_a_head_stays_where_the_face_was_in_the_box():
    frames = [
        {"faces": Detections([face(100)], 0.9), "people": people(100)},
        {"faces": Detections.empty(), "people": people(200)},
    ]
    assert run_node(Heads(), frames)[1].boxes[0] == pytest.approx([185, 52, 215, 82])


def test_a_weak_face_becomes_part_of_the_head():
    weak = Detections([[92, 45, 120, 75]], 0.3)
    [found] = run_node(Heads(), [{"faces": weak, "people": people(100)}])
    assert found.boxes == pytest.approx(np.array([[86.4, 45, 120, 81.2]]))


@pytest.mark.parametrize(("x", "count"), [(100, 1), (400, 2)])
def test_a_leaning_head_is_added_unless_a_face_is_there(x, count):
    leaning = Detections([body(x)], head=[face(x)], width=[40.0])
    [found] = run_node(Heads(), [{"faces": Detections([face(100)], 0.9), "leaning": leaning}])
    assert len(found) == count


def test_a_near_person_is_seven_faces_high_and_needs_a_confirmed_face():
    def added(height, **columns):
        faces = Tracks([[280, 40, 320, 40 + height]], [1], **columns)
        return NearPeople().process(Detections.empty(), faces, FRAME).boxes

    top, half = 40 - 60 / 4, 0.38 * 7 * 60 / 2
    assert added(60) == pytest.approx(np.array([[300 - half, top, 300 + half, top + 7 * 60]]))
    assert len(added(30)) == len(added(60, status=Status.TENTATIVE)) == 0
