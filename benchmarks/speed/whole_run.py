"""whole_run.py FOLDER MODE CSV: reads ETTh1, trains with validation after each epoch, and prints the test MSE."""

import math
import sys

import numpy as np
import torch
from torch import Tensor
from trainer import Trainer

SPLIT_ENDS = (8640, 11520, 14400)


def read(path: str) -> tuple[Tensor, Tensor]:
    """The values, scaled by the training rows, and the four calendar features."""
    cells = np.loadtxt(path, str, delimiter=",", skiprows=1)
    values, hours = cells[:, 1:].astype(float), cells[:, 0].astype("datetime64[h]")
    days = hours.astype("datetime64[D]")
    features = [
        (hours - days).astype(int) / 23,
        (days.astype(int) + 3) % 7 / 6,
        (days - hours.astype("datetime64[M]")).astype(int) / 30,
        (days - hours.astype("datetime64[Y]")).astype(int) / 365,
    ]
    train = values[: SPLIT_ENDS[0]]
    scaled = (values - train.mean(0)) / train.std(0)
    return torch.tensor(scaled).float(), torch.tensor(np.stack(features, 1) - 0.5).float()


def main(folder: str, mode: str, path: str) -> None:
    trainer = Trainer(folder, mode)
    options, lookback, horizon = trainer.model.options, trainer.case["lookback"], trainer.case["horizon"]
    values, calendar = read(path)
    train, validation, test = (
        torch.arange(first, end - horizon + 1)
        for first, end in zip((lookback, *SPLIT_ENDS[:2]), SPLIT_ENDS, strict=True)
    )

    def batch_at(origins: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        past = origins[:, None] + torch.arange(-lookback, 0)
        return values[past], calendar[past], values[origins[:, None] + torch.arange(horizon)]

    def score(origins: Tensor) -> float:
        total = 0.0
        for history, features, target in map(batch_at, torch.split(origins, options["batchSize"])):
            total += (trainer.predict(history, features) - target).square().sum().item()
        return float(total / (len(origins) * horizon * values.shape[1]))

    best, best_weights = math.inf, {}
    for epoch in range(trainer.case["epochs"]):
        # SAMformer restarts a cosine every five epochs, and the others halve their rate.
        factor = (1 + math.cos(math.pi * (epoch % 5) / 5)) / 2 if trainer.rho else 0.5 ** max(0, epoch - 1)
        trainer.optimizer.param_groups[0]["lr"] = options["learningRate"] * factor
        for origins in torch.split(train[torch.randperm(len(train))], options["batchSize"]):
            trainer.step(*batch_at(origins))
        if (loss := score(validation)) < best:
            best, best_weights = loss, {name: x.detach().clone() for name, x in trainer.model.weights.items()}
    with torch.no_grad():
        for name, weight in best_weights.items():
            trainer.model.weights[name].copy_(weight)
    print(score(test))


if __name__ == "__main__":
    main(*sys.argv[1:])
