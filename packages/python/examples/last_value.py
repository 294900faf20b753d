import numpy as np
from stratacast import Array, Batch, Context, Options, Plugin, Task


class LastValue:
    def __init__(self, options: Options, task: Task, context: Context) -> None:
        self.horizon = task.horizon

    def predict(self, batch: Batch) -> Array:
        # [windows, lookback, channels] to [windows, horizon, channels]
        return np.repeat(batch.history[:, -1:], self.horizon, axis=1)


plugin = Plugin(name="last-value", protocol=1, create=LastValue)
