import numpy as np
import pytest
from scipy.special import huber

from visiongraph_nodes.detect.verify.layers import features, part_outputs
from visiongraph_nodes.learn.verifier.descent import Batch, State, gradient
from visiongraph_nodes.learn.verifier.samples import Samples
from visiongraph_nodes.models.verifier import layer_shapes, layers_of


@pytest.mark.parametrize("layer", range(len(layer_shapes())))
def test_the_gradient_is_the_slope_of_the_loss(layer):
    rng = np.random.default_rng(0)
    crops, offsets = rng.integers(256, size=(3, 80, 40), dtype=np.uint8), rng.normal(size=(3, 3))
    labels = np.array([[1, 1, np.nan, 0], [0, 0, 0, 0], [1, 1, 1, 1]])
    weights = State.first(Samples(crops, offsets, crops), rng).weights
    weights += rng.normal(0, 0.02, len(weights))

    def loss(weights):
        layers = layers_of(weights)
        outputs = part_outputs(layers, features(layers, crops)[0])[0].astype(float)
        entropy = np.nansum(np.logaddexp(0, outputs[..., 0]) - labels * outputs[..., 0])
        offset_loss = huber(1, outputs[..., 1:] - offsets[:, None])[labels == 1].sum()
        return (entropy + 0.15 * offset_loss) / len(crops)

    gradients, step = gradient(weights, Batch(crops, labels, offsets))[0], np.zeros_like(weights)
    layers_of(step)[layer][:] = layers_of(gradients)[layer]
    step *= 1e-3 / np.linalg.norm(step)
    assert loss(weights + step) - loss(weights - step) == pytest.approx(
        2 * gradients @ step, rel=0.03
    )
