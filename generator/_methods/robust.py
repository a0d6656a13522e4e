"""`robust`: Hung and Chen's gated Kalman filter, on a fixed ARMA model."""

from .._errors import GapmendError
from .base import Option, Part
from .model import Modelling
from .options import DELAY, DROPOUT_RATE, MODEL, NOISE

MOVING_AVERAGE = Option(
    "moving_average",
    tuple,
    "robust: weights of past excitation, newest first",
    (-999, 999),
    "has no moving-average part",
)
EXCITATION = Option(
    "excitation",
    float,
    "robust: standard deviation of the model's input",
    (1e-15, 1e15),
    "learns the signal's size as it runs",
)
GATE = Option(
    "gate",
    float,
    "robust: standard deviations beyond which to doubt a sample",
    (1, 1e6),
    "has no gate on its innovation",
)


class Robust(Modelling):
    options = MODEL | {
        DELAY: None,
        NOISE: None,
        DROPOUT_RATE: 0.0,
        MOVING_AVERAGE: (),
        EXCITATION: None,
        GATE: 4.0,
    }

    def check(self) -> None:
        super().check()
        self.check_stable()
        if not self.coefficients or self.excitation is None or self.noise is None:
            raise GapmendError(
                "method robust needs coefficients, excitation and noise;"
                " `gapmend fit` estimates them"
            )
        if not 1e-6 <= self.excitation / self.noise <= 1e6:
            raise GapmendError("excitation and noise must be within a factor of 1e6; adjust noise")
        needed = len(self.taps) + self.delay
        if self.order < needed:
            raise GapmendError(
                f"this moving_average and delay need an order of {needed}; raise order"
            )

    @property
    def taps(self) -> tuple[float, ...]:
        return (1.0, *self.moving_average)

    @property
    def excitation_ratio(self) -> float:
        """Of variances, to the noise."""
        return float((self.excitation / self.noise) ** 2)

    def reference(self) -> str:
        return "robust.RobustMender"

    def parts(self) -> list[Part]:
        return self.around(
            self.variance_part(),
            self.ring_part(),
            self.kalman_part(),
            Part("decay"),
            self.noisy_part(self.taps),
            Part("robust", holes={"excitation_ratio": self.excitation_ratio}),
            Part("step_down"),
        )
