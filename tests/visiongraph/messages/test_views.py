"""The way back from crops, turns and warps, against pixels whose places are known."""

import pickle

import cv2
import numpy as np
import pytest

from visiongraph import CameraMotion, Detections, Flow, Frame, Image, Mask, ProbabilityMap, run_node
from visiongraph.messages import shapes
from visiongraph.storage.encoding import decode, encode, packed
from visiongraph_nodes.image import Crop, Rotate, Undistort, Warp

WIDTH, HEIGHT = 120, 90
# Each pixel holds its own column and row.
PLACES = Image(
    np.dstack([*np.indices((HEIGHT, WIDTH))[::-1], np.ones((HEIGHT, WIDTH))]).astype("u1")
)
CORNERS = (20, 10), (100, 20), (110, 80), (5, 70)
CAMERA = (100, 0, 58), (0, 105, 46), (0, 0, 1)
LENS = [-0.2, 0.05, 0.002, -0.001, 0.01]


def through(node, image=PLACES):
    [made] = run_node(node, [{"image": image.alone()}])
    return made.within(image.view)


def claimed_places(image):
    """The column and row of the input that each pixel claims to show."""
    corners = np.dstack(np.indices(image.size[::-1])[::-1]).reshape(-1, 2)
    boxes = image.to_input(np.hstack([corners, corners + 1]))
    return ((boxes[:, :2] + boxes[:, 2:]) / 2 - 0.5).reshape(*image.size[::-1], 2)


@pytest.mark.parametrize("seed", range(30))
def test_chains_of_slices_flips_and_turns_know_each_pixel(seed):
    rng, image = np.random.default_rng(seed), PLACES
    for _ in range(3):
        top, left, bottom, right = rng.integers(1, 9, 4)
        part = image.pixels[top:-bottom, left:-right][
            :: rng.choice([-1, 1]), :: rng.choice([-1, 1])
        ]
        image = image.with_pixels(np.rot90(part, rng.integers(4)))
    assert np.array_equal(claimed_places(image), image.pixels[..., :2])
    boxes = np.array([[3.0, 4, 20, 31]])
    assert np.allclose(image.from_input(image.to_input(boxes)), boxes)


def test_a_slice_of_every_other_pixel_is_a_resize():
    half = PLACES.with_pixels(PLACES.pixels[::2, ::2, ::-1])
    assert (half.view, half.scale) == (None, (0.5, 0.5))


def test_a_square_copy_in_column_order_is_not_taken_for_a_transposition():
    image = Image(np.random.default_rng(0).integers(0, 256, (32, 32, 3), np.uint8))
    grey = image.to("grey").pixels
    for made in (
        np.apply_along_axis(np.invert, 0, grey),
        image.pixels[:, np.arange(32)],
        cv2.blur(grey.T, (3, 1)).T,
    ):
        assert image.with_pixels(made).view is None
    for made in (grey.T, (grey < 128).T.view(np.uint8)):
        assert image.with_pixels(made).view.points_to_input([3, 20]).tolist() == [20, 3]


def test_crop_resize_rotate_and_crop_compose():
    image = through(Crop(box=(10, 20, 110, 80)))
    image = image.with_pixels(cv2.resize(image.pixels, (200, 180)))
    image = through(Crop(box=(0.25, 0.1, 0.75, 0.9)), through(Rotate(degrees=90), image))
    assert image.size == (90, 160)
    assert abs(claimed_places(image) - image.pixels[..., :2]).max() < 1
    assert np.allclose(image.to_input(np.array([[0, 0, 90, 160]])), [[20, 35, 100, 65]])


def test_a_quarter_turn_is_clockwise():
    assert np.array_equal(through(Rotate()), cv2.rotate(PLACES.pixels, cv2.ROTATE_90_CLOCKWISE))
    nearly = through(Rotate(degrees=89.999)).pixels[20:80, 20:80].astype(int)
    assert abs(nearly - through(Rotate()).pixels[20:80, 20:80]).max() <= 1


@pytest.mark.parametrize(
    "node",
    [Rotate(degrees=30), Warp(corners=CORNERS), Undistort(camera_matrix=CAMERA, distortion=LENS)],
)
@pytest.mark.parametrize("zoom", [1, 2])
def test_a_warped_picture_shows_what_it_claims(node, zoom):
    image = through(node, PLACES.with_pixels(cv2.resize(PLACES.pixels, None, fx=zoom, fy=zoom)))
    claimed = claimed_places(image)
    inside = ((claimed > 1) & (claimed < (WIDTH - 2, HEIGHT - 2))).all(axis=2)
    assert inside.sum() > 4000
    assert abs(claimed - image.pixels[..., :2])[inside].max() < 1
    points = np.random.default_rng(0).uniform(20, 60, (50, 2))
    assert np.allclose(
        image.view.points_from_input(image.view.points_to_input(points)), points, atol=1e-3
    )


def test_a_warp_agrees_with_opencv():
    view = through(Warp(corners=CORNERS, size=(50, 40))).view
    matrix = cv2.getPerspectiveTransform(
        np.float32(CORNERS), np.float32([(0, 0), (50, 0), (50, 40), (0, 40)])
    )
    points = np.random.default_rng(0).uniform(10, 80, (1, 50, 2))
    assert np.allclose(view.points_from_input(points), cv2.perspectiveTransform(points, matrix))


def test_undistorting_agrees_with_opencv():
    image, camera = (
        through(Undistort(camera_matrix=CAMERA, distortion=LENS)),
        np.array(CAMERA, float),
    )
    theirs = cv2.undistort(PLACES.pixels, camera, np.array(LENS))
    assert abs(image.pixels.astype(int) - theirs).max() <= 1
    rays = np.column_stack([np.random.default_rng(0).uniform(-0.4, 0.4, (50, 2)), np.ones(50)])
    seen, _ = cv2.projectPoints(rays, np.zeros(3), np.zeros(3), camera, np.array(LENS))
    assert np.allclose(image.view.points_to_input((rays @ camera.T)[:, :2] + 0.5), seen[:, 0] + 0.5)


@pytest.mark.parametrize("lens", [[-0.4, 0, 0, 0], [-0.35, 0.15, 0, 0, -0.035]])
def test_corners_that_a_wide_lens_never_shows_stay_out_of_its_view(lens):
    image = through(Undistort(camera_matrix=((60, 0, 60), (0, 60, 45), (0, 0, 1)), distortion=lens))
    back = Mask(np.ones((HEIGHT, WIDTH)), view=image.view).like(PLACES)
    radii = np.linalg.norm(PLACES.pixels[..., :2] - (60, 45), axis=2)
    farthest = np.linalg.norm(claimed_places(image) - (60, 45), axis=2).max()
    assert (radii > farthest + 1).any()
    assert not back[radii > farthest + 1].any()
    assert back[radii < 30].all()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Crop(box=(50, 10, 20, 40)), "x1 < x2"),
        (lambda: Crop(box=(0.1, 10, 0.5, 40)), "mixes shares and pixels"),
        (lambda: Crop(box=(200, 10, 300, 40)), "covers no pixel. The picture is 120x90"),
        (lambda: Warp(corners=CORNERS[::-1]), "clockwise"),
        (lambda: Undistort(camera_matrix=CAMERA, distortion=[0.1]), "4, 5 or 8"),
    ],
)
def test_bad_settings_are_refused(make, message):
    with pytest.raises(Exception, match=message):
        through(make())


TURNED = PLACES.with_pixels(np.rot90(PLACES.pixels[10:70, 30:110]))


def test_every_place_in_a_table_is_converted():
    mask = np.zeros((1, *TURNED.size[::-1]), bool)
    mask[0, 5:9, 20:30] = mask[0, 9, 20] = True
    found = Detections(
        [[20, 5, 30, 10]], keypoints=[[[20.5, 9.5, 0.7]]], face_box=[[np.nan] * 4], mask=mask
    )
    back = TURNED.view.to_input(found)
    assert back.boxes.tolist() == [[100, 30, 105, 40]]
    assert back["keypoints"].tolist() == [[[*TURNED.pixels[9, 20, :2] + 0.5, 0.7]]]
    assert np.isnan(back["face_box"]).all()
    [whole] = shapes.whole_masks(back.columns)
    assert {*map(tuple, PLACES.pixels[whole])} == {*map(tuple, TURNED.pixels[mask[0]])}
    assert np.array_equal(shapes.whole_masks(TURNED.view.from_input(back).columns), mask)


def test_a_mask_of_a_crop_meets_the_whole_picture():
    mask = Mask(TURNED.pixels[..., 0] < 50, view=TURNED.view)
    wanted = np.zeros((HEIGHT, WIDTH), bool)
    wanted[10:70, 30:50] = True
    assert np.array_equal(mask.like(PLACES), wanted)
    assert np.array_equal(TURNED.view.to_input(mask.alone()), wanted)
    assert np.array_equal(TURNED.view.from_input(PLACES), TURNED)


def test_motion_turns_with_the_picture():
    flow = Flow(np.array([[0, 0, 60, 80]]), [np.full((4, 3, 2), (2, 0))], (60, 80))
    assert np.allclose(TURNED.view.to_input(flow).at(np.array([50, 40])), (0, 2))
    motion = TURNED.view.to_input(CameraMotion([[1, 0, 2], [0, 1, 0]]))
    assert np.allclose(motion.matrix, [[1, 0, 0], [0, 1, 2]])
    frame = TURNED.view.from_input(Frame(0, 0, 1, (WIDTH, HEIGHT), (0, 25), pixel_aspect=2))
    assert (frame.size, frame.bars, frame.pixel_aspect) == ((60, 80), (5, 0), 0.5)


def test_a_map_answers_in_the_inputs_pixels():
    class Lefts(ProbabilityMap):
        def at(self, boxes):
            return boxes[:, :3]

        def maxima(self, min_probability):
            return Detections([[20, 5, 30, 10]])

        def heat(self):
            return TURNED.alone().to("grey")

    back = TURNED.view.to_input(Lefts())
    assert back.at(back.maxima(0).boxes).tolist() == [[20, 5, 30]]
    assert back.heat().size == (WIDTH, HEIGHT)


def test_a_stored_image_keeps_its_view():
    image = through(Undistort(camera_matrix=CAMERA, distortion=LENS), PLACES.crop([2, 2, 118, 88]))
    plain, arrays = encode(image)
    assert (
        decode(plain, packed(arrays)).view == pickle.loads(pickle.dumps(image)).view == image.view
    )
    del plain["Image"]["view"]
    assert decode(plain, packed(arrays)).view is None
