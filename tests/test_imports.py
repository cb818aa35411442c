"""The order of the packages, as docs/architecture.md gives it."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import srgame

LAYERS = [
    "errors",
    "limits",
    "_numeric",
    "formats",
    "model",
    "strategies",
    "responses",
    "bounds",
    "certificate",
    "solvers",
    "io",
    "report",
    "solution",
    "plans",
    "allocation",
    "sweeps",
    "paper",
    "app",
    "cli",
]
SOURCE = Path(srgame.__file__).parent
MODULES = {
    file.relative_to(SOURCE).with_suffix("").parts[: -1 if file.stem == "__init__" else None]: file
    for file in SOURCE.rglob("*.py")
    if file.parent != SOURCE or not file.name.startswith("__")
}


def imports(file):
    """The dotted names that a module takes from srgame, wherever in it they are imported."""
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for name in (prefix + alias.name for alias in node.names):
                if name.startswith("srgame.") and name != "srgame.__version__":
                    yield tuple(name.split(".")[1:])


def test_imports_point_down_and_leave_private_names_alone():
    for module, file in MODULES.items():
        for name in imports(file):
            assert LAYERS.index(name[0]) <= LAYERS.index(module[0]), (file, name)
            assert not name[-1].startswith("_"), (file, name)


def test_no_modules_import_each_other():
    needs = {
        module: {name if name in MODULES else name[:-1] for name in imports(file)}
        for module, file in MODULES.items()
    }
    assert set(TopologicalSorter(needs).static_order()) == set(MODULES)


def test_no_module_imports_a_direct_method_and_none_of_those_imports_a_method():
    """Only the routing picks methods, by name. What two of them share lives in a tool."""
    methods = {
        module
        for module, file in MODULES.items()
        if module[0] == "solvers" and "\ndef propose(" in file.read_text("utf-8")
    }
    direct = {module for module in MODULES if module[:-1] == ("solvers", "direct")}
    assert direct and direct <= methods
    for module, file in MODULES.items():
        taken = {name[:3] for name in imports(file)}
        assert not taken & (methods if module in direct else direct), file


def test_a_new_process_reaches_every_public_name_and_saved_kind():
    """Some are imported only when they are first used."""
    program = (
        "import json, pathlib, sys, srgame\n"
        "for file in pathlib.Path(sys.argv[1]).glob('*.json'):\n"
        "    stored = json.loads(file.read_text())\n"
        "    srgame.verify(srgame.from_dict(stored['model']), stored['solutions'][0])\n"
        "assert 'srgame.solvers.columns.local_search' not in sys.modules\n"
        "assert all(getattr(srgame, name) and name in dir(srgame) for name in srgame.__all__)\n"
    )
    subprocess.run([sys.executable, "-c", program, Path(__file__).parent / "saved"], check=True)


def test_a_report_on_geojson_waits_for_no_library_that_it_does_not_use(tmp_path):
    program = (
        "import sys, srgame\n"
        "srgame.solve(srgame.example('valley'), time_limit=0).report(sys.argv[1])\n"
        "assert not {'pandas', 'pyogrio', 'scipy.optimize'} & set(sys.modules)\n"
    )
    subprocess.run([sys.executable, "-c", program, tmp_path / "page.html"], check=True)
