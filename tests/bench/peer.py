"""Times another counter on one file, without its start-up, and prints the result as liftlab would.

usage: peer.py TOOL FILE OPTIONS-AS-JSON
"""

import json
import math
import resource
import sys
import time
from collections.abc import Callable
from decimal import MAX_EMAX, MIN_EMIN, Context
from fractions import Fraction
from typing import Any

Json = dict[str, Any]
Solver = Callable[[], Json]


def number(value: Fraction) -> Json:
    decimal = Context(prec=15, Emax=MAX_EMAX, Emin=MIN_EMIN).divide(value.numerator, value.denominator)
    return {"count": str(value), "decimal": f"{decimal:e}"}


def wfomc(path: str, options: Json) -> Callable[[], Any]:
    import wfomc
    from loguru import logger

    # As its own command line does: the default handler would spend its time on debugging output.
    logger.remove()
    problem = wfomc.parse_input(path)
    return lambda: wfomc.wfomc(problem, wfomc.Algo(options["algorithm"]))


def problog(path: str, _options: Json) -> Solver:
    from problog import get_evaluatable
    from problog.program import PrologFile

    def solve() -> Json:
        answers = get_evaluatable().create_from(PrologFile(path)).evaluate()
        return {"probabilities": {str(atom).replace(" ", ""): p for atom, p in answers.items()}}

    return solve


def read_cnf(path: str) -> tuple[int, list[list[int]], dict[int, float], list[int]]:
    """The variables, clauses, weights and shown variables of a file that `liftlab convert` wrote."""
    variables, clauses, weights, shown = 0, [], {}, []
    with open(path) as file:
        for words in map(str.split, file):
            if words[:2] == ["p", "cnf"]:
                variables = int(words[2])
            elif words[:3] == ["c", "p", "weight"]:
                weights[int(words[3])] = float(Fraction(words[4]))
            elif words[:3] == ["c", "p", "show"]:
                shown += map(int, words[3:-1])
            elif words and words[0] != "c":
                clauses.append([int(word) for word in words[:-1]])
    return variables, clauses, weights, shown


def ganak(path: str, _options: Json) -> Callable[[], Any]:
    import pyganak

    variables, clauses, weights, shown = read_cnf(path)
    counter = pyganak.WeightedCounter() if weights else pyganak.Counter()
    counter.new_vars(variables)
    counter.add_clauses(clauses)
    for literal, weight in weights.items():
        counter.set_lit_weight(literal, weight)
    if shown:
        counter.set_sampling_set(shown)
    return counter.count


def approxmc(path: str, options: Json) -> Solver:
    import pyapproxmc

    variables, clauses, _, shown = read_cnf(path)
    epsilon = math.sqrt(1 + options["tolerance"]) - 1
    counter = pyapproxmc.Counter(seed=options["seed"], epsilon=epsilon, delta=options["delta"])
    for clause in clauses + [[variables, -variables]]:
        counter.add_clause(clause)

    def solve() -> Json:
        cells, hashes = counter.count(shown) if shown else counter.count()
        estimate = cells << hashes
        return {"lower": f"{estimate / (1 + epsilon):.14e}", "upper": f"{estimate * (1 + epsilon):.14e}"}

    return solve


def main(tool: str, path: str, options: str) -> None:
    sys.set_int_max_str_digits(0)
    solve = {"wfomc": wfomc, "problog": problog, "ganak": ganak, "approxmc": approxmc}[tool](path, json.loads(options))
    began = time.perf_counter()
    answer = solve()
    seconds = time.perf_counter() - began
    peak = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    result = answer if isinstance(answer, dict) else number(Fraction(str(answer)))
    print(json.dumps({"result": result, "seconds": seconds, "bytes": peak}))


if __name__ == "__main__":
    main(*sys.argv[1:])
