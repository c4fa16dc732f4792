"""Kernels: parameters, declarations, joins, copies and pickles."""

import copy
import math
import multiprocessing
import pickle

import numpy as np
import pytest
from pytest import approx

import akquad as ak

PAIR = 1e-24, 1e-20


def lopsided(v, w):
    return v + 10 * w


def test_parameters_are_read_written_and_reset():
    assert "fuchs" in ak.catalog()
    air = ak.Kernel("Fuchs", Temperature=280)
    following = air["viscosity"]
    air["viscosity"] = np.float32(0.5)
    assert (air["temperature"], air.parameters["viscosity"]) == (280, 0.5)
    air.reset("viscosity")
    assert air["viscosity"] == following and "pressure" in air and "nonesuch" not in air
    with pytest.raises(ak.Error, match="temperature"):
        air["temperature"] = -1
    assert repr(air) == "Kernel('fuchs', temperature=280.0)"


@pytest.mark.parametrize("name", ak.catalog())
def test_a_catalog_kernel_pickles(name):
    kernel = ak.Kernel(name, scale=3)
    again = pickle.loads(pickle.dumps(kernel))
    assert again.parameters == kernel.parameters and again(*PAIR) == kernel(*PAIR)


def test_after_pickling_a_parameter_still_follows_the_others():
    again = pickle.loads(pickle.dumps(ak.Kernel("fuchs", pressure=5e4)))
    again["temperature"] = 220
    assert again.parameters == ak.Kernel("fuchs", pressure=5e4, temperature=220).parameters


def test_a_join_pickles_as_its_parts_were_when_joined():
    air = ak.Kernel("fuchs", temperature=250, density=2000)
    joined = ak.Kernel(lopsided, range=(1e-23, 1)) * (air + ak.Kernel("settling"))
    air["temperature"] = 999
    joined.reset("density")
    joined["pressure"] = 3e4
    for again in (pickle.loads(pickle.dumps(joined)), copy.deepcopy(joined), copy.copy(joined)):
        assert again(*PAIR) == joined(*PAIR) and again["temperature"] == 250
        again["pressure"] = 1
    assert repr(joined) == (
        "Kernel(Kernel(lopsided, <range 1e-23 1.0>) * (Kernel('fuchs', temperature=250.0, "
        "density=2000.0) + Kernel('settling')), pressure=30000.0)"
    )


def test_worker_processes_take_kernels_and_return_results_and_errors():
    air, mode = ak.Kernel("fuchs", temperature=250), ak.lognormal(1e-7, 1.5)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(ak.mean, (air, mode, mode)) == ak.mean(air, mode, mode)
        with pytest.raises(ak.Error, match="rtol"):
            pool.apply_async(ak.mean, (air, mode, mode, -1)).get(60)


def test_sums_products_and_multiples():
    own, product = ak.Kernel(lopsided), ak.Kernel("product")
    assert (own + product)(2, 3) == 38 and (own * product)(2, 3) == 192
    assert sum([own, own, product])(2, 3) == 70
    assert (np.float64(2) * own * 3)(2, 3) == 192 and own["scale"] == 1


def test_declarations_reach_the_library():
    for false in ({"symmetric": True}, {"degree": 2}):
        with pytest.raises(ak.Error) as caught:
            ak.average_kernel(ak.Kernel(lopsided, **false))
        assert caught.value.status == ak.EPROPERTY
    assert ak.Kernel(lopsided, range=(2, 4))(1, 5) == 42


@pytest.mark.parametrize(
    "place, declared, share",
    [
        (lambda v, w: v, {"breaks": [2, 2.001]}, lambda x: math.exp(-x)),
        (lambda v, w: w / v, {"ratio_breaks": [2, 2.001]}, lambda x: 1 / (1 + x)),
        (
            lambda v, w: v + w,
            {"edges": [lambda v, w: v + w - 2, lambda v, w: v + w - 2.001]},
            lambda x: (1 + x) * math.exp(-x),
        ),
    ],
)
def test_a_thin_band_is_found_once_declared(place, declared, share):
    band = ak.Kernel(lambda v, w: (2 < place(v, w)) & (place(v, w) < 2.001), **declared)
    mean = ak.mean(band, ak.exponential(1), ak.exponential(1), rtol=1e-6)
    assert mean.value == approx(share(2) - share(2.001), rel=1e-6)
