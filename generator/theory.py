"""How well LMS and RLS follow a drifting model, and the settings that follow it best.

Each of the `order` coefficients takes an independent random step of variance `drift` every sample,
as in `Spec.drift`. `power` is the signal's variance, and `excitation` the standard deviation of the
error that the true model leaves. Misadjustment is the extra squared prediction error, as a share
of that least one: estimation noise, which grows as adaptation quickens, plus lag, which shrinks.

The formulas are for no loss and slow adaptation: a misadjustment well under 1.
"""

import math
import numbers

from ._errors import GapmendError

__all__ = ["best_forgetting", "best_step_size", "lms_misadjustment", "rls_misadjustment"]


def lms_misadjustment(
    step_size: float, *, order: int, drift: float, power: float, excitation: float
) -> float:
    """μ tr R / 2 + tr Q / (2 μ ξ), for plain LMS: `Spec(normalised=False)`."""
    _check(drift, step_size=step_size, order=order, power=power, excitation=excitation)
    return order * (step_size * power + drift / step_size / excitation / excitation) / 2


def rls_misadjustment(
    forgetting: float, *, order: int, drift: float, power: float, excitation: float
) -> float:
    """(1 - λ) N / 2 + tr(R Q) / (2 (1 - λ) ξ)."""
    _check(drift, forgetting=forgetting, order=order, power=power, excitation=excitation)
    if forgetting > 1:
        raise GapmendError(f"forgetting must be at most 1, not {forgetting!r}")
    if forgetting == 1:
        return math.inf if drift else 0.0
    rate = 1 - forgetting
    return order * (rate + power * drift / rate / excitation / excitation) / 2


def best_step_size(*, drift: float, power: float, excitation: float) -> float:
    """The plain LMS step with the least misadjustment, at any order."""
    _check(drift, power=power, excitation=excitation)
    return math.sqrt(drift / power) / excitation


def best_forgetting(*, drift: float, power: float, excitation: float) -> float:
    """The RLS forgetting factor with the least misadjustment, at any order."""
    _check(drift, power=power, excitation=excitation)
    rate = math.sqrt(drift * power) / excitation
    if rate >= 1:
        raise GapmendError("no forgetting factor can follow so fast a drift; check its units")
    return 1 - rate


def _check(drift: float, **positive: float) -> None:
    for name, value in {"drift": drift, **positive}.items():
        finite = isinstance(value, numbers.Real) and math.isfinite(value)
        if not finite or value < 0 or (value == 0 and name in positive):
            wanted = "above 0" if name in positive else "of 0 or more"
            raise GapmendError(f"{name} must be a finite number {wanted}, not {value!r}")
