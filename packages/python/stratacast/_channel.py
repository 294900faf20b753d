"""The pair of pipes to the harness."""

import os
import threading
from typing import IO

from . import _wire
from ._wire import Message


class Channel:
    """Any thread may use it. A forked process may not, since its frames would mix with its parent's."""

    def __init__(self, requests: IO[bytes], replies: IO[bytes]) -> None:
        self._requests, self._replies = requests, replies
        self._lock = threading.Lock()
        self._pid = os.getpid()

    @property
    def is_forked(self) -> bool:
        return os.getpid() != self._pid

    def tell(self, message: Message) -> None:
        if not self.is_forked:
            frame = _wire.encode(message)
            with self._lock:
                self._write(frame)

    def ask(self, message: Message) -> Message:
        """Sends a message, and waits for the harness's next."""
        if self.is_forked:
            raise RuntimeError("Only the model's own process can ask for batches. Use num_workers=0, or `segments`.")
        frame = _wire.encode(message)
        with self._lock:
            self._write(frame)
            try:
                return _wire.read(self._requests)
            except (EOFError, ConnectionError):
                # The harness is gone. An exception could be caught by the model, or wait for its threads.
                os._exit(0)

    def _write(self, frame: bytes) -> None:
        try:
            self._replies.write(frame)
            self._replies.flush()
        except ConnectionError:
            os._exit(0)
