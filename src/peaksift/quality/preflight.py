"""What can be refused about the classifier before any job starts."""

from collections.abc import Collection, Mapping, Sequence
from difflib import get_close_matches
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from peaksift.core.samples import Sample
from peaksift.quality.models.names import FITTED, NEEDS_TORCH, TRAINABLE, model_file


def problems(
    settings: Mapping[str, Any], samples: Sequence[Sample], explicit_settings: Collection[str]
) -> list[str]:
    """One message for each fault in the `classifier` settings."""
    choice, labels = settings["classifier"]["model"], settings["classifier"]["labels"]
    found = []
    if labels is not None and not Path(labels).is_file():
        found.append(f"classifier.labels: there is no file {labels}.")
    if choice not in TRAINABLE and not model_file(choice).is_file():
        near = get_close_matches(Path(choice).name, TRAINABLE, 1)
        found.append(
            f"classifier.model: {choice} is neither a folder with a model.json nor one of "
            f"{', '.join(TRAINABLE)}." + (f" Did you mean {near[0]}?" if near else "")
        )
    elif choice in TRAINABLE and choice not in FITTED and labels is None:
        found.append(
            f"classifier.model: '{choice}' has to be trained. Set classifier.labels, or name a "
            "folder that `peaksift train` wrote."
        )
    elif choice == "kantz-network" and find_spec("torch") is None:
        found.append(NEEDS_TORCH)
    return found
