"""worker.py FOLDER MODE: answers each line `[work, amount]` of standard input with a list of numbers."""

import json
import sys
import time
from collections.abc import Callable

from trainer import Trainer


def repeat_for(seconds: float, work: Callable[[], object]) -> list[float]:
    end = time.perf_counter() + seconds
    times: list[float] = []
    while not times or time.perf_counter() < end:
        start = time.perf_counter()
        work()
        times.append(1000 * (time.perf_counter() - start))
    return times


def main(folder: str, mode: str) -> None:
    trainer = Trainer(folder, mode)
    works: dict[str, Callable[[], object]] = {
        "step": lambda: trainer.step(*trainer.batch),
        "predict": lambda: trainer.predict(*trainer.batch[:2]),
    }
    for line in sys.stdin:
        work, amount = json.loads(line)
        if work == "losses":
            plain = Trainer(folder, mode, dropout=0.0)
            answer = [plain.step(*plain.batch) for _ in range(amount)]
        else:
            answer = repeat_for(amount, works[work])
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
