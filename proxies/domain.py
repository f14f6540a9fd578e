"""Where a proxy is fitted, and so where it may be trusted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from proxies.errors import ProxyError
from proxies.types import Array

_ROUNDING = 1e-9
_MOST_DRAWS_PER_POINT = 16


@dataclass(frozen=True, eq=False)
class Domain:
    """A box about `centre` (D,), whose orthonormal `axes` are the rows of a matrix (D, D).

    Drivers x are scaled to u in [−1, 1] by uᵢ = axesᵢ · (x − centre) / half_widthsᵢ.
    """

    names: tuple[str, ...]
    centre: Array
    axes: Array
    half_widths: Array

    def __post_init__(self) -> None:
        count = len(self.names)
        for name, shape in (("centre", (count,)), ("axes", (count, count)), ("half_widths", (count,))):
            array = np.array(getattr(self, name), dtype=float)
            if array.shape != shape or not np.isfinite(array).all():
                raise ProxyError(f"A domain of {count} drivers needs finite {name} in the shape {shape}.")
            array.flags.writeable = False
            object.__setattr__(self, name, array)
        if len(set(self.names)) < count:
            raise ProxyError("Each driver needs a name of its own.")
        if (self.half_widths <= 0).any() or not np.allclose(self.axes @ self.axes.T, np.eye(count), atol=1e-8):
            raise ProxyError("A domain needs orthonormal axes and positive half-widths.")

    @classmethod
    def box(cls, names: Sequence[str], centre: ArrayLike, half_widths: ArrayLike) -> Self:
        """Each driver has its own range. One half-width may serve them all."""
        return cls(tuple(names), np.asarray(centre), np.eye(len(names)), np.ones(len(names)) * np.asarray(half_widths))

    @classmethod
    def around(cls, names: Sequence[str], points: Array) -> Self:
        """The least plain box that holds the points (n, D). A driver that never varies gets a sliver of a range."""
        low, high = points.min(axis=0), points.max(axis=0)
        sliver = _ROUNDING * np.where(high == 0, 1, np.abs(high))
        return cls.box(names, (low + high) / 2, np.where(high > low, (high - low) / 2, sliver))

    @classmethod
    def along_components(
        cls, names: Sequence[str], centre: Array, deviations: Array, shapes: Array, *, width: float, floor: float
    ) -> Self:
        """`width` standard deviations each way along each principal component, and never less than `floor`."""
        return cls(tuple(names), centre, shapes, np.maximum(width * deviations, floor))

    def with_driver(self, name: str, centre: float, half_width: float) -> Self:
        """This domain with one more driver, which has a range of its own."""
        axes = np.eye(len(self.names) + 1)
        axes[:-1, :-1] = self.axes
        centres, half_widths = np.append(self.centre, centre), np.append(self.half_widths, half_width)
        return type(self)((*self.names, name), centres, axes, half_widths)

    @property
    def scaling(self) -> Array:
        """∂uᵢ/∂xⱼ, (D, D)."""
        return self.axes / self.half_widths[:, None]

    @property
    def axis_names(self) -> list[str]:
        """A driver's name for an axis that is that driver alone, and otherwise PC1, PC2 and so on."""
        return [name if self.axes[axis, axis] == 1 else f"PC{axis + 1}" for axis, name in enumerate(self.names)]

    def scale(self, points: ArrayLike) -> Array:
        """From drivers (..., D) to scaled drivers."""
        drivers = np.asarray(points, dtype=float)
        if drivers.shape[-1:] != self.centre.shape:
            raise ProxyError(f"Each point needs {len(self.names)} drivers: {', '.join(self.names)}.")
        return np.asarray(np.einsum("...j,ij->...i", drivers - self.centre, self.scaling))

    def unscale(self, scaled: Array) -> Array:
        return np.asarray(self.centre + np.einsum("...i,ij->...j", scaled * self.half_widths, self.axes))

    def contains(self, points: ArrayLike) -> NDArray[np.bool_]:
        """Which of the points (..., D) lie in the box, in the shape (...)."""
        return np.asarray((np.abs(self.scale(points)) <= 1 + _ROUNDING).all(axis=-1))

    def sample(self, count: int, seed: int, usable: Callable[[Array], NDArray[np.bool_]] | None = None) -> Array:
        """The first `count` points (count, D) of a scrambled Sobol sequence in the box that are `usable`."""
        from scipy.stats import qmc

        sobol = qmc.Sobol(len(self.names), rng=seed)
        points = np.empty((0, len(self.names)))
        while len(points) < count:
            if sobol.num_generated >= _MOST_DRAWS_PER_POINT * count:
                raise ProxyError("The model cannot be run on most of the domain; make the domain narrower.")
            drawn = self.unscale(2 * sobol.random(sobol.num_generated or 1 << (count - 1).bit_length()) - 1)
            points = np.vstack([points, drawn if usable is None else drawn[usable(drawn)]])
        return points[:count]

    def to_json(self) -> dict[str, Any]:
        arrays = {name: getattr(self, name).tolist() for name in ("centre", "axes", "half_widths")}
        return {"names": list(self.names), **arrays}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        return cls(tuple(map(str, stored["names"])), stored["centre"], stored["axes"], stored["half_widths"])
