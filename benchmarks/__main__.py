"""Run one benchmark: `python -m benchmarks NAME [OPTIONS]`. Each prints Markdown tables."""

import ast
import importlib
import sys
from pathlib import Path


def summaries():
    """The first line of each benchmark's docstring, by name."""
    found = {}
    for path in sorted(Path(__file__).parent.glob("[a-z]*.py")):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        if any(isinstance(node, ast.FunctionDef) and node.name == "main" for node in tree.body):
            found[path.stem] = ast.get_docstring(tree).splitlines()[0]
    return found


if __name__ == "__main__":
    known = summaries()
    if len(sys.argv) < 2 or sys.argv[1] not in known:
        sys.exit("\n".join([__doc__, "", *(f"  {name:<12}{summary}" for name, summary in known.items())]))
    sys.exit(importlib.import_module(f"benchmarks.{sys.argv[1]}").main(sys.argv[2:]))
