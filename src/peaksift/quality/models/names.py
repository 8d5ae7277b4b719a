"""The names of the models. Light enough to import before any job."""

from pathlib import Path

from peaksift.settings.method_module import MethodModule

BUILTIN = Path(__file__).parent / "builtin"
FITTED = ("default", "two-parameter")  # these come fitted, and need no labels
# Each module has a `Recipe` under that name in its `RECIPES`.
TRAINABLE = {
    "default": MethodModule("quality.training.blended_trees"),
    "two-parameter": MethodModule("quality.training.regressions"),
    "xcms": MethodModule("quality.training.regressions"),
    "full": MethodModule("quality.training.regressions"),
    "ridge": MethodModule("quality.training.regressions"),
    "elastic-net": MethodModule("quality.training.regressions"),
    "lasso": MethodModule("quality.training.regressions"),
    "forest": MethodModule("quality.training.forests"),
    "kantz-logistic": MethodModule("quality.training.kantz"),
    "kantz-forest": MethodModule("quality.training.kantz"),
    "kantz-network": MethodModule("quality.training.kantz"),
}
NEEDS_TORCH = "The model 'kantz-network' needs PyTorch to train: pip install 'peaksift[image]'"


def model_file(choice: str) -> Path:
    """The file of a built-in model's name, of a model folder, or the file itself."""
    if choice in FITTED:
        return BUILTIN / f"{choice}.json"
    return Path(choice) if Path(choice).is_file() else Path(choice) / "model.json"


def fits_in_run(choice: str, labels: str | None, from_table: bool) -> bool:
    """Whether a run trains its model.

    A model folder is only ever applied. A table seldom has metrics, so there a model is trained
    only if it is asked for by name.
    """
    return labels is not None and choice in TRAINABLE and not (from_table and choice == "default")
