"""Saves DMMV-A's visual forecast and residual as a ViTMAE of transformers gives them, on random or published weights.

benchmarks/src/methods/dmmv-reference.ts compares the plugin with these.
"""

import argparse
import importlib
import json
import math
from pathlib import Path
from typing import Any

import torch
from torch.nn import functional

# Imported by name, so that type checks do not need them installed.
transformers = importlib.import_module("transformers")
safetensors = importlib.import_module("safetensors.torch")

LOOKBACK, HORIZON, PERIOD, CONTRAST, FILL = 330, 90, 24, 0.4, 0.4
EPSILON = 1e-6
SMALL = {
    "image_size": 56,
    "patch_size": 4,
    "hidden_size": 48,
    "intermediate_size": 192,
    "num_hidden_layers": 2,
    "num_attention_heads": 3,
    "decoder_hidden_size": 32,
    "decoder_intermediate_size": 128,
    "decoder_num_hidden_layers": 2,
    "decoder_num_attention_heads": 4,
}


def random_model(base: bool) -> Any:
    config = transformers.ViTMAEConfig(layer_norm_eps=EPSILON, **({} if base else SMALL))
    model = transformers.ViTMAEForPreTraining(config)
    # Its own start has zero biases and positions and nearly even attention, which would hide mistakes.
    for weight in model.parameters():
        if weight.dim() in (2, 4):
            weight.normal_(std=weight[0].numel() ** -0.5)
        else:
            weight.add_(0.2 * torch.randn_like(weight))
    return model.eval()


def views(model: Any, series: torch.Tensor) -> dict[str, torch.Tensor]:
    """For series of [count, lookback]."""
    pixels, patch = model.config.image_size, model.config.patch_size
    side = pixels // patch
    periods, ahead = math.ceil(LOOKBACK / PERIOD), math.ceil(HORIZON / PERIOD)
    padding = periods * PERIOD - LOOKBACK
    visible = max(1, int(FILL * side * periods / (periods + ahead)))
    mean = series.mean(1, keepdim=True)
    scale = (series.var(1, correction=0, keepdim=True) + 1e-5).sqrt() / CONTRAST
    padded = functional.pad(((series - mean) / scale)[:, None], (padding, 0), mode="replicate")
    folded = padded.reshape(-1, 1, periods, PERIOD).mT
    left = functional.interpolate(folded, (pixels, visible * patch), mode="bilinear")
    image = functional.pad(left, (0, pixels - visible * patch)).repeat(1, 3, 1, 1)

    def paint(first: int, end: int) -> torch.Tensor:
        column = torch.arange(side * side) % side
        hidden = ((column < first) | (column >= end)).float()
        # The model keeps the patches of the least noise, and rounds their number down.
        model.config.mask_ratio = (hidden.sum().item() - 0.5) / side**2
        result = model(image, noise=hidden.expand(len(series), -1))
        assert torch.equal(result.mask[0], hidden)
        grey = model.unpatchify(result.logits).mean(1, keepdim=True)
        resized = functional.interpolate(grey, (PERIOD, round(side * periods / visible)), mode="bilinear")
        return resized.mT.flatten(1)[:, padding:] * scale + mean

    half, middle = LOOKBACK // 2, visible // 2
    backcast = torch.cat([paint(middle, visible)[:, :half], paint(0, middle)[:, half:LOOKBACK]], 1)
    return {"visual": paint(0, visible)[:, LOOKBACK : LOOKBACK + HORIZON], "trend": series - backcast}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--base", action="store_true", help="the published size, 448 MB")
    parser.add_argument("--published", action="store_true", help="read the model that is in the folder")
    arguments = parser.parse_args()
    torch.manual_seed(0)
    torch.set_grad_enabled(False)
    if arguments.published:
        # The published config.json has transformers' default epsilon, not the one that the weights were trained with.
        model = transformers.ViTMAEForPreTraining.from_pretrained(arguments.folder, layer_norm_eps=EPSILON).eval()
    else:
        model = random_model(arguments.base)
        model.save_pretrained(arguments.folder)
    series = torch.randn(2, LOOKBACK)
    arrays = {"history": series.T, **views(model, series)}
    heads = {"encoderHeads": SMALL["num_attention_heads"], "decoderHeads": SMALL["decoder_num_attention_heads"]}
    safetensors.save_file(
        {name: values[None].contiguous() for name, values in arrays.items()},
        arguments.folder / "expected.safetensors",
        {"period": str(PERIOD), "options": json.dumps({} if arguments.base or arguments.published else heads)},
    )


if __name__ == "__main__":
    main()
