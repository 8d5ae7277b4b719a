"""A method whose module is imported only by the job that runs it."""

import ast
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

from peaksift.core.resources import PACKAGE


@dataclass(frozen=True)
class MethodModule:
    """A module of the library, such as `processing.align.obiwarp`.

    Importing numba would double the time of a run with nothing to do. So the module's texts are
    read from its source, and must be plain literals.
    """

    name: str

    def load(self) -> ModuleType:
        """Import it."""
        return import_module(f"peaksift.{self.name}")

    @property
    def schema(self) -> str:
        """Its `SCHEMA`: as YAML, the JSON Schema of any settings of its own."""
        return self.text("SCHEMA")

    @property
    def phrase(self) -> str:
        """Its `PHRASE`: its words in the methods paragraph."""
        return self.text("PHRASE")

    def text(self, constant: str) -> str:
        """The value of one of its constants; empty if it has none of that name."""
        source = PACKAGE.joinpath(*self.name.split(".")).with_suffix(".py").read_text("utf-8")
        for node in ast.parse(source).body if constant in source else ():
            if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == constant:
                return str(ast.literal_eval(node.value))
        return ""
