"""Training of Kantz 2019's convolutional network. Only this module needs PyTorch."""

from copy import deepcopy
from dataclasses import asdict, dataclass

import numpy as np
import torch
from torch import nn

from peaksift.core.progress import counted
from peaksift.quality.labelled_features import LabelledFeatures
from peaksift.quality.models.scorers import Network, NetworkLayer

PATIENCE = 10
MOST_EPOCHS = 200
_LEAST_GAIN = 1e-3
_FILTER_DROPOUT, _DENSE_DROPOUT = 0.2, 0.5  # the authors'
_BATCH_SIZES = (8, 128)  # the authors' 128, or fewer images to give an epoch enough steps
_LEAST_BATCHES = 24  # with fewer steps an epoch, patience runs out on the first plateau
_MOST_SHIFT = 3


@dataclass(frozen=True)
class NetworkSettings:
    """The network's settings; the defaults are the authors'."""

    first_filters: int = 32
    second_filters: int = 16
    filter_width: int = 3
    dense_units: int = 64
    learning_rate: float = 0.002


SEARCH = (
    NetworkSettings(),
    NetworkSettings(filter_width=7),
    NetworkSettings(first_filters=16, second_filters=32, filter_width=5),
    NetworkSettings(first_filters=16, second_filters=8, dense_units=32, learning_rate=0.004),
)


def train_network(
    training: LabelledFeatures, held: LabelledFeatures, seed: int, search: bool = False
) -> tuple[Network, dict[str, float | str]]:
    """The network that does best on the calibration set `held`, and its settings."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)  # sums round differently on other numbers of threads
    try:
        trials = [_train(d, training, held, seed) for d in (SEARCH if search else SEARCH[:1])]
    finally:
        torch.set_num_threads(threads)
    loss, epochs, design, layers = min(trials, key=lambda trial: trial[0])
    return plain_network(layers), {**asdict(design), "epochs": epochs, "calibration_loss": loss}


def build(design: NetworkSettings, rows: int, columns: int) -> nn.Sequential:
    """Two convolutions and two dense layers. One logistic output equals a softmax over two."""
    size, pool = (min(3, rows), design.filter_width), (min(2, rows), 2)
    pixels = max(rows // 4, 1) * (columns // 4)
    return nn.Sequential(
        *(nn.Conv2d(1, design.first_filters, size, padding="same"), nn.MaxPool2d(pool)),
        *(nn.ReLU(), nn.Dropout(_FILTER_DROPOUT)),
        nn.Conv2d(design.first_filters, design.second_filters, size, padding="same"),
        *(nn.MaxPool2d(pool), nn.ReLU(), nn.Dropout(_FILTER_DROPOUT), nn.Flatten()),
        nn.Linear(pixels * design.second_filters, design.dense_units),
        *(nn.ReLU(), nn.Dropout(_DENSE_DROPOUT), nn.Linear(design.dense_units, 1)),
    )


def _train(
    design: NetworkSettings, training: LabelledFeatures, held: LabelledFeatures, seed: int
) -> tuple[float, int, NetworkSettings, nn.Sequential]:
    torch.manual_seed(seed)
    (images, good), (held_images, held_good) = _tensors(training), _tensors(held)
    layers = build(design, *images.shape[2:]).to(memory_format=torch.channels_last)  # type: ignore[call-overload,unused-ignore]
    optimiser = torch.optim.NAdam(layers.parameters(), design.learning_rate)
    loss = nn.BCEWithLogitsLoss()
    batch = int(np.clip(len(good) // _LEAST_BATCHES, *_BATCH_SIZES))
    best = np.inf, 0, design, layers
    for epoch in counted(range(1, MOST_EPOCHS + 1), "epochs"):
        layers.train()
        for rows in torch.randperm(len(good)).split(batch):
            optimiser.zero_grad()
            loss(layers(_shifted(images[rows])), good[rows]).backward()
            optimiser.step()
        layers.eval()
        with torch.no_grad():
            scores = torch.cat([layers(part) for part in held_images.split(_BATCH_SIZES[1])])
        if (error := float(loss(scores, held_good))) < best[0] - _LEAST_GAIN:
            best = error, epoch, design, deepcopy(layers)
        elif epoch - best[1] >= PATIENCE:
            break
    return best


def _tensors(study: LabelledFeatures) -> tuple[torch.Tensor, torch.Tensor]:
    images = torch.tensor(np.asarray(study.images)[:, None], dtype=torch.float32) / 255
    return images, torch.tensor(study.good[:, None], dtype=torch.float32)


def _shifted(images: torch.Tensor) -> torch.Tensor:
    """The images moved a few points in time, which changes no label and curbs overfitting."""
    shift, width = int(torch.randint(-_MOST_SHIFT, _MOST_SHIFT + 1, ())), images.shape[-1]
    return images[..., (torch.arange(width) + shift).clamp(0, width - 1)]


def plain_network(layers: nn.Sequential) -> Network:
    """The weights with channels last, as `Network` takes them."""
    first, second, dense, last = (
        (part.weight.detach().numpy(), part.get_parameter("bias").detach().numpy())
        for part in layers
        if isinstance(part, nn.Conv2d | nn.Linear)
    )
    by_channel = dense[0].reshape(len(dense[0]), len(second[0]), -1)
    weights = (
        first[0].transpose(2, 3, 1, 0),
        second[0].transpose(2, 3, 1, 0),
        by_channel.transpose(2, 1, 0).reshape(-1, len(dense[0])),
        last[0].T,
    )
    biases = (part[1] for part in (first, second, dense, last))
    return Network(
        tuple(NetworkLayer(_short(w), _short(b)) for w, b in zip(weights, biases, strict=True))
    )


def _short(values: np.ndarray) -> np.ndarray:
    """Rounded, which halves the size of `model.json`."""
    return np.ascontiguousarray(values, np.float64).round(7)
