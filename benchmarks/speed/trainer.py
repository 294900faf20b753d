"""Loads a case that `pnpm speed` wrote, and trains and runs its mirror on one thread."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
import torch
import torch.nn.functional as F
from mirrors import NETWORKS, Model
from torch import Tensor

torch.set_num_threads(1)
torch.manual_seed(0)


class Trainer:
    def __init__(self, folder: str, mode: str, **changes: float) -> None:
        self.case: dict[str, Any] = json.loads(Path(folder, "case.json").read_text())
        shapes = self.case["shapes"]
        values = torch.from_numpy(np.fromfile(Path(folder, "arrays.bin"), np.float32))
        parts = torch.split(values, [math.prod(shape) for shape in shapes.values()])
        arrays = {name: part.reshape(shapes[name]) for name, part in zip(shapes, parts, strict=True)}
        self.batch = tuple(arrays.pop(name).clone() for name in ("history", "calendar", "target"))
        weights = {name: (x.T.contiguous() if name.endswith("kernel") else x.clone()) for name, x in arrays.items()}
        self.trained = [x.requires_grad_() for name, x in weights.items() if "running" not in name]
        self.model = Model(weights, self.case["options"] | changes)
        self.rho = self.model.options.get("rho", 0)
        network = NETWORKS[self.case["plugin"]]
        self.network = torch.compile(network, dynamic=False) if mode == "compile" else network
        # Eager is PyTorch as it comes. The compiled side also gets the fused optimiser, its fastest on a processor.
        self.optimizer = torch.optim.Adam(self.trained, self.model.options["learningRate"], fused=mode == "compile")
        self.steps = 0

    def backward(self, history: Tensor, calendar: Tensor, target: Tensor) -> float:
        self.optimizer.zero_grad()
        loss = F.mse_loss(self.network(self.model, history, calendar), target)
        torch.autograd.backward(loss)
        return loss.item()

    def step(self, *batch: Tensor) -> float:
        self.model.training = True
        self.steps += 1
        loss = self.backward(*batch)
        if self.rho:
            # SAMformer's Adam is that of Keras, which adds epsilon before the bias correction.
            self.optimizer.param_groups[0]["eps"] = 1e-7 / math.sqrt(1 - 0.999**self.steps)
            self.backward_at_ascent_point(*batch)
        self.optimizer.step()
        return loss

    def backward_at_ascent_point(self, *batch: Tensor) -> None:
        gradients = [weight.grad for weight in self.trained if weight.grad is not None]
        with torch.no_grad():
            moves = torch._foreach_mul(gradients, self.rho / (torch.nn.utils.get_total_norm(gradients) + 1e-12))
            torch._foreach_add_(self.trained, moves)
        self.backward(*batch)
        with torch.no_grad():
            torch._foreach_sub_(self.trained, moves)

    def predict(self, history: Tensor, calendar: Tensor) -> Tensor:
        self.model.training = False
        with torch.no_grad():
            return self.network(self.model, history, calendar).contiguous()
