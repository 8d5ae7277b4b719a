"""The arithmetic of fitted models, in NumPy alone: each maps rows of inputs to log-odds."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from peaksift.core.arrays import Floats, Ints

LEAF = -1
_SUREST = 1e-4  # a unanimous forest has no finite log-odds


class Scorer(Protocol):
    """A frozen dataclass of plain data."""

    def log_odds(self, inputs: Floats) -> Floats:
        """The log-odds that each row is a good feature."""
        ...


def sigmoid(log_odds: Floats) -> Floats:
    """Probabilities, without overflow."""
    return np.exp(-np.logaddexp(0, -log_odds))


def logit(probability: Floats, surest: float = 1e-12) -> Floats:
    """Log-odds, of probabilities kept `surest` away from 0 and 1."""
    inside = np.clip(probability, surest, 1 - surest)
    return np.log(inside / (1 - inside))


@dataclass(frozen=True)
class Logistic:
    """A linear model."""

    intercept: float
    coefficients: Floats

    def log_odds(self, inputs: Floats) -> Floats:
        # Not a matrix product, whose rounding can depend on the number of threads.
        return self.intercept + (inputs * self.coefficients).sum(axis=1)


@dataclass(frozen=True)
class Tree:
    """Node `i` sends a row `left` if its `column` is at most `value`, and otherwise `right`.

    Where `column` is `LEAF`, `value` is the tree's answer. Children come after their parent.
    """

    column: Ints
    value: Floats
    left: Ints
    right: Ints

    def __post_init__(self) -> None:
        if len({part.shape for part in (self.column, self.value, self.left, self.right)}) > 1:
            raise ValueError("a tree's lists differ in length")
        splits = np.flatnonzero(self.column != LEAF)
        children = np.stack([self.left[splits], self.right[splits]])
        if ((children <= splits) | (children >= len(self.value))).any():
            raise ValueError("a tree's nodes are out of order")

    def answers(self, inputs: np.ndarray) -> Floats:
        """The value of the leaf that each row reaches."""
        node = np.zeros(len(inputs), np.int64)
        rows = np.flatnonzero(self.column[node] != LEAF)
        while len(rows):
            at = node[rows]
            low = inputs[rows, self.column[at]] <= self.value[at]
            node[rows] = np.where(low, self.left[at], self.right[at])
            rows = rows[self.column[node[rows]] != LEAF]
        return self.value[node]


@dataclass(frozen=True)
class Forest:
    """Trees whose leaves hold probabilities, which are averaged."""

    trees: tuple[Tree, ...]

    def log_odds(self, inputs: Floats) -> Floats:
        singles = inputs.astype(np.float32)  # the precision that trees are grown in
        total = sum((tree.answers(singles) for tree in self.trees), np.zeros(len(inputs)))
        return logit(total / len(self.trees), _SUREST)


@dataclass(frozen=True)
class NetworkLayer:
    """Dense if `weights` is inputs x outputs; a convolution if it is rows x columns x in x out.

    A convolution is padded to keep the image's size, and is followed by 2 x 2 max-pooling.
    """

    weights: Floats
    bias: Floats

    def apply(self, values: Floats) -> Floats:
        """The layer's output before its activation. Images are n x rows x columns x channels."""
        if self.weights.ndim == 2:
            return values.reshape(len(values), -1) @ self.weights + self.bias
        rows, columns = self.weights.shape[:2]
        padded = np.pad(values, [(0, 0), (rows // 2,) * 2, (columns // 2,) * 2, (0, 0)])
        windows = np.lib.stride_tricks.sliding_window_view(padded, (rows, columns), axis=(1, 2))
        filtered = np.tensordot(windows, self.weights, axes=([4, 5, 3], [0, 1, 2])) + self.bias
        count, height, width, channels = filtered.shape
        tall = min(2, height)
        return filtered.reshape(count, height // tall, tall, width // 2, 2, channels).max((2, 4))


@dataclass(frozen=True)
class Network:
    """Layers with ReLU between them, and one output."""

    layers: tuple[NetworkLayer, ...]

    def log_odds(self, inputs: Floats) -> Floats:
        batch = 4096 if inputs.ndim == 2 else 16  # convolutions take about 3 MB an image
        starts = range(0, len(inputs), batch)
        return np.concatenate([np.empty(0), *(self._pass(inputs[i : i + batch]) for i in starts)])

    def _pass(self, inputs: Floats) -> Floats:
        values = inputs if inputs.ndim == 2 else inputs[..., None]
        for layer in self.layers[:-1]:
            values = np.maximum(layer.apply(values), 0)
        return self.layers[-1].apply(values)[:, 0]


@dataclass(frozen=True)
class Blend:
    """A weighted sum of other scorers' log-odds; with one member, its recalibration."""

    intercept: float
    weights: Floats
    members: tuple[Scorer, ...]

    def log_odds(self, inputs: Floats) -> Floats:
        pairs = zip(self.weights, self.members, strict=True)
        parts = (weight * member.log_odds(inputs) for weight, member in pairs)
        return sum(parts, np.full(len(inputs), self.intercept))


@dataclass(frozen=True)
class Part:
    """A scorer that reads only some of the inputs."""

    columns: Ints
    scorer: Scorer

    def log_odds(self, inputs: Floats) -> Floats:
        return self.scorer.log_odds(inputs[:, self.columns])


KINDS: dict[str, type] = {
    "logistic": Logistic,
    "forest": Forest,
    "network": Network,
    "blend": Blend,
    "part": Part,
}
