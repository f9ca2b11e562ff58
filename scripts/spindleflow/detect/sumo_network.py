"""SUMO's one-dimensional U-Net (Kaulen et al. 2022). The only module that imports torch."""

import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import torch
from torch import nn
from torch.nn import functional

POOL = 4
_SEEDING = threading.Lock()


def _layer(inputs: int, outputs: int, width: int, dilation: int = 1) -> list[Any]:
    reach = dilation * (width - 1)
    return [
        nn.ConstantPad1d((reach // 2, reach - reach // 2), 0.0),
        nn.Conv1d(inputs, outputs, width, dilation=dilation),
        nn.ReLU(),
        nn.BatchNorm1d(outputs),
    ]


def _level(inputs: int, outputs: int, dilation: int) -> Any:
    return nn.Sequential(
        *_layer(inputs, outputs, 5, dilation), *_layer(outputs, outputs, 5, dilation)
    )


class UNet(nn.Module):
    """SUMO's network. Its layers are registered in the order of the authors' checkpoint."""

    def __init__(self) -> None:
        super().__init__()
        self.down = nn.ModuleList(_level(a, b, 2) for a, b in ((1, 16), (16, 32), (32, 64)))
        self.up = nn.ModuleList(
            nn.ModuleList([nn.Sequential(*_layer(2 * n, n, POOL)), _level(2 * n, n, 1)])
            for n in (32, 16)
        )
        self.head = nn.Sequential(nn.Conv1d(16, 2, 1), nn.ReLU())

    def forward(self, blocks: Any) -> Any:
        """(block, time) to scores (block, class, time)."""
        length = blocks.shape[1]
        x = functional.pad(blocks[:, None], (0, -length % POOL**2))
        skips = []
        for depth, level in enumerate(self.down):
            x = level(functional.max_pool1d(x, POOL) if depth else x)
            skips.append(x)
        for (halve, level), skip in zip(self.up, skips[-2::-1], strict=True):
            x = level(torch.cat([skip, halve(functional.interpolate(x, scale_factor=POOL))], dim=1))
        return self.head(x)[..., :length]


def load(weights: Sequence[Any]) -> UNet:
    network = UNet()
    state = network.state_dict()
    if [np.shape(w) for w in weights] != [tuple(tensor.shape) for tensor in state.values()]:
        raise ValueError("the weights do not have the shapes of SUMO's layers")
    network.load_state_dict({k: torch.tensor(w) for k, w in zip(state, weights, strict=True)})
    return network


def margins(network: UNet, blocks: np.ndarray) -> np.ndarray:
    """The spindle class's score less the other's, (block, time)."""
    torch.set_num_threads(1)
    network.eval()
    with torch.no_grad():
        scores = np.concatenate([network(block[None]).numpy() for block in torch.tensor(blocks)])
    return scores[:, 1] - scores[:, 0]


def generalised_dice_loss(scores: Any, labels: Any) -> Any:
    """The loss that training minimises.

    Each class is weighed by its inverse squared size. Samples labelled -1 do not count.
    """
    truth = torch.stack([labels == 0, labels == 1], dim=1).float()
    predicted = scores.softmax(dim=1) * (labels >= 0)[:, None]
    weights = truth.sum(dim=(0, 2)).clamp(min=1) ** -2
    shared = (predicted * truth).sum(dim=(0, 2))
    both = (predicted + truth).sum(dim=(0, 2))
    return 1 - 2 * (weights * shared).sum() / (weights * both).sum()


def fit(
    blocks: np.ndarray,
    labels: np.ndarray,
    validate: Callable[[UNet], float],
    budget: Mapping[str, Any],
    rng: np.random.Generator,
) -> dict[str, Any]:
    """Train until `validate` stops improving, and return the best weights."""
    torch.set_num_threads(1)  # more threads would change the order of sums
    with _SEEDING:
        torch.manual_seed(int(rng.integers(2**31)))
        network = UNet()
    optimiser = torch.optim.Adam(network.parameters(), lr=budget["learning_rate"])
    best: dict[str, Any] = {"validation_f1": -1.0}
    for epoch in range(1, budget["max_epochs"] + 1):
        network.train()
        n_batches = -(-len(blocks) // budget["batch_size"])
        for batch in np.array_split(rng.permutation(len(blocks)), n_batches):
            optimiser.zero_grad()
            scores = network(torch.tensor(blocks[batch]))
            generalised_dice_loss(scores, torch.tensor(labels[batch])).backward()
            optimiser.step()
        f1 = validate(network)
        if f1 > best["validation_f1"]:
            weights = [tensor.numpy().copy() for tensor in network.state_dict().values()]
            best = {"validation_f1": f1, "best_epoch": epoch, "weights": weights}
        if epoch - best["best_epoch"] >= budget["patience"]:
            break
    return best | {"epochs": epoch}
