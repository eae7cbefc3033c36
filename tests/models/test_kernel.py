import numpy as np

from conjuncture.models.tools.kernel import kernel


def test_a_kernel_still_compiles_where_nothing_can_be_cached():
    # A function with no source file has no folder for its cache, like a read-only installation.
    ratio = kernel(eval("lambda above, below: above / below"))
    assert ratio(1.0, 0.0) == np.inf
    assert ratio.targetoptions["nogil"]
