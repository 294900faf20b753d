"""A PyTorch network, shared by all channels, with early stopping on validation."""

import copy

import torch
from stratacast import Batch, Context, LabelledBatch, ModelState, Options, Plugin, Task, WindowSet
from torch import Tensor, nn


class Mlp(nn.Module):
    def __init__(self, options: Options, task: Task, context: Context) -> None:
        super().__init__()
        self.options, self.context = options, context
        width = options["width"]
        self.layers = nn.Sequential(nn.Linear(task.lookback, width), nn.GELU(), nn.Linear(width, task.horizon))

    def forward(self, history: Tensor) -> Tensor:
        mean = history.mean(1, keepdim=True)  # [windows, 1, channels]
        change: Tensor = self.layers((history - mean).transpose(1, 2))
        return change.transpose(1, 2) + mean

    def squared_errors(self, batch: LabelledBatch) -> Tensor:
        errors: Tensor = (self(torch.from_numpy(batch.history)) - torch.from_numpy(batch.target)).square()
        return errors if batch.target_mask is None else errors * torch.from_numpy(batch.target_mask)

    def fit(self, train: WindowSet, validation: WindowSet) -> None:
        optimizer = torch.optim.Adam(self.parameters(), self.options["learningRate"])
        epochs, best, least = self.options["epochs"], copy.deepcopy(self.state_dict()), float("inf")
        for epoch in range(1, epochs + 1):
            for batch in train.batches(32, shuffle=self.context.random):
                optimizer.zero_grad()
                torch.autograd.backward(self.squared_errors(batch).mean())
                optimizer.step()
            with torch.no_grad():
                total = sum(self.squared_errors(batch).mean((1, 2)).sum().item() for batch in validation.batches(256))
            self.context.progress(epoch=epoch, epochs=epochs, validation_loss=total / max(1, validation.count))
            if total > least:
                break
            best, least = copy.deepcopy(self.state_dict()), total
        self.load_state_dict(best)

    def predict(self, batch: Batch) -> Tensor:
        with torch.no_grad():
            return self.eval().forward(torch.from_numpy(batch.history))

    def save(self) -> ModelState:
        return ModelState({name: weight.numpy() for name, weight in self.state_dict().items()})

    def load(self, state: ModelState) -> None:
        self.load_state_dict({name: torch.from_numpy(array) for name, array in state.arrays.items()})

    def summary(self) -> dict[str, int]:
        return {"parameters": sum(weight.numel() for weight in self.parameters())}


plugin = Plugin(
    name="torch-mlp",
    protocol=1,
    create=Mlp,
    options={
        "width": {"type": "integer", "minimum": 1, "default": 128},
        "epochs": {"type": "integer", "minimum": 1, "default": 10},
        "learningRate": {"type": "number", "exclusiveMinimum": 0, "default": 1e-3},
    },
    test_options={"width": 8, "epochs": 2},
)
