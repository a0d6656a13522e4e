"""The options that several methods take. One that a single method takes is in its file."""

from typing import Any

from .base import Option
from .formats import FORMATS

#: Those that every method takes.
GENERAL = (
    Option("precision", str, "the arithmetic", tuple(FORMATS), default="float32"),
    Option("name", str, "prefix of the C files and functions", default="gapmend"),
    Option("optimize", str, "unroll the C, or keep loops", ("speed", "size"), default="speed"),
)

ORDER = Option(
    "order", int, "past samples that a prediction uses", (1, 256), "has no linear model", 12
)
TRACK_OFFSET = Option(
    "track_offset",
    bool,
    "model the signal about its running mean; needed if it has a DC offset",
    lack="takes no notice of the mean",
    default=True,
)
COEFFICIENTS = Option(
    "coefficients",
    tuple,
    "AR model to start from, newest sample first",
    (-999, 999),
    "keeps no model from one gap to the next",
)
#: What every method takes that runs an AR model all the time.
MODEL: dict[Option, Any] = {ORDER: None, TRACK_OFFSET: None, COEFFICIENTS: ()}

FORGETTING = Option(
    "forgetting",
    float,
    "memory is 1/(1 - this) samples",
    (0.5, 1),
    "has no forgetting factor",
    0.99,
)
DELAY = Option(
    "delay",
    int,
    "samples to hold output back, for accuracy",
    (0, 255),
    "never corrects a past sample, so waiting gains nothing",
    0,
)
CONFIDENCE = Option(
    "confidence",
    float,
    "how many samples the starting model is worth",
    (1e-6, 1e9),
    "keeps no measure of confidence in its coefficients",
)
NOISE = Option(
    "noise",
    float,
    "standard deviation of noise on received samples",
    (1e-15, 1e15),
    "takes received samples as exact",
)
DROPOUT_RATE = Option(
    "dropout_rate",
    float,
    "chance that an unmarked sample is only noise",
    (0, 0.99),
    "takes received samples as exact",
)
CROSSFADE = Option(
    "crossfade",
    int,
    "most received samples blended after a gap",
    (0, 4096),
    "does not fade between filled and received samples",
)
LONGEST_VOICE_PERIOD = 0.0225  # seconds: a `pitch` of this length suits any voice
PITCH = Option("pitch", int, "longest pitch period, or 0", (0, 2048), "does not look for a pitch")
FADE = Option(
    "fade", int, "samples over which a gap fades out", (1, 10**6), "does not fade out in a gap"
)
