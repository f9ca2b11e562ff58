"""RUSBoost (SST-RUS paper, Algorithm 1), AdaBoost and random forests, as plain lists of trees."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

Tree = dict[str, Any]
"""Per node `feature`, `threshold`, `left`, `right` and `vote` (-1 to 1); a leaf is its own child.
Also the tree's `depth`, its `weight`, log(1/β), and its Gini `decrease` per feature."""


def _export(fitted: Any, weight: float) -> Tree:
    tree = fitted.tree_
    nodes = np.arange(tree.node_count)
    leaf = tree.children_left < 0
    return {
        "feature": np.where(leaf, 0, tree.feature),
        "threshold": np.array(tree.threshold),
        "left": np.where(leaf, nodes, tree.children_left),
        "right": np.where(leaf, nodes, tree.children_right),
        "vote": np.where(fitted.classes_[tree.value[:, 0].argmax(axis=1)], 1, -1),
        "depth": int(tree.max_depth),
        "weight": weight,
        "decrease": tree.compute_feature_importances(normalize=False),
    }


def _predict(tree: Tree, x: np.ndarray) -> np.ndarray:
    feature = np.asarray(tree["feature"])
    threshold = np.asarray(tree["threshold"])
    children = np.column_stack([tree["left"], tree["right"]]).ravel()
    rows = np.arange(len(x)) * x.shape[1]
    values = x.ravel()
    node = np.zeros(len(x), dtype=np.intp)
    for _ in range(tree["depth"]):
        node = children[2 * node + (values[rows + feature[node]] > threshold[node])]
    return np.asarray(tree["vote"])[node]


def staged_votes(trees: Sequence[Tree], x: np.ndarray) -> Iterator[np.ndarray]:
    """The weighted vote after each round; positive means spindle."""
    total = np.zeros(len(x))
    for tree in trees:
        total = total + tree["weight"] * _predict(tree, x)
        yield total


def vote(trees: Sequence[Tree], x: np.ndarray) -> np.ndarray:
    return sum((tree["weight"] * _predict(tree, x) for tree in trees), np.zeros(len(x)))


def _balanced_sample(
    y: np.ndarray, weights: np.ndarray, ratio: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Step 3: the whole minority and a draw of the majority, with their weights in the fit.

    The majority is drawn by weight. A uniform draw of a few percent misses the few segments that
    carry its weight, and the tree then does no better than chance on the weighted whole.
    """
    minority, majority = sorted((np.flatnonzero(y), np.flatnonzero(~y)), key=len)
    size = min(max(round(ratio * len(minority)), 1), len(majority))
    drawn = rng.choice(majority, size, p=weights[majority] / weights[majority].sum())
    return np.r_[minority, drawn], np.r_[weights[minority] / weights[minority].mean(), [1.0] * size]


def _first_weights(y: np.ndarray, ratio: float) -> np.ndarray:
    """The weights of the first round.

    The classes stand as c̃ says. From equal weights, boosting would undo the under-sampling.
    """
    in_majority = y == (y.mean() > 0.5)
    excess = in_majority.sum() / np.sum(~in_majority)
    weights = np.where(in_majority, min(ratio / excess, 1), 1.0)
    return weights / weights.sum()


def boost(
    x: np.ndarray,
    y: np.ndarray,
    rounds: int,
    ratio: float | None,
    depth: int,
    rng: np.random.Generator,
    learning_rate: float = 1.0,
) -> list[Tree]:
    """Fit the trees of RUSBoost or AdaBoost.

    `ratio` is c̃, majority per minority sample in a round. None keeps all: AdaBoost. As in the
    original RUSBoost (Seiffert et al. 2010), a leaf votes with its confidence and the error is
    AdaBoost.M2's pseudo-loss. A tree that is no better than chance gets no vote.
    """
    from sklearn.tree import DecisionTreeClassifier

    weights = np.full(len(y), 1 / len(y))
    trees = []
    if ratio and 0 < y.mean() < 1:
        weights = _first_weights(y, ratio)
    learner = DecisionTreeClassifier(max_depth=depth, random_state=np.random.RandomState(0))
    for _ in range(rounds):
        kept: np.ndarray | slice = slice(None)
        fitted = weights
        if ratio:
            kept, fitted = _balanced_sample(y, weights, ratio, rng)
        learner.fit(x[kept], y[kept], fitted, check_input=False)
        tree = _export(learner, 0.0)
        if ratio:
            tree["vote"] = learner.tree_.value[:, 0] @ np.where(learner.classes_, 1.0, -1.0)
        right = (1 + tree["vote"][learner.tree_.apply(x)] * np.where(y, 1, -1)) / 2
        error = float(np.clip(weights @ (1 - right), 1e-10, 0.5))
        say = learning_rate * np.log((1 - error) / error)
        weights = np.maximum(weights * np.exp(-say * right), 1e-300)
        weights /= weights.sum()
        trees.append(tree | {"weight": float(say)})
    return trees


def forest(x: np.ndarray, y: np.ndarray, count: int, rng: np.random.Generator) -> list[Tree]:
    from sklearn.ensemble import RandomForestClassifier

    fitted = RandomForestClassifier(count, random_state=int(rng.integers(2**31))).fit(x, y)
    return [_export(tree, 1.0) for tree in fitted.estimators_]


def importance(trees: Sequence[Tree]) -> np.ndarray:
    """The importance of each feature (equation 7), with the highest at one."""
    total = np.sum([abs(tree["weight"]) * np.asarray(tree["decrease"]) for tree in trees], axis=0)
    return total / max(total.max(), 1e-30)
