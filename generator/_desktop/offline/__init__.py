"""Filling with the whole signal in hand: the candidates, and the choice among them."""

from .segments import Piece, check_joint, fill_arrays, fill_offline, lose_different_samples
from .wording import Chosen

__all__ = [
    "Chosen",
    "Piece",
    "check_joint",
    "fill_arrays",
    "fill_offline",
    "lose_different_samples",
]
