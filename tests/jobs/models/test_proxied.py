import json
from dataclasses import dataclass

import numpy as np
import pytest

from jobs.models.proxy_design import design_for
from jobs.models.proxy_pricer import ProxyPricer
from jobs.models.proxy_runs import full_value
from jobs.models.proxy_settings import ProxySettings
from jobs.models.simulation import Batches, Sample
from monitor.liability import Market
from proxies.errors import ProxyError
from tests.support.toy_model import MOVES, RATES, SPEC, Toy, calibrated, exact, inputs
from valuation.errors import ValuationError

MOVED, FAR = RATES + np.array([0.003, 0.004, 0.0035]), RATES + 0.025


def never():
    raise AssertionError("the full model was loaded")


def failed(calibration):
    return {check["name"] for check in calibration.validation["checks"] if not check["passed"]}


def assert_near_exact(valuation, rates):
    value, slopes = exact(rates)
    up, down = (exact(rates + step)[1].sum() for step in (1e-4, -1e-4))
    assert abs(valuation.pvfb - value) < 4 * valuation.std_error < 1e5
    assert valuation.dv01 == pytest.approx(slopes * 1e-4, rel=2e-3)
    assert valuation.second_derivative == pytest.approx((up - down) / 2e-4, rel=0.01)
    assert valuation.third_derivative == pytest.approx((up - 2 * slopes.sum() + down) / 1e-8, rel=0.15)


@pytest.mark.parametrize("options", [{}, {"domain": "box"}, {"simulation": Toy(gives_slopes=False)}])
def test_the_proxy_matches_the_closed_form(options):
    calibration = calibrated(**options)
    pricer = ProxyPricer(json.loads(json.dumps(calibration.document, allow_nan=False)), never)
    valuation = pricer.price(Market(MOVED))
    assert (calibration.passed, len(calibration.validation["checks"])) == (True, 8)
    assert (valuation.method, valuation.in_domain) == ("proxy", True)
    assert_near_exact(valuation, MOVED)
    assert pricer.hessian(Market(MOVED)).sum() == pytest.approx(valuation.second_derivative)


def test_the_opening_is_the_full_models_own_figure():
    valuation, full = (
        ProxyPricer(calibrated().document, never).price(Market(RATES)),
        full_value(Toy(), Market(RATES), 1),
    )
    assert (valuation.pvfb, valuation.std_error) == pytest.approx((full.pvfb, full.std_error), rel=1e-12)


def test_another_driver_is_priced_and_has_a_range():
    pricer = ProxyPricer(calibrated(drivers={"volatility": 0.03}).document, Toy)
    low, high, beyond = (pricer.price(Market(MOVED, {"volatility": level})) for level in (0.08, 0.12, 0.14))
    assert high.pvfb - low.pvfb == pytest.approx(exact(MOVED, 0.12)[0] - exact(MOVED, 0.08)[0], rel=0.1)
    assert (high.in_domain, beyond.in_domain, beyond.method) == (True, False, "full model")
    with pytest.raises(ValuationError, match="no level for the driver volatility"):
        pricer.price(Market(MOVED))


@pytest.mark.parametrize("simulation", [Toy(), Toy(gives_slopes=False)])
def test_outside_the_domain_the_full_model_runs_on_the_anchors_paths(simulation):
    pricer = ProxyPricer(calibrated().document, lambda: simulation)
    valuation = pricer.price(Market(FAR))
    assert (valuation.method, valuation.in_domain) == ("full model", False)
    assert valuation.pvfb == pytest.approx(full_value(Toy(), Market(FAR), 1).pvfb, rel=1e-12)
    assert_near_exact(valuation, FAR)
    assert pricer.hessian(Market(FAR)).sum() == pytest.approx(valuation.second_derivative, rel=1e-3)


def test_a_proxy_with_too_few_terms_fails_and_is_not_used():
    calibration = calibrated(max_degree=1)
    assert "Parallel DV01, far moves" in failed(calibration)
    assert "Parallel DV01, far moves" in calibration.failure
    valuation = ProxyPricer(calibration.document, Toy).price(Market(MOVED))
    assert (valuation.method, valuation.in_domain) == ("full model", True)
    with pytest.raises(ValuationError, match="failed validation"):
        ProxyPricer(calibration.document, None).price(Market(MOVED))


def test_validation_catches_fitting_runs_that_are_biased():
    class Tilted(Toy):
        def sample(self, rates, drivers, seed):
            sample, tilt = super().sample(rates, drivers, seed), np.array([4e8, -4e8, 0])
            return Sample(sample.values + rates @ tilt, sample.slopes + tilt)

    assert "Key-rate DV01, ordinary moves" in failed(calibrated(Tilted()))


@pytest.mark.parametrize(("share_of_error", "curves", "passed"), [(0.7, 256, True), (0.2, 64, False)])
def test_only_a_narrow_failure_is_fitted_again_to_more_curves(share_of_error, curves, passed):
    def attempt(tolerance):
        loose = {"value_bp": 1e3, "change_bp": 1e3, "parallel_dv01_percent": 1e3, "key_rate_dv01_percent": 1e3}
        far = loose | {"key_rate_dv01_percent": tolerance}
        return calibrated(Toy(pairs=4096), curves=64, tolerances=loose, far_tolerances=far)

    first_error = attempt(1e3).validation["checks"][-1]["error"]
    calibration = attempt(share_of_error * first_error)
    assert (calibration.document["fit"]["points"], calibration.passed) == (curves, passed)


def test_noise_in_the_full_model_fails_nothing_but_is_reported():
    tight = {"value_bp": 0.05}
    calibrations = [calibrated(Toy(pairs=1), seed=seed, curves=256, tolerances=tight) for seed in range(12)]
    assert all(each.passed and "too noisy" in each.validation["notes"][0] for each in calibrations)
    assert any(check["error"] > check["tolerance"] for each in calibrations for check in each.validation["checks"])


@pytest.mark.parametrize(("bias_bp", "efforts", "passed"), [(50, [1 / 16, 1 / 4], True), (200, [1 / 16], False)])
def test_a_failure_that_may_be_bad_luck_is_tried_again_on_more_paths(bias_bp, efforts, passed):
    class Unlucky(Toy):
        """At the first look, changes from the opening have a standard error of 10 bp."""

        def accurate(self, rates, drivers, seed, effort):
            batches = super().accurate(rates, drivers, seed, effort)
            seen.add(effort)
            errors = 1e5 * (bias_bp + 10 * 15**0.5 * np.tile([[1], [-1]], (8, 1))) * (effort == 1 / 16)
            return Batches(batches.values + errors * (rates != RATES).any(axis=1), batches.slopes)

    seen = set()
    assert (calibrated(Unlucky()).passed, sorted(seen - {1})) == (passed, efforts)


def test_the_layout_of_a_models_arrays_in_memory_changes_no_digit():
    class Transposed(Toy):
        def accurate(self, rates, drivers, seed, effort):
            return Batches(*map(np.asfortranarray, vars(super().accurate(rates, drivers, seed, effort)).values()))

    assert calibrated(Transposed()).document == calibrated().document


def test_validation_shares_no_curve_or_seed_with_the_fit():
    @dataclass(frozen=True)
    class Watched(Toy):
        def sample(self, rates, drivers, seed):
            fitting.update({seed, *rates[:, 0]})
            return super().sample(rates, drivers, seed)

        def accurate(self, rates, drivers, seed, effort):
            accurate.update({seed, *rates[:, 0]})
            efforts.append(len(rates) * effort)
            return super().accurate(rates, drivers, seed, effort)

    fitting, accurate, efforts = set(), set(), []
    calibrated(Watched())
    assert (len(fitting), len(accurate), fitting & accurate) == (1024 + 4, 21 + 2, set())
    assert sum(efforts) == 1 + 21 / 16


def test_unsound_curves_are_left_out_of_the_design():
    design = design_for(ProxySettings(domain="box", box_bp=300, curves=256), inputs(), MOVES)
    assert not SPEC.is_sound(design.domain.sample(256, 0)).all()
    assert len(design.fitting) == 256
    assert SPEC.is_sound(np.vstack([design.fitting, design.validation])).all()
    assert design.domain.contains(design.validation).all()


def test_a_vendors_proxy_is_flagged_outside_its_domain():
    valuation = ProxyPricer(calibrated().document, None).price(Market(FAR))
    assert (valuation.method, valuation.in_domain) == ("proxy", False)


def test_a_newer_document_is_refused():
    with pytest.raises(ProxyError, match="upgrade"):
        ProxyPricer(calibrated().document | {"version": 2}, never)
