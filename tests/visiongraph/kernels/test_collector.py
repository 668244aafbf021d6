import gc

import pytest

from visiongraph.errors import ContractError
from visiongraph.toolkit import kernel


@pytest.mark.parametrize("enabled", [False, True])
def test_a_failed_load_leaves_the_garbage_collector_as_it_was(enabled):
    gc.enable() if enabled else gc.disable()
    try:
        with pytest.raises(ContractError):
            kernel("no_such_type")(lambda value: value).load()
        assert gc.isenabled() == enabled
    finally:
        gc.enable()
