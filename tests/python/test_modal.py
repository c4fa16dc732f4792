"""The modal plan: the order of the axes, broadcasting, and refusals."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import akquad as ak

MODES = [ak.lognormal(1e-7, 1.4), ak.lognormal(1e-7, 1.5), ak.lognormal(1e-7, 1.6)]
SIZE = np.geomspace(1e-8, 1e-6, 15).reshape(3, 5)
WIDTH = np.linspace(1.2, 1.9, 15).reshape(5, 3).T
DENSITY = np.linspace(1000, 2200, 15).reshape(3, 5)
AIR = {"pressure": np.linspace(2e4, 1e5, 5), "temperature": np.linspace(220, 300, 5)}


@pytest.fixture
def plan():
    return ak.Modal(ak.Kernel("fuchs"), MODES, [0, 1], conditions=["Temperature", "pressure"])


def test_a_tuned_rate_is_its_collision_moment(plan):
    assert 0 < plan.tune(SIZE, WIDTH, DENSITY, rtol=1e-5, **AIR) <= 1e-5
    rate = plan.rates(size=SIZE, width=WIDTH, density=DENSITY, **AIR)
    air = {name: values[3] for name, values in AIR.items()}
    kernel = ak.Kernel("fuchs", density=DENSITY[0, 3], density_w=DENSITY[2, 3], **air)
    f, g = (ak.lognormal(SIZE[i, 3], WIDTH[i, 3]) for i in (0, 2))
    assert rate.shape == (2, 3, 3, 5)
    assert_allclose(rate[1, 0, 2, 3], -ak.collision_moment(kernel, f, g, ak.LOSS, 1).value, 1e-5)


def test_the_axes_of_the_cells_broadcast(plan):
    rate = plan.rates(SIZE, temperature=250, pressure=AIR["pressure"])
    assert_array_equal(plan.rates(SIZE[:, 4], temperature=250, pressure=1e5), rate[..., 4])
    grid = plan.rates(SIZE, [1.4, 1.5, 1.6], temperature=[[200], [250]], pressure=AIR["pressure"])
    assert grid.shape == (2, 3, 3, 2, 5)
    assert_allclose(grid[..., 1, :], rate, 1e-12)
    assert plan.rates(SIZE[:, :0], temperature=250, pressure=1e5).shape == (2, 3, 3, 0)


def test_density_may_be_a_condition():
    named = ak.Modal(ak.Kernel("fuchs"), MODES, 0, "density").rates(SIZE, density=DENSITY[0])
    by_mode = ak.Modal(ak.Kernel("fuchs"), MODES, 0).rates(SIZE, density=[DENSITY[0]] * 3)
    assert_allclose(named, by_mode, 1e-5)


@pytest.mark.parametrize(
    "words, arguments",
    [
        ("size must have 3 modes", {"size": SIZE.T, **AIR}),
        ("width must have 3 modes", {"size": SIZE, "width": WIDTH[0], **AIR}),
        ("broadcast", {"size": SIZE[:, :4], **AIR}),
        ("conditions", {"size": SIZE, "temperature": 250}),
        ("conditions", {"size": SIZE, "viscosity": 1, **AIR}),
    ],
)
def test_shapes_and_names_are_checked(plan, words, arguments):
    with pytest.raises(ValueError, match=words):
        plan.rates(**arguments)


def test_a_bad_cell_leaves_the_others(plan):
    with pytest.raises(ak.Error, match="temperature") as caught:
        plan.rates(SIZE, temperature=[250, -1, 250, 250, 250], pressure=1e5)
    assert list(np.isnan(caught.value.result[0, 0, 0])) == [False, True, False, False, False]
    assert repr(plan).startswith("Modal(Kernel('fuchs'), [lognormal(1e-07, 1.4), ")
