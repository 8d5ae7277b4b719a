"""The samples, checked against `workflow/schemas/samples.yaml`."""

from collections.abc import Iterable, Iterator

import yaml
from jsonschema import Draft202012Validator

from peaksift.core.resources import workflow_root
from peaksift.core.samples import Sample
from peaksift.settings.values import describe


def sheet_problems(samples: Iterable[Sample], source: str) -> Iterator[str]:
    """Each cell that the schema does not allow."""
    schema = yaml.safe_load((workflow_root() / "workflow/schemas/samples.yaml").read_bytes())
    validator = Draft202012Validator(schema)
    for sample in samples:
        row = vars(sample) | {"sample": sample.name, "file": sample.file and str(sample.file)}
        for error in validator.iter_errors(row):
            allowed = describe(schema["properties"][error.path[0]])
            yield f"{source}, sample {sample.name!r}: {error.path[0]} must be {allowed}."
