"""Hamilton's filter and its smoother, exact, for evidence on months and on blocks of three."""

from dataclasses import dataclass

import numpy as np

from conjuncture.core.series import Floats
from conjuncture.models.tools.kernel import kernel

_TINY = 1e-200


@dataclass(frozen=True)
class Smoothed:
    """Probabilities given all the evidence."""

    blocks: Floats
    """`[block, i, j, k]`: of these regimes in the block's three months."""
    pairs: Floats
    """`[t, i, j]`: of regime i the month before, and j in month t."""
    log_likelihood: float

    @property
    def regimes(self) -> Floats:
        """`[t, j]`."""
        return np.asarray(np.einsum("tij->tj", self.pairs))


def smooth(transition: Floats, before: Floats, by_month: Floats, by_block: Floats) -> Smoothed:
    """`before` has the probabilities of the month before the first.

    `by_month[t, j]` and `by_block[block, i, j, k]` are log densities of the evidence.
    """
    best_month, best_block = by_month.max(axis=1), by_block.max(axis=(1, 2, 3))
    months = np.exp(by_month - best_month[:, None])
    blocks = np.exp(by_block - best_block[:, None, None, None])
    pairs = np.zeros((len(months), *transition.shape))
    log_likelihood = _forward_backward(transition, before, months, blocks, pairs)
    return Smoothed(blocks, pairs, float(log_likelihood + best_month.sum() + best_block.sum()))


@kernel
def _forward_backward(
    transition: Floats, before: Floats, months: Floats, blocks: Floats, pairs: Floats
) -> float:
    """Turns the densities in `blocks` into probabilities, and fills `pairs`."""
    count, log_likelihood = len(transition), 0.0
    filtered, entering = np.zeros((len(blocks) + 1, count)), np.zeros((len(blocks), count))
    filtered[0] = before
    for b in range(len(blocks)):
        t = 3 * b
        for i in range(count):
            for h in range(count):
                entering[b, i] += filtered[b, h] * transition[h, i]
            for j in range(count):
                two = entering[b, i] * months[t, i] * transition[i, j] * months[t + 1, j]
                for k in range(count):
                    three = two * transition[j, k] * months[t + 2, k]
                    blocks[b, i, j, k] = three * blocks[b, i, j, k] + _TINY
                    filtered[b + 1, k] += blocks[b, i, j, k]
        total = filtered[b + 1].sum()
        log_likelihood += np.log(total)
        filtered[b + 1] /= total
        blocks[b] /= total
    last, first = filtered[-1].copy(), np.zeros(count)
    for b in range(len(blocks) - 1, -1, -1):
        t = 3 * b
        first[:] = 0.0
        for i in range(count):
            for j in range(count):
                for k in range(count):
                    blocks[b, i, j, k] *= last[k] / filtered[b + 1, k]
                    first[i] += blocks[b, i, j, k]
                    pairs[t + 1, i, j] += blocks[b, i, j, k]
                    pairs[t + 2, j, k] += blocks[b, i, j, k]
        last[:] = 0.0
        for h in range(count):
            for i in range(count):
                pairs[t, h, i] = filtered[b, h] * transition[h, i] * first[i] / entering[b, i]
                last[h] += pairs[t, h, i]
    return log_likelihood
