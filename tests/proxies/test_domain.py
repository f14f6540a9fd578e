import numpy as np
import pytest

from proxies.domain import Domain
from proxies.errors import ProxyError

TURNED = np.array([[3, 4], [-4, 3]]) / 5


def components():
    return Domain.along_components("ab", np.array([1.0, 2.0]), np.array([2.0, 0.01]), TURNED, width=4, floor=0.5)


def test_a_small_component_gets_the_floor():
    assert components().half_widths.tolist() == [8, 0.5]


@pytest.mark.parametrize(("steps", "inside"), [((8, 0.5), True), ((8.01, 0), False), ((0, -0.51), False)])
def test_the_box_lies_along_the_components(steps, inside):
    assert components().contains([1, 2] + np.array(steps) @ TURNED) == inside


def test_an_unknown_level_is_outside():
    assert not components().contains([np.nan, 2])


def test_another_driver_has_its_own_range():
    domain = components().with_driver("volatility", 0.01, 0.003)
    assert domain.contains([[1, 2, 0.0129], [1, 2, 0.0131]]).tolist() == [True, False]
    assert domain.axis_names == ["PC1", "PC2", "volatility"]


def test_sobol_points_put_one_in_each_slice_of_each_axis():
    domain = components()
    slices = np.floor((domain.scale(domain.sample(64, seed=3)) + 1) * 32)
    assert (np.sort(slices, axis=0) == np.arange(64)[:, None]).all()


def test_unusable_points_are_replaced_by_later_ones():
    domain = components()
    everything = domain.sample(512, seed=1)
    usable = domain.sample(100, seed=1, usable=lambda points: points[:, 0] > 2)
    assert np.array_equal(usable, everything[everything[:, 0] > 2][:100])
    with pytest.raises(ProxyError, match="narrower"):
        domain.sample(100, seed=1, usable=lambda points: points[:, 0] > 99)


def test_a_driver_that_never_varies_has_only_its_own_level():
    domain = Domain.around("ab", np.array([[0.0, 5], [1, 5]]))
    assert domain.contains([[0.5, 5], [0.5, 5.0001]]).tolist() == [True, False]
