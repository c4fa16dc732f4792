"""Distributions, averages, the paper's sums and the averaged equation, against closed forms."""

import math
import pickle

import numpy as np
import pytest
from pytest import approx

import akquad as ak

F, G = ak.exponential(2), ak.gamma(3, 4)


@pytest.fixture
def lopsided():
    return ak.Kernel(lambda v, w: v + 10 * w)


@pytest.mark.parametrize(
    "make, parameters, second",
    [
        (ak.exponential, (2.0,), 8),
        (ak.gamma, (2.0, 4.0), 5),
        (ak.generalized_gamma, (2.0, 1.0, 0.5), 24),
        (ak.gamma_diameter, (2.0, 1.0), 1280 * math.pi**2),
        (ak.lognormal, (2.0, 1.0), 16 * math.pi**2 / 9),
    ],
)
def test_distributions(make, parameters, second):
    f = make(*parameters)
    assert f.moment(2) == approx(second) and (f.family, f.parameters) == (make.__name__, parameters)
    assert {f} == {pickle.loads(pickle.dumps(f)), eval(repr(f), vars(ak))} and f != G


def test_a_density_keeps_its_shape():
    v = np.array([[1, 2], [3, 4]]).T
    assert F.density(v) == approx(np.exp(-v / 2) / 2) and type(F.density(1)) is float


def test_averages(lopsided):
    assert ak.average_kernel(lopsided)[:2] == approx((5.5, 1))
    assert ak.exact_average(ak.Kernel("product"))[:2] == approx((0.5, 2))
    mean = ak.mean(lopsided, F, G, rtol=1e-10)
    assert abs(float(mean) - 32) <= mean.error <= 32e-10 and mean.evals > 0
    assert ak.collision_moment(lopsided, F, G, ak.LOSS, 1).value == approx(68)
    assert ak.collision_moment_fixed(lopsided, F, G, "net", 2, points=64) == approx(498)
    assert ak.mean_binned(lopsided, [1, 5], [3, 1], 7, 9) == approx(72)


def test_bin_means(lopsided):
    v, w = np.array([1, 2, 4]), np.array([3, 6, 12, 24])
    assert ak.bin_means(lopsided, v, w) == approx((v[:-1, None] + 10 * w[:-1]) / math.log(2))


def test_rules():
    rule = pickle.loads(pickle.dumps(ak.rule_laguerre(2, alpha=1)))
    x = 3 + np.array([-1, 1]) * math.sqrt(3)
    assert len(rule) == 2 and repr(rule) == "rule_laguerre(2, 1)"
    assert rule.nodes == approx(x) and rule.weights == approx(x[::-1] / 6)
    assert np.exp(rule.log_weights + x) == approx(rule.scaled_weights)
    assert ak.quad1(rule, lambda x: x**3) == approx(24)
    assert ak.rule_hermite(2).nodes[1] ** -2 == approx(2)
    assert ak.rule_legendre(2).nodes[1] ** -2 == approx(3)


def test_the_papers_sums():
    kernel = ak.Kernel("sc")
    sums, row = ak.quad2_sequence(kernel, 2, 30), ak.quad2_convergence(kernel, 2, 30)
    assert sums[[0, -1]] == approx([16, ak.quad2(ak.rule_laguerre(30), kernel, u=2)])
    assert (row.sum, row.step) == approx((sums[-1], sums[-2] - sums[-1]))
    assert (ak.error_slope(2, 8, 4, 1), ak.remainder(1, 5, -3)) == approx((-3, 0.625))


def test_contour_integrals():
    assert ak.remainder_function(10, -1 + 2j) * 1e7 == approx(5.54295531387746 - 10.2833263074399j)
    assert ak.contour_remainder1(1, np.sqrt).value == approx(math.sqrt(math.pi) / 2 - 1)
    twice = ak.contour_remainder2(1, lambda z, w: z**0.5 * w**0.5, rtol=1e-3)
    assert twice.value == approx(math.pi / 4 - 1, rel=1e-3)


def test_the_averaged_equation():
    assert ak.number_decay(0.5, 1, 2, 3, [0, 4]) == approx([2, 2 * math.exp(-6)])
    assert ak.gel_time(0.5, 2, 5, 4) == approx(0.625)
    assert ak.number_density(2, 8, 3) == approx(math.exp(-0.75) / 2)
    assert ak.evolve(ak.Kernel("constant"), 2, 3, [1, 4]) == approx([1, 0.4])
    assert ak.evolve(ak.Kernel("constant"), 2, 3, 4) == approx(0.4)
    with pytest.raises(ak.Error) as caught:
        ak.evolve(ak.Kernel("product"), 1, 1, [1, 3])
    assert caught.value.status == ak.EGELATION
    assert caught.value.result == approx([0.5, math.nan], nan_ok=True)
