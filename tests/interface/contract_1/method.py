"""A method as a user stored it with contract 1: a weighted mean. Never change these two files."""

CONTRACT = 1
LENGTH = 4
WEIGHTS = (0.25, 0.25, 0.25, 0.25)
STATE = {"past": ("real", LENGTH), "used": ("int", LENGTH), "gap": "int", "gain": "real"}


def init(state):
    state.gain = 1.0


def step(state, sample, present):
    if not present:
        for i in range(LENGTH):
            sample = sample + WEIGHTS[i] * state.past[i] * state.used[i]
        return state.gain * sample
    state.past[state.gap] = sample
    state.used[state.gap] = 1
    state.gap = (state.gap + 1) % LENGTH
    return sample
