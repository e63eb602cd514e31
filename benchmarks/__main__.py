"""Run the benchmarks, print their figures as tables, and exit 1 if one misses its target."""

import pkgutil
import sys
from importlib import import_module

import benchmarks

VERDICTS = {True: "yes", False: "**no**", None: ""}


def main(names: list[str]) -> int:
    known = [module.name for module in pkgutil.iter_modules(benchmarks.__path__) if not module.name.startswith("_")]
    if unknown := set(names) - set(known):
        sys.exit(f"no benchmark named {', '.join(unknown)}")
    missed = False
    for name in names or known:
        measure = getattr(import_module(f"benchmarks.{name}"), "measure", None)
        if measure is None:
            continue
        print(f"\n## {name}\n\n| what | measured | target | holds | where |\n| --- | --- | --- | --- | --- |")
        for figure in measure():
            missed |= figure.holds is not None and not figure.holds
            cells = (figure.what, figure.measured, figure.target, VERDICTS[figure.holds], figure.where)
            print(f"| {' | '.join(cells)} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
