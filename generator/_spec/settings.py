"""A spec with every default filled in: the one input of both the reference and the templates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from gapmend.reference.levinson import step_down

from .methods import METHODS

if TYPE_CHECKING:
    from .spec import Spec

T = TypeVar("T")


@dataclass(frozen=True)
class Settings:
    family: str  # which mender runs: lattice, direct, denoising, robust or packet
    identifier: str
    predictor: str
    order: int
    forgetting: float
    delay: int
    precision: str
    track_offset: bool
    catch_up: int | None
    sliding: bool  # the C moves a head through the ring, rather than moving the samples
    coefficients: tuple[float, ...]
    prior: tuple[float, ...]  # the same model, as reflection coefficients
    confidence: float
    step_size: float
    normalised: bool
    drift: float
    noise: float
    dropout_odds: float
    excitation_ratio: float  # of variances, to the noise
    taps: tuple[float, ...]
    gate: float
    crossfade: int
    pitch: int
    fade: int


def reflection_of(coefficients: Sequence[float]) -> tuple[float, ...]:
    values = np.array(coefficients, float)
    with np.errstate(all="ignore"):
        step_down(values)
    return tuple(values.tolist())


def _given(value: T | None, default: T) -> T:
    return default if value is None else value


def resolve(spec: "Spec") -> Settings:
    identifier, predictor, _ = METHODS[spec.method]
    if spec.method == "lattice":
        family = "lattice" if spec.noise is None else "denoising"
    else:
        family = spec.method if spec.method in ("robust", "packet") else "direct"
    coefficients = spec.coefficients or ()
    noise = _given(spec.noise, 1.0)
    dropout_rate = _given(spec.dropout_rate, 0.0)
    return Settings(
        family=family,
        identifier=identifier,
        predictor=predictor,
        order=spec.order,
        forgetting=spec.forgetting,
        delay=spec.delay,
        precision=spec.precision,
        track_offset=spec.track_offset,
        catch_up=spec.catch_up if (spec.catch_up or 0) < spec.order else None,
        sliding=spec.optimize == "speed",
        coefficients=coefficients,
        prior=reflection_of(coefficients) if identifier == "lattice" else (),
        confidence=_given(spec.confidence, 100.0 if coefficients else 1.0),
        step_size=_given(spec.step_size, 0.1),
        normalised=spec.normalised,
        drift=_given(spec.drift, 1e-5),
        noise=noise,
        dropout_odds=dropout_rate / (1 - dropout_rate) if dropout_rate > 1e-12 else 0.0,
        excitation_ratio=(_given(spec.excitation, noise) / noise) ** 2,
        taps=(1.0, *(spec.moving_average or ())),
        gate=_given(spec.gate, 4.0),
        crossfade=_given(spec.crossfade, 48),
        pitch=_given(spec.pitch, 180),
        fade=_given(spec.fade, 600),
    )
