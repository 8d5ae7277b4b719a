"""The code is as docs/development/architecture.md says."""

import ast
import re
import sys

import pytest
from support.command import CHECKOUT, command

from peaksift.analysis.filters.methods import FILTERS
from peaksift.analysis.normalize.methods import METHODS
from peaksift.processing.align.aligners import ALIGNERS
from peaksift.processing.detect.detectors import DETECTORS, EIC_BUILDERS
from peaksift.processing.group.groupers import GROUPERS
from peaksift.settings.schema import leaves
from peaksift.settings.values import describe

LIBRARY = CHECKOUT / "src/peaksift"


def first_column(section):
    text = (CHECKOUT / "docs/development/architecture.md").read_text("utf-8")
    return re.findall(r"^\| `(\w+)`", text.split(f"## {section}\n")[1].split("\n## ")[0], re.M)


def imports(path):
    """The dotted names that a file imports, inside functions too."""
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_a_package_imports_only_earlier_ones():
    order, seen, faults = first_column("Library"), set(), []
    for path in LIBRARY.rglob("*.py"):
        package = path.relative_to(LIBRARY).parts[0].removesuffix(".py")
        if package.startswith("_"):
            continue
        seen.add(package)
        assert package in order, "list it in docs/development/architecture.md"
        barred = [f"peaksift.{later}." for later in order[order.index(package) + 1 :]]
        barred += [] if package in ("workflow", "cli") else ["snakemake."]
        faults += [(path, name) for name in imports(path) if f"{name}.".startswith(tuple(barred))]
    assert not faults
    assert seen == set(order)


def test_every_rule_is_listed():
    rules = "".join(path.read_text("utf-8") for path in CHECKOUT.glob("workflow/rules/*.smk"))
    assert sorted(first_column("Rules")) == sorted(re.findall(r"^rule (\w+):", rules, re.M))


@pytest.mark.parametrize(
    ("key", "names"),
    [
        ("detect.method", DETECTORS),
        ("detect.eic", EIC_BUILDERS),
        ("align.method", [*ALIGNERS, "none"]),
        ("group.method", ["auto", *GROUPERS]),
        ("filters.apply", FILTERS),
        ("normalize.method", ["none", *METHODS]),
    ],
)
def test_a_setting_offers_the_methods_of_its_table(key, names):
    assert set(re.findall(r"`(.+?)`", describe(leaves()[key]))) == set(names)


@pytest.mark.parametrize("method", [*DETECTORS.values(), *ALIGNERS.values(), *GROUPERS.values()])
def test_a_methods_texts_are_read_without_importing_it(method):
    module = method.load()
    assert (method.phrase, method.schema) == (module.PHRASE, getattr(module, "SCHEMA", ""))


def test_the_settings_need_no_heavy_library():
    code = "import sys, peaksift.settings.schema as s; s.schema(); print(*sys.modules)"
    loaded = set(command(sys.executable, "-c", code).split())
    assert "peaksift.analysis.filters.blank" in loaded
    assert not loaded & {"altair", "numba", "pandas", "scipy"}
