"""The members of the C state in their order, and so its size."""

from .._methods import Member, Method

_SIZES = {"double": 8, "float": 4, "int": 4, "unsigned char": 1, "bool": 1}
_SIZES |= {f"{sign}int{bits}_t": bits // 8 for sign in ("", "u") for bits in (8, 16, 32, 64)}


def members(method: Method) -> list[Member]:
    """Scalars first, where short offsets reach them, and then arrays from small to large."""

    def place(member: Member) -> tuple[bool, bool, bool, int]:
        each = _SIZES[member.c_type]
        return member.length * each > 32, member.length > method.order, not member.busy, each

    outer_first = reversed(method.parts())  # every call reads those
    return sorted((member for part in outer_first for member in part.members), key=place)


def state_size(method: Method) -> int:
    """In bytes, with a 32-bit int and natural alignment."""
    size = widest = 0
    for member in members(method):
        each = _SIZES[member.c_type]
        size += -size % each + each * (member.length or 1)
        widest = max(widest, each)
    return size + -size % widest
