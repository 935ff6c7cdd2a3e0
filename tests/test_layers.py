"""Imports run one way, in no circle, and private names stay in their modules."""

import ast
import graphlib
from pathlib import Path

import pytest

import rotvec

PACKAGE = Path(rotvec.__file__).parent
# A module may import from its own layer and those before it.
LAYERS = [
    "_errors _interrupts _options _words",
    "_math",
    "_representations",
    "_graph _driver",
    "_convert",
    "_operations _lattice kernels quaternion vectorial",
    "_symmetry symmetry",
    "_maps",
    "_files",
    "_formats",
    "_steps",
    "_plots",
    "_doors",
    "_cli __init__ __main__",
]
LAYER_OF = {name: index for index, names in enumerate(LAYERS) for name in names.split()}
STRANGERS = {("_plots", "_files"), ("_plots", "_formats"), ("_plots", "_steps"), ("_cli", "_doors")}
MAP_LAYERS = ("_maps", "_files", "_formats", "_steps", "_plots", "_doors", "_cli")
NAMED_TUPLE_METHODS = {"_replace", "_asdict", "_fields", "_make"}

# Each module by the parts of its name, a package by those of its __init__.
TREES = {
    path.relative_to(PACKAGE).with_suffix("").parts: ast.parse(path.read_text(encoding="utf-8"))
    for path in PACKAGE.rglob("*.py")
}


def module_at(parts):
    return next((each for each in (parts, (*parts, "__init__")) if each in TREES), None)


def imports_of(module, tree):
    """The module and the name of each import from the package: also in functions, and for types alone."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.level:
            start = (*module[: -node.level], *filter(None, (node.module or "").split(".")))
            for alias in node.names:
                submodule = module_at((*start, alias.name))
                yield (submodule, None) if submodule else (module_at(start), alias.name)


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def foreign_private_attributes(tree):
    """Those that the module uses, although none of its own classes has them."""
    attributes = [node for node in ast.walk(tree) if isinstance(node, ast.Attribute)]
    own = {node.attr for node in attributes if ast.unparse(node.value) == "self"}
    own |= {node.name for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}
    used = {node.attr for node in attributes if isinstance(node.ctx, ast.Load) and is_private(node.attr)}
    return used - own - NAMED_TUPLE_METHODS


def test_imports_run_one_way():
    for module, tree in TREES.items():
        for imported, name in imports_of(module, tree):
            if name != "__version__":
                assert LAYER_OF[imported[0]] <= LAYER_OF[module[0]], (module, imported)
                assert (module[0], imported[0]) not in STRANGERS, (module, imported)


def test_the_modules_of_maps_import_in_no_circle():
    graph = {
        module: {imported for imported, _ in imports_of(module, tree)}
        for module, tree in TREES.items()
        if module[0] in MAP_LAYERS
    }
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) >= len(graph)


@pytest.mark.parametrize("layer", MAP_LAYERS)
def test_no_private_name_crosses_a_module(layer):
    for module, tree in TREES.items():
        if module[0] == layer:
            names = [name for _, name in imports_of(module, tree) if name and is_private(name)]
            assert names == [], module
            assert foreign_private_attributes(tree) == set(), module


def test_these_checks_see_what_they_forbid():
    tree = ast.parse(
        "if TYPE_CHECKING:\n    from .. import _formats\nfrom .record import _marked\nscan._paths"
    )
    found = set(imports_of(("_maps", "new"), tree))
    assert found == {(("_formats", "__init__"), None), (("_maps", "record"), "_marked")}
    assert foreign_private_attributes(tree) == {"_paths"}
