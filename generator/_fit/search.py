"""The search of Hung and Chen, section 3: a genetic algorithm that hands over to annealing.

Those two find the valley, and SciPy's L-BFGS-B then descends to its floor. Many problems are solved
side by side. A population has shape (problems, members, genes).
"""

from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

Array: TypeAlias = NDArray[np.float64]


class Cost(Protocol):
    def __call__(self, population: Array, problems: slice = ...) -> Array:
        """Positive, with shape (problems, members). `problems` says which the population is for."""


GENE_LIMIT = 5.0
MEMBERS = 48
STALL = 10  # L_g: generations without progress that end the genetic search
PROGRESS = 0.99  # a cost must fall to this share of the best to count as progress
MOST_GENERATIONS = 100
MUTATION_RATE = 0.3
BLEND = 0.3  # the most that a child moves towards the mate, or away
HOTTEST, COLDEST = 0.3, 1e-3  # temperatures, as shares of the best cost
LEVELS = 8
MOVES_PER_GENE = 3  # at each temperature
POLISHED_MEMBERS = 8  # of the last generation: those that began at random
DIFFERENCE = 1e-6  # the step in a gene, for a gradient by central differences


def search(cost: Cost, guesses: Array, random: np.random.Generator) -> Array:
    """The best genes found for each problem, which are never worse than its best guess.

    The first generation is the few guesses, members scattered around them, and random members.
    """
    problems, count, genes = guesses.shape
    population = random.normal(size=(problems, MEMBERS, genes))
    near = np.arange(3 * MEMBERS // 4)
    population[:, near] = guesses[:, near % count] + 0.2 * population[:, near]
    population[:, :count] = guesses
    population = _evolve(cost, _bounded(population), random)
    annealed = _anneal(cost, population, random)

    # A start that looks poor can lie in the deepest valley. Frames are many, so each gets fewer.
    others = np.concatenate([guesses, population[:, -POLISHED_MEMBERS:]], axis=1)
    others = others if problems == 1 else _fittest(guesses, cost(guesses))[:, None]
    starts = np.concatenate([annealed[:, None], _bounded(others)], axis=1)
    polished = np.array([[_polish(cost, row, x) for x in starts[row]] for row in range(problems)])
    return _fittest(polished, cost(polished))


def _bounded(population: Array) -> Array:
    return np.clip(population, -GENE_LIMIT, GENE_LIMIT)


def _fittest(population: Array, energy: Array) -> Array:
    return np.asarray(population[np.arange(len(population)), np.argmin(energy, axis=1)])


def _evolve(cost: Cost, population: Array, random: np.random.Generator) -> Array:
    """Steps 1 to 7. Each member mates with the winner of a tournament, by blending their genes.

    A child can replace only that member, and only by being fitter. So the best is always kept,
    and it is slow to crowd out members that are on their way to a deeper minimum.
    """
    problem = np.arange(len(population))[:, None]
    energy = cost(population)
    record = energy.min(axis=1)
    stalled = np.zeros(len(population), int)
    for _ in range(MOST_GENERATIONS):
        one, other = random.integers(MEMBERS, size=(2, *energy.shape))
        winners = np.where(energy[problem, one] < energy[problem, other], one, other)
        blend = random.uniform(-BLEND, BLEND, (*energy.shape, 1))
        children = population + blend * (population[problem, winners] - population)
        mutates = random.random(children.shape) < MUTATION_RATE
        children[mutates] += 0.2 * random.normal(size=np.count_nonzero(mutates))
        children = _bounded(children)
        child_energy = cost(children)
        population = np.where((child_energy < energy)[..., None], children, population)
        energy = np.minimum(energy, child_energy)

        progress = (energy.min(axis=1) < PROGRESS * record) & (stalled < STALL)
        record = np.where(progress, energy.min(axis=1), record)
        stalled = np.where(progress, 0, stalled + 1)
        if np.all(stalled >= STALL):
            break
    return population


def _anneal(cost: Cost, chains: Array, random: np.random.Generator) -> Array:
    """Steps 8 to 11, with each member of the last generation as a chain.

    A step is a random multiple of the difference between two chains, with a pull towards the
    best, so steps shrink as the chains cool, and lie along the valley that they are in. One is
    accepted with probability 1 / (1 + exp(change in energy / T)), or always if it is downhill.
    """
    genes = chains.shape[2]
    energy = cost(chains)
    best, least = _fittest(chains, energy), energy.min(axis=1)
    for share in np.geomspace(HOTTEST, COLDEST, LEVELS):
        for _ in range(MOVES_PER_GENE * (genes + 2)):
            one, other = random.permutation(MEMBERS), random.permutation(MEMBERS)
            length, pull = random.random((2, *energy.shape, 1))
            step = length * (chains[:, one] - chains[:, other]) + pull**4 * (best[:, None] - chains)
            moved = _bounded(chains + step)
            moved_energy = cost(moved)
            allowance = share * least[:, None] * np.maximum(random.logistic(size=energy.shape), 0)
            accepted = moved_energy - energy < allowance
            chains = np.where(accepted[..., None], moved, chains)
            energy = np.where(accepted, moved_energy, energy)
            lowest = energy.min(axis=1)
            best = np.where((lowest < least)[:, None], _fittest(chains, energy), best)
            least = np.minimum(least, lowest)
    return best


def _polish(cost: Cost, problem: int, start: Array) -> Array:
    """The nearest minimum. The cost's logarithm is used, so that tolerances are relative."""
    genes = len(start)
    steps = DIFFERENCE * np.vstack([np.zeros(genes), np.eye(genes), -np.eye(genes)])

    def value_and_gradient(point: Array) -> tuple[float, Array]:
        values = np.log(cost((point + steps)[None], slice(problem, problem + 1))[0])
        return values[0], (values[1 : genes + 1] - values[genes + 1 :]) / (2 * DIFFERENCE)

    bounds = [(-GENE_LIMIT, GENE_LIMIT)] * genes
    return np.asarray(
        minimize(value_and_gradient, start, method="L-BFGS-B", jac=True, bounds=bounds).x
    )
