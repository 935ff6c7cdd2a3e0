"""Compiled code is found by what it is, and never by what it is called."""

import ast
import importlib.util
import shutil
from pathlib import Path

import numpy as np
import pytest
from support import python, same

import rotvec
from rotvec._convert import conversion
from rotvec._driver.arrays import Operand
from rotvec._driver.compiler import compiled
from rotvec._driver.kernel import Kernel
from rotvec._driver.run import run
from rotvec._driver.sources import reached_from
from rotvec._graph import form
from rotvec._math.lanes import precision, reject, select_rare

PACKAGE = Path(rotvec.__file__).parent
NUMBER = (Operand("x", ()),)


def refusing_negatives(row):
    reject(row[0] < 0.0, "it is negative")
    return row


def tripled_if_rare(row):
    return select_rare(row[0] < 0.0, lambda: (3.0 * row[0],), row)


def doubled_if_rare(row):
    return select_rare(row[0] < 0.0, lambda: (2.0 * row[0],), row)


def test_kernels_of_one_name_keep_their_own_code():
    expected = {tuple: -1, refusing_negatives: np.nan, tripled_if_rare: -3, doubled_if_rare: -2}
    for function, result in expected.items():
        same(run(Kernel(function, NUMBER, ()), [-1.0], invalid="nan"), [result])


def test_kernels_that_differ_only_where_rough_rows_are_done_again():
    for function, result in ((tripled_if_rare, -3), (doubled_if_rare, -2)):
        same(run(Kernel(function, NUMBER, (), rough=True), np.float32([-1])), [result])


def test_kernels_that_differ_only_in_single_precision():
    def doubled_if_single(row):
        return (2.0 * row[0],) if precision().single else row

    for function, result in ((tuple, 1), (doubled_if_single, 2)):
        same(run(Kernel(function, NUMBER, ()), np.float32([1])), [result])


def test_a_file_of_another_kernel_is_not_loaded(tmp_path):
    code = """
        from rotvec._driver.arrays import Operand
        from rotvec._driver.kernel import Kernel
        from rotvec._driver.run import run
        print(run(Kernel(lambda row: (row[0] * {factor},), (Operand("x", ()),), (), name="scale"), 1.0))
    """
    for factor in ("2.0", "3.0"):
        assert python(code.format(factor=factor), NUMBA_CACHE_DIR=tmp_path) == factor
    assert len(list(tmp_path.rglob("*.bin"))) == 1


def test_a_factory_that_is_called_past_its_memory():
    """As compilers of Python do."""
    for source in ("rv", "eu"):
        kernel = conversion.__wrapped__(form(source), form("qu"))
        assert kernel is conversion(form(source), form("qu"))
        same(run(kernel, [0.1, 0.2, 0.3]), rotvec.convert([0.1, 0.2, 0.3], source, "qu"))


def test_a_function_that_its_name_does_not_identify_is_refused():
    with pytest.raises(TypeError, match="does not identify"):
        compiled()(lambda: 0)


def imports_of(path):
    """The full name of all that a source imports, in any of its statements."""
    package = ".".join(path.relative_to(PACKAGE.parent).parent.parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        if isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_a_seal_covers_every_source_that_is_imported():
    """The two at the top hand out every layer's names, so no other source may take one from them."""
    entrances = {PACKAGE / "__init__.py", PACKAGE / "__main__.py"}
    for path in set(PACKAGE.rglob("*.py")) - entrances:
        reached = reached_from(path.relative_to(PACKAGE).with_suffix("").parts)
        names = {".".join(("rotvec", *parts)).removesuffix(".__init__") for parts in reached}
        for name in imports_of(path):
            if name.partition(".")[0] == "rotvec":
                assert name.removeprefix("rotvec.") not in ("rotvec", *rotvec.__all__), (path, name)
                is_module = any(PACKAGE.parent.glob(name.replace(".", "/") + ".py"))
                assert name in names or (not is_module and name.rpartition(".")[0] in names), (path, name)


@pytest.mark.exhaustive
def test_an_edit_compiles_anew_only_what_could_depend_on_it(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "rotvec", ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "_maps" / "constant.py").write_text("ONE = 1\n")
    (copy / "_maps" / "trial.py").write_text(
        "from .._driver.compiler import compiled\nfrom .constant import ONE\n"
        "@compiled()\ndef one():\n    return ONE\n"
    )
    code = """
        from rotvec._driver.compiler import before_compiling
        from rotvec._maps.trial import one
        before_compiling.append(lambda: print(name))
        for name, call in {"loop": lambda: rotvec.quaternion.conjugate([1, 0, 0, 0]), "map": one}.items():
            call()
    """
    for edited, expected in {
        "_driver/compiler.py": ["loop", "map"],
        "_words.py __init__.py _maps/history.py _operations/algebra.py _cli/arguments.py": [],
        "_maps/constant.py": ["map"],
        "_math/lanes.py": ["loop"],
    }.items():
        for name in edited.split():
            with open(copy / name, "a") as file:
                file.write("# an edit\n")
        assert python(code, tmp_path, NUMBA_CACHE_DIR=tmp_path).split() == expected, edited
