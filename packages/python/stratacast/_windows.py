"""The windows that `fit` learns from."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ._task import Indices, LabelledBatch, Segment


class WindowSet:
    """Every stride-1 window of one split, numbered segment by segment in time order."""

    def __init__(self, count: int, segments: Sequence[Segment], fetch: Callable[[Indices], LabelledBatch]) -> None:
        self.count = count
        self.segments = tuple(segments)
        self._fetch = fetch

    def __len__(self) -> int:
        return self.count

    def batch(self, ids: ArrayLike) -> LabelledBatch:
        """The windows with these ids, each from 0 to `count - 1`, as the harness cuts them."""
        wanted = np.atleast_1d(ids)
        if wanted.ndim != 1 or (wanted.size > 0 and wanted.dtype.kind not in "iu"):
            raise TypeError("The ids of a batch must be a flat list of whole numbers.")
        stray = wanted[(wanted < 0) | (wanted >= self.count)]
        if stray.size > 0:
            raise IndexError(f"There is no window {stray[0]}: ids run from 0 to {self.count - 1}.")
        return self._fetch(wanted.astype(np.int32))

    def batches(self, size: int, shuffle: np.random.Generator | None = None) -> Iterator[LabelledBatch]:
        """One pass over every window, in time order or shuffled. The last batch may be short."""
        order = np.arange(self.count) if shuffle is None else shuffle.permutation(self.count)
        for first in range(0, self.count, size):
            yield self.batch(order[first : first + size])
