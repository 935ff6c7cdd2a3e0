"""One thought to a statement: the habits for which ruff has no rule."""

import ast
from pathlib import Path

import pytest

import rotvec


def is_crowded_assignment(node):
    """As `cells, grains = a, b`. The parts of one array belong together, and an exchange is one step."""
    if not (isinstance(node, ast.Assign) and isinstance(node.value, ast.Tuple)):
        return False
    if not isinstance(node.targets[0], ast.Tuple):
        return False
    values = node.value.elts
    if all(isinstance(value, ast.Subscript) for value in values):
        return len({ast.unparse(value.value) for value in values}) > 1
    written = {ast.unparse(target) for target in node.targets[0].elts}
    return not written & {ast.unparse(value) for value in values[1:]}


def is_repeated_by_a_truth_value(node):
    """As `"s" * (count != 1)`. Text is repeated by nothing but a plain count."""
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)):
        return False
    is_text = isinstance(node.left, ast.JoinedStr) or isinstance(getattr(node.left, "value", None), str)
    is_sequence = is_text or isinstance(node.left, ast.List | ast.Tuple)
    is_negation = isinstance(node.right, ast.UnaryOp) and isinstance(node.right.op, ast.Not)
    is_flag = ast.unparse(node.right).rpartition(".")[2].startswith(("is_", "has_", "bool("))
    return is_sequence and (is_negation or is_flag or isinstance(node.right, ast.Compare | ast.BoolOp))


def hides_an_assignment(node):
    """As `of(scan := whole())`."""
    is_use = isinstance(node, ast.Call | ast.Attribute | ast.Subscript)
    return is_use and any(isinstance(child, ast.NamedExpr) for child in ast.iter_child_nodes(node))


HABITS = {
    is_crowded_assignment: "cells, grains = full.scan, grains_of(scan)",
    is_repeated_by_a_truth_value: "'s' * (count != 1)",
    hides_an_assignment: "of(scan := whole())",
}


@pytest.mark.parametrize("habit", HABITS)
def test_the_source_is_free_of(habit):
    assert any(map(habit, ast.walk(ast.parse(HABITS[habit]))))
    found = [
        f"{path.name}:{node.lineno}"
        for path in Path(rotvec.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if habit(node)
    ]
    assert found == []
