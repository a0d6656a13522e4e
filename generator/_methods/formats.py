"""The number formats: what the samples and the other values of the interface are in each."""

from typing import NamedTuple


class Format(NamedTuple):
    sample_t: str  # in C
    real: str  # of coefficients, deviations and probabilities, in C
    sample_dtype: str
    real_dtype: str
    unit: int = 1  # what stands for 1.0 in a `real`

    @property
    def integer(self) -> bool:
        return self.unit > 1


FORMATS = {
    "float32": Format("float", "float", "float32", "float32"),
    "float64": Format("double", "double", "float64", "float64"),
    "fixed": Format("int16_t", "int32_t", "int16", "int32", 1 << 16),
}
