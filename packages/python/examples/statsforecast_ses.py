"""Seasonal exponential smoothing from statsforecast. A local model has no `fit`: it is fitted to each window."""

import numpy as np
from statsforecast.models import SeasonalExponentialSmoothing
from stratacast import Array, Batch, Context, Options, Plugin, Task


class Smoothing:
    def __init__(self, options: Options, task: Task, context: Context) -> None:
        season = task.period if task.period and task.period <= task.lookback else 1
        self.model = SeasonalExponentialSmoothing(season_length=season, alpha=options["alpha"])
        self.horizon = task.horizon

    def predict(self, batch: Batch) -> Array:
        forecasts = np.apply_along_axis(lambda y: self.model.forecast(y, self.horizon)["mean"], 1, batch.history)
        return forecasts.astype(np.float32)


plugin = Plugin(
    name="statsforecast-ses",
    protocol=1,
    create=Smoothing,
    options={"alpha": {"type": "number", "minimum": 0, "maximum": 1, "default": 0.3}},
)
