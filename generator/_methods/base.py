"""What a method says about itself."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, TypeAlias

from .formats import FORMATS, Format


class Option(NamedTuple):
    """A field of `Spec`, which is also a flag and a key of a spec file."""

    name: str
    kind: type
    help: str
    allowed: Any = None  # a tuple of strings, or the (least, most) of a number
    lack: str = ""  # what to say of a method that does not take it
    default: Any = None  # None leaves the value to the method


class Member(NamedTuple):
    """A member of the C state."""

    c_type: str
    name: str
    comment: str
    length: int = 0  # 0 for a scalar
    initial: float | str | None = None  # a value, or C for element i; otherwise zero
    busy: bool = False  # an array that every call reads, which goes where short offsets reach

    @property
    def declaration(self) -> str:
        return f"{self.c_type} {self.name}{f'[{self.length}]' if self.length else ''};"


class Part(NamedTuple):
    """A reference module, the template of the same name, and the state that they need."""

    name: str
    members: Sequence[Member] = ()
    holes: Mapping[str, Any] = {}  # values for its own template
    exports: Mapping[str, Any] = {}  # values for every template


#: Changes to a spec that `tune` tries. They cost the same, so only the best of them is kept.
Trial: TypeAlias = list[dict[str, Any]]


class Method(ABC):
    """A method with the values of one spec: the one input of the reference and of the templates.

    Each option is an attribute. `given` holds them as the spec does, with None for "left out".
    With `precision="fixed"` the class is the one in `FIXED`, in this package's `__init__`.
    """

    #: The options that it takes beyond the general ones, and what each is when left out.
    options: ClassVar[dict[Option, Any]]
    #: It costs more than the default method of the same order, so `tune` wants more of it.
    dear: ClassVar[bool] = True
    #: Its `bridge` uses the samples after a gap.
    bridges: ClassVar[bool] = False
    #: It has `plan_bridge`, so a gap of any length meets what follows, even if it leaves in parts.
    plans: ClassVar[bool] = False

    def __init__(self, given: Mapping[str, Any]) -> None:
        self.given = given
        implied = {o.name: value for o, value in self.options.items() if given[o.name] is None}
        self.values = {**given, **implied}

    def __getattr__(self, name: str) -> Any:
        try:
            return vars(self)["values"][name]
        except KeyError:
            raise AttributeError(name) from None

    def check(self) -> None:  # noqa: B027
        """Raise a GapmendError, with the reason, for values that do not go together."""

    @abstractmethod
    def reference(self) -> str:
        """The class that defines it, as "part.Class"."""

    def tools(self) -> list[str]:
        """Further classes, named likewise, which that one takes after the spec."""
        return []

    @abstractmethod
    def parts(self) -> list[Part]:
        """The sections of the C, each after those that it calls."""

    @classmethod
    def trials(cls, packet: int, rate: float | None) -> Iterator[Trial]:
        """What `tune` tries, from cheap to dear, where `packet` samples are lost together.

        `rate` is the sample rate in Hz, if it is known.
        """
        return iter(())

    @property
    def denoises(self) -> bool:
        """Every received sample leaves changed."""
        return False

    @property
    def fades_in(self) -> int:
        """The most received samples that change after a gap."""
        return 0

    @property
    def usual_packet(self) -> int:
        """The length of the gaps that it is made for. Checks lose mostly such gaps."""
        return 1

    @property
    def hard_gaps(self) -> list[int]:
        """If it plans: the lengths of gap at which its work peaks, or takes another path."""
        return []

    @property
    def ten_ms(self) -> int:
        """About how many samples make 10 ms, if its options imply a sample rate, or else 0."""
        return int(self.pitch or 0) * 4 // 9  # the longest pitch period is 22.5 ms

    @property
    def memory(self) -> int:
        """About how many samples it takes to get going."""
        return int(2 * self.order + 2 * (self.pitch or 0))

    @property
    def format(self) -> Format:
        return FORMATS[self.precision]

    @property
    def real(self) -> str:
        """The C type of the arithmetic."""
        return self.format.real


FILLER = Part("filler", [Member("uint32_t", "gap", "samples lost in a row")])  # every method has it


def sweep(orders: Sequence[int], option: Option, *values: Any) -> Iterator[Trial]:
    return ([{"order": order, option.name: value} for value in values] for order in orders)
