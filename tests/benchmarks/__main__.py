"""`python -m tests.benchmarks NAME [--json]`.

Each benchmark is a module here with `run(arguments) -> dict`, and `configure(parser)` if it
takes options. Progress goes to standard error.
"""

import argparse
import importlib
import json
import os
import sys
from pathlib import Path

NAMES = sorted(path.stem for path in Path(__file__).parent.glob("[a-z]*.py"))


def show(results, indent=""):
    for key, value in results.items():
        if isinstance(value, dict):
            print(f"{indent}{key}")
            show(value, indent + "  ")
        else:
            print(f"{indent}{key}: {f'{value:.4g}' if isinstance(value, float) else value}")


def main():
    os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if len(sys.argv) < 2 or sys.argv[1] not in NAMES:
        sys.exit(f"usage: python -m tests.benchmarks {{{','.join(NAMES)}}} [--json]")
    benchmark = importlib.import_module(f"tests.benchmarks.{sys.argv[1]}")
    parser = argparse.ArgumentParser(prog=sys.argv[1], description=benchmark.__doc__)
    parser.add_argument("--json", action="store_true")
    if hasattr(benchmark, "configure"):
        benchmark.configure(parser)
    arguments = parser.parse_args(sys.argv[2:])
    results = benchmark.run(arguments)
    if arguments.json:
        print(json.dumps(results))
    else:
        show(results)


main()
