"""The timed networks in PyTorch, on weights named as the plugins name them. Histories are [B, L, C]."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import torch
import torch.nn.functional as F
from torch import Tensor


@dataclass
class Model:
    """Kernels are stored as PyTorch's own layers store them, [outputs, inputs]."""

    weights: dict[str, Tensor]
    options: dict[str, Any]
    training: bool = True

    def linear(self, name: str, x: Tensor) -> Tensor:
        return F.linear(x, self.weights[f"{name}/kernel"], self.weights.get(f"{name}/bias"))

    def layer_norm(self, name: str, x: Tensor) -> Tensor:
        return F.layer_norm(x, x.shape[-1:], self.weights[f"{name}/scale"], self.weights[f"{name}/shift"])

    def batch_norm(self, name: str, x: Tensor) -> Tensor:
        mean, variance, scale, shift = (
            self.weights[f"{name}/{part}"] for part in ("runningMean", "runningVariance", "scale", "shift")
        )
        return F.batch_norm(x.flatten(0, -2), mean, variance, scale, shift, self.training).view_as(x)

    def dropout(self, x: Tensor) -> Tensor:
        return F.dropout(x, self.options["dropout"], self.training)

    def encoder_layer(self, name: str, x: Tensor) -> Tensor:
        query, key, value = (
            torch.unflatten(self.linear(f"{name}/attention/{part}", x), 2, (self.options["heads"], -1)).transpose(1, 2)
            for part in ("query", "key", "value")
        )
        rate = self.options["dropout"] if self.training else 0.0
        mixed = F.scaled_dot_product_attention(query, key, value, dropout_p=rate).transpose(1, 2).flatten(2)
        x = self.layer_norm(f"{name}/firstNorm", x + self.dropout(self.linear(f"{name}/attention/output", mixed)))
        hidden = self.dropout(F.gelu(self.linear(f"{name}/feedForward/expand", x)))
        fed = self.linear(f"{name}/feedForward/contract", hidden)
        return self.layer_norm(f"{name}/secondNorm", x + self.dropout(fed))


def instance_norm(history: Tensor) -> tuple[Tensor, Callable[[Tensor], Tensor]]:
    """Gives [B, C, L], and the way back from [B, C, H] to [B, H, C]."""
    x = history.transpose(1, 2).contiguous()
    mean = x.mean(2, keepdim=True)
    centred = x - mean
    deviation = (centred.square().mean(2, keepdim=True) + 1e-5).sqrt()
    return centred / deviation, lambda y: (y * deviation + mean).transpose(1, 2)


def samformer(model: Model, history: Tensor, _calendar: Tensor) -> Tensor:
    x, restore = instance_norm(history)
    scale, shift = model.weights["revin/scale"], model.weights["revin/shift"]
    x = x * scale + shift
    query, key, value = (model.linear(part, x) for part in ("query", "key", "value"))
    mixed = x + model.linear("output", F.scaled_dot_product_attention(query, key, value))
    return restore((model.linear("head", mixed) - shift) / (scale + 1e-10))


def deepboots(model: Model, history: Tensor, _calendar: Tensor) -> Tensor:
    """With attention off, as its authors run it on ETT."""

    def gated(name: str, x: Tensor) -> Tensor:
        return model.linear(f"{name}/gate", x).sigmoid() * model.linear(f"{name}/value", x)

    x, restore = instance_norm(history)
    tokens = model.linear("embed", x)
    forecasts: list[Tensor] = []
    for index in range(model.options["blocks"]):
        block = f"block{index}"
        unexplained = model.layer_norm(f"{block}/firstNorm", tokens)
        hidden = model.dropout(model.linear(f"{block}/expand", unexplained).relu())
        explained = model.dropout(model.linear(f"{block}/contract", hidden))
        forecast = gated(f"{block}/outputStream", explained)
        forecasts.append(forecast - forecasts[-1] if forecasts else forecast)
        if index < model.options["blocks"] - 1:
            tokens = model.layer_norm(f"{block}/secondNorm", gated(f"{block}/inputStream", unexplained - explained))
    return restore(forecasts[-1])


def dlinear(model: Model, history: Tensor, _calendar: Tensor) -> Tensor:
    x = history.transpose(1, 2)
    size = model.options["movingAverage"]
    trend = F.avg_pool1d(F.pad(x, (size // 2, size // 2), "replicate"), size, 1)
    return (model.linear("season", x - trend) + model.linear("trend", trend)).transpose(1, 2)


def itransformer(model: Model, history: Tensor, calendar: Tensor) -> Tensor:
    x, restore = instance_norm(history)
    tokens = model.dropout(model.linear("embed", torch.cat([x, calendar.transpose(1, 2)], 1)))
    for index in range(model.options["layers"]):
        tokens = model.encoder_layer(f"block{index}", tokens)
    return restore(model.linear("head", model.layer_norm("finalNorm", tokens[:, : x.shape[1]])))


def patchtst(model: Model, history: Tensor, _calendar: Tensor) -> Tensor:
    x, restore = instance_norm(history)
    stride, width = model.options["stride"], model.options["width"]
    patches = F.pad(x, (0, stride), "replicate").unfold(2, model.options["patchLength"], stride).flatten(0, 1)
    angles = torch.arange(patches.shape[1])[:, None] * torch.exp(torch.arange(0, width, 2) * (-math.log(1e4) / width))
    tokens = model.dropout(model.linear("embed", patches) + torch.stack([angles.sin(), angles.cos()], 2).flatten(1))
    for index in range(model.options["layers"]):
        tokens = model.encoder_layer(f"block{index}", tokens)
    features = model.batch_norm("finalNorm", tokens).reshape(*x.shape[:2], -1)
    return restore(model.dropout(model.linear("head", features)))


NETWORKS = {network.__name__: network for network in (samformer, deepboots, dlinear, itransformer, patchtst)}
