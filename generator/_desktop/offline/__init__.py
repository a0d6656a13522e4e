"""Filling with the whole signal in hand: the candidates, and the choice among them."""
