"""Shows that mypy would report a misspelt field in any kernel: `python -m tools.misspell`.

In a copy of the package, a misspelt twin is planted before every attribute that a kernel reads or
writes. One that mypy lets pass marks a record that has become `Any`. Arguments go to mypy.
"""

import ast
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


def is_kernel(node):
    return any(getattr(each, "id", "") == "kernel" for each in getattr(node, "decorator_list", ()))


def fields_in(statement):
    """Where it reaches for a field, by attribute or by name, outside the blocks below it."""
    for part in ast.iter_child_nodes(statement):
        for node in () if isinstance(part, ast.stmt) else ast.walk(part):
            match node:
                case ast.Attribute():
                    yield node, lambda name, node=node: ast.Attribute(node.value, name)
                case ast.Subscript(slice=ast.Constant(str())):
                    yield (
                        node,
                        lambda name, node=node: ast.Subscript(node.value, ast.Constant(name)),
                    )


class Planter(ast.NodeTransformer):
    def __init__(self, path, planted):
        self.path, self.planted = path, planted

    def visit(self, node):
        self.generic_visit(node)
        if not isinstance(node, ast.stmt) or isinstance(node, ast.FunctionDef):
            return node
        twins = []
        for field, twin in fields_in(node):
            name = f"misspelt_{len(self.planted)}"
            self.planted[name] = f"{self.path}:{field.lineno}: {ast.unparse(field)}"
            twins.append(ast.Expr(twin(name)))
        return [*twins, node]


def main(options):
    planted, kernels = {}, 0
    with tempfile.TemporaryDirectory() as folder:
        unwanted = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / "gbas_air", Path(folder, "gbas_air"), ignore=unwanted)
        for path in sorted(Path(folder).rglob("*.py")):
            tree = ast.parse(path.read_text("utf-8"))
            for node in filter(is_kernel, list(ast.walk(tree))):
                Planter(path.relative_to(folder), planted).visit(node)
                kernels += 1
                path.write_text(ast.unparse(tree), "utf-8")
        command = [sys.executable, "-m", "mypy", "--config-file", ROOT / "pyproject.toml", *options]
        said = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    caught = set(re.findall(r'has no attribute "(misspelt_\d+)"', said.stdout))
    for name, place in planted.items():
        if name not in caught:
            print("Not caught:", place)
    print(f"{said.stderr}mypy caught {len(caught)} of {len(planted)}, in {kernels} kernels.")
    return not planted or len(caught) < len(planted)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
