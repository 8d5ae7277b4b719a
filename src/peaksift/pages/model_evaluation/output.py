"""The model folder: the first model, and the evaluation of all."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

from peaksift.core.errors import InputError
from peaksift.core.notes import StudyWarning
from peaksift.io.results import write_csv
from peaksift.pages.model_evaluation.page import evaluation_page
from peaksift.quality.evaluation.diagnostics import Tables, diagnose, opinions_of
from peaksift.quality.evaluation.validation import Training
from peaksift.quality.models.store import save_model


def write_training(
    folder: Path, trainings: Sequence[Training], notes: Sequence[StudyWarning] = ()
) -> Tables:
    """Write `model.json`, `evaluation.html` and a CSV file for each table."""
    opinions = opinions_of(trainings)
    tables = diagnose(trainings, opinions)
    page = evaluation_page(trainings, tables, opinions, notes)
    save_model(folder / "model.json", trainings[0].model)
    for field in fields(tables):
        write_csv(folder / f"{field.name}.csv", getattr(tables, field.name))
    page.write(folder / "evaluation.html")
    return tables


def check_folder(folder: Path, inputs: Sequence[Path]) -> None:
    """Refuse a folder where writing would replace an input, or a file that is not of a model."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; the model needs a folder.")
    sources = {path.resolve() for path in inputs}
    for name in ("evaluation.html", *(f"{field.name}.csv" for field in fields(Tables))):
        target = folder / name
        if target.resolve() in sources or (
            target.exists() and not (folder / "model.json").exists()
        ):
            raise InputError(f"Training would overwrite {target}. Choose another folder.")
