"""A fitted scikit-learn model as weights.

Each step is read from its fitted attributes, and then compared with what the step itself gives on a few
points. So a subclass that does something else, or a link function, is refused and not misread.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn import cross_decomposition, decomposition, preprocessing, random_projection
from sklearn.base import BaseEstimator, is_classifier
from sklearn.compose import ColumnTransformer
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.exceptions import NotFittedError
from sklearn.feature_selection import SelectorMixin
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.utils.validation import check_is_fitted

from ._frames import Array
from .errors import InputError, NotAffineError

#: Projections whose matrices are found by applying them to each feature alone.
_PROJECTIONS = (
    cross_decomposition.CCA,
    cross_decomposition.PLSCanonical,
    cross_decomposition.PLSRegression,
    cross_decomposition.PLSSVD,
    decomposition.FactorAnalysis,
    decomposition.FastICA,
    decomposition.MiniBatchSparsePCA,
    decomposition.SparsePCA,
    LinearDiscriminantAnalysis,
)


@dataclass(frozen=True)
class Affine:
    """x ↦ (x - center) @ matrix + offset. Centring first keeps the digits of features far from zero."""

    center: Array
    matrix: Any  # A sparse array, so that a scaler of many features stays small.
    offset: Array
    #: The steps whose numbers come from each feature's own statistics.
    telling: tuple[str, ...] = ()

    @staticmethod
    def of(matrix: Any, center: Any = None, offset: Any = None, telling: Any = None) -> Affine:
        """A map whose centre and offset are zeros unless given."""
        matrix = sparse.csr_array(matrix, dtype=np.float64)
        center, offset = (
            np.zeros(size) + (0 if values is None else np.ravel(values))
            for size, values in zip(matrix.shape, (center, offset), strict=True)
        )
        return Affine(center, matrix, offset, () if telling is None else (type(telling).__name__,))

    def __call__(self, points: Array) -> Array:
        return np.asarray((points - self.center) @ self.matrix + self.offset)

    def then(self, other: Affine) -> Affine:
        """This map, and the other on its outputs."""
        # Features that pass through unchanged take over the other's centres.
        passes = np.diff(self.matrix.indptr) == 1
        is_selection = not self.center.any() and not self.offset.any() and (self.matrix.data == 1).all()
        center = np.where(passes, self.matrix @ other.center, 0) if is_selection else self.center
        return Affine(center, self.matrix @ other.matrix, other(self(center)), self.telling + other.telling)


def read(model: Any) -> tuple[Affine, list[str] | None, pd.Index[Any]]:
    """The model's map, the names of its features if it has any, and the names of its outputs."""
    if not isinstance(model, BaseEstimator):
        raise TypeError(f"transform takes a fitted scikit-learn model, not {type(model).__name__}")
    first = _ends(model)[0]
    _check_fitted(first)
    if not hasattr(first, "n_features_in_"):
        raise _refusal(first)
    affine, names = _step(model, first.n_features_in_), getattr(first, "feature_names_in_", None)
    return (
        affine,
        None if names is None else list(names),
        pd.Index(_output_names(model, affine.matrix.shape[1])),
    )


def _inner(model: Any) -> Any:
    """The estimator that a search has chosen, or a frozen one holds."""
    if type(model).__name__ == "FrozenEstimator":
        return _inner(model.estimator)
    return _inner(model.best_estimator_) if hasattr(model, "best_estimator_") else model


def _steps(pipeline: Any) -> list[Any]:
    return [step for _, step in pipeline.steps if step is not None and not isinstance(step, str)]


def _ends(model: Any) -> tuple[Any, Any]:
    """The first step and the last."""
    model = _inner(model)
    steps = _steps(model) if isinstance(model, Pipeline) else []
    return (_ends(steps[0])[0], _ends(steps[-1])[1]) if steps else (model, model)


def _output_names(model: Any, count: int) -> Sequence[Any]:
    last = _ends(model)[1]
    if hasattr(last, "transform"):
        try:
            return list(_inner(model).get_feature_names_out())
        except AttributeError:  # A step that does not name its outputs.
            return range(count)
    if is_classifier(last) and len(last.classes_) == max(count, 2):
        return list(last.classes_[-count:])
    return ["prediction"] if count == 1 else range(count)


def _check_fitted(step: Any) -> None:
    try:
        check_is_fitted(step)
    except NotFittedError:
        raise InputError(f"{type(step).__name__} is not fitted: call fit first") from None


def _refusal(step: Any, reason: str = "is not affine, or not known to be") -> NotAffineError:
    advice = '; if_missing="mean" fills missing cells' if "Imputer" in type(step).__name__ else ""
    return NotAffineError(
        f"{type(step).__name__} {reason}: transform takes scalers, PCA and other projections, feature "
        f"selectors, linear models, and pipelines of those{advice}"
    )


def _step(step: Any, width: int) -> Affine:
    """The map of a step that has `width` features."""
    step = _inner(step)
    if isinstance(step, str):
        return _selection(width, np.arange(width))
    if isinstance(step, Pipeline):
        affine = _selection(width, np.arange(width))
        for inner in _steps(step):
            affine = affine.then(_step(inner, affine.matrix.shape[1]))
    elif isinstance(step, ColumnTransformer | FeatureUnion):
        affine = _side_by_side(step, width)
    else:
        _check_fitted(step)
        affine = _transformer(step, width) if hasattr(step, "transform") else _predictor(step)
    _verify(step, affine)
    return affine


def _selection(width: int, kept: Any) -> Affine:
    return Affine.of(sparse.eye(width, format="csc")[:, np.asarray(kept, dtype=int)])


def _side_by_side(step: Any, width: int) -> Affine:
    if isinstance(step, ColumnTransformer):
        _check_fitted(step)
        branches = [
            (name, inner, step._transformer_to_input_indices.get(name, []))
            for name, inner, _ in step.transformers_
        ]
    else:
        branches = [(name, inner, range(width)) for name, inner in step.transformer_list]
    parts, factors = [], step.transformer_weights or {}
    for name, inner, kept in branches:
        if inner != "drop" and len(kept) > 0:
            part, factor = _selection(width, kept).then(_step(inner, len(kept))), factors.get(name, 1)
            parts.append(replace(part, matrix=part.matrix * factor, offset=part.offset * factor))
    if not parts:
        raise _refusal(step, "has no output")
    center = np.zeros(width)
    for part in parts:
        center = np.where(center == 0, part.center, center)
    whole = Affine.of(
        sparse.hstack([part.matrix for part in parts]), center, np.hstack([part(center) for part in parts])
    )
    return replace(whole, telling=tuple(name for part in parts for name in part.telling))


def _transformer(step: Any, width: int) -> Affine:
    def scaled(scale: Array | None, center: Array | None) -> Affine:
        if scale is None:
            return Affine.of(sparse.eye(width), center)
        return Affine.of(sparse.diags(1 / np.asarray(scale, dtype=np.float64)), center, telling=step)

    if getattr(step, "clip", False):
        raise _refusal(step, "is not affine with clip=True")
    match step:
        case preprocessing.StandardScaler():
            return scaled(step.scale_, step.mean_ if step.with_mean else None)
        case preprocessing.RobustScaler():
            return scaled(step.scale_, step.center_)
        case preprocessing.MaxAbsScaler():
            return scaled(step.scale_, None)
        case preprocessing.MinMaxScaler():
            scale, least = step.scale_.astype(np.float64), step.data_min_
            return Affine.of(sparse.diags(scale), least, least * scale + step.min_, telling=step)
        case decomposition.PCA() | decomposition.IncrementalPCA():
            spread = np.sqrt(step.explained_variance_)
            spread = np.maximum(spread, np.finfo(spread.dtype).eps) if step.whiten else 1
            return Affine.of(step.components_.T.astype(np.float64) / spread, step.mean_, telling=step)
        case decomposition.TruncatedSVD():
            return Affine.of(step.components_.T, telling=step)
        case random_projection.BaseRandomProjection():
            return Affine.of(step.components_.T)
        case SelectorMixin():
            return _selection(width, step.get_support(indices=True))
        case preprocessing.FunctionTransformer(func=None):
            return _selection(width, np.arange(width))
    if not isinstance(step, _PROJECTIONS):
        raise _refusal(step)
    # So far out that the offset takes no digit from the slope.
    far, offset = 2.0**100, _apply(step, np.zeros((1, width)))
    units = (np.eye(min(256, width - start), width, start) for start in range(0, width, 256))
    return Affine.of(
        np.vstack([(_apply(step, far * unit) - offset) / far for unit in units]), None, offset, step
    )


def _predictor(step: Any) -> Affine:
    if not (hasattr(step, "coef_") and hasattr(step, "intercept_")):
        raise _refusal(step)
    weights = step.coef_ if sparse.issparse(step.coef_) else np.atleast_2d(step.coef_)
    return Affine.of(weights.T, offset=step.intercept_)


def _apply(step: Any, points: Array) -> Array:
    """What the step itself gives, with a row for each point."""
    first, last = _ends(step)
    method = (
        "transform"
        if hasattr(step, "transform")
        else "decision_function"
        if is_classifier(last)
        else "predict"
    )
    if not hasattr(step, method):
        raise _refusal(last)
    names = getattr(first, "feature_names_in_", None)
    with np.errstate(all="ignore"):
        values = getattr(step, method)(points if names is None else pd.DataFrame(points, columns=names))
    return np.asarray(values.toarray() if sparse.issparse(values) else values, np.float64).reshape(
        len(points), -1
    )


def _verify(step: Any, affine: Affine) -> None:
    directions = np.random.default_rng(0).standard_normal((6, len(affine.center)))
    points = affine.center + directions * np.logspace(-3, 12, 6)[:, None]
    found, expected = _apply(step, points), affine(points)
    # Loose enough for a model that was fitted in single precision.
    size = (np.abs(points) + np.abs(affine.center)) @ abs(affine.matrix) + np.abs(affine.offset)
    if found.shape != expected.shape or not (np.abs(found - expected) <= 1e-5 * size + 1e-9).all():
        raise _refusal(step, "is not affine")
