"""A short list of the lags that cost least."""

from ..common.filler import Vector


def rank(costs: Vector, lags: Vector, count: int, most: int, cost: float, lag: int) -> int:
    """Put one more in a list of at most `most`, lowest cost first. Returns its new length."""
    at = count
    while at > 0 and cost < costs[at - 1]:
        if at < most:
            costs[at], lags[at] = costs[at - 1], lags[at - 1]
        at -= 1
    if at < most:
        costs[at], lags[at] = cost, lag
    return min(count + 1, most)
