"""Each method's two parts, and the options that it takes."""

from typing import NamedTuple


class Method(NamedTuple):
    identifier: str
    predictor: str
    options: frozenset[str]


def _method(identifier: str, predictor: str, options: str) -> Method:
    return Method(identifier, predictor, frozenset(options.split()))


METHODS = {
    "lattice": _method(
        "lattice", "kalman", "forgetting delay catch_up confidence noise dropout_rate"
    ),
    "kalman-rls": _method("rls", "kalman", "forgetting delay confidence"),
    "rls": _method("rls", "substitute", "forgetting confidence"),
    "kalman-lms": _method("lms", "kalman", "delay step_size normalised"),
    "lms": _method("lms", "substitute", "step_size normalised"),
    "tracker": _method("tracker", "kalman", "delay drift confidence"),
    "robust": _method("fixed", "kalman", "delay noise dropout_rate moving_average excitation gate"),
    "packet": _method("lattice", "packet", "forgetting confidence crossfade pitch fade"),
}

#: The options that only some methods take, and what a method lacks that cannot.
LIMITED_OPTIONS = {
    "forgetting": "has no forgetting factor",
    "delay": "never corrects a past sample, so waiting gains nothing",
    "catch_up": "has nothing to catch up on after a gap",
    "confidence": "keeps no measure of confidence in its coefficients",
    "step_size": "has no LMS step",
    "normalised": "has no LMS step",
    "drift": "has no model of drifting coefficients",
    "noise": "takes received samples as exact",
    "dropout_rate": "takes received samples as exact",
    "moving_average": "has no moving-average part",
    "excitation": "learns the signal's size as it runs",
    "gate": "has no gate on its innovation",
    "crossfade": "does not fade between filled and received samples",
    "pitch": "does not look for a pitch",
    "fade": "does not fade out in a gap",
}
