"""Holds the Python side to the frames of vectors.json, as src/wire.test.ts holds the other."""

import io
import json
import unittest
from pathlib import Path
from typing import Any

import numpy as np
from stratacast import _wire

VECTORS = json.loads(Path(__file__).with_name("vectors.json").read_text(encoding="utf-8"))


def message_of(vector: _wire.Message) -> _wire.Message:
    message: _wire.Message = json.loads(json.dumps(vector["body"]))
    for array in vector["arrays"]:
        holder: Any = message
        for key in array["path"][:-1]:
            holder = holder[key]
        values = [float(value) for value in array["values"]]
        holder[array["path"][-1]] = np.array(values, array["dtype"]).reshape(array["shape"])
    return message


class WireTest(unittest.TestCase):
    def test_writes_each_frame_byte_for_byte(self) -> None:
        for vector in VECTORS["frames"]:
            with self.subTest(vector["name"]):
                self.assertEqual(_wire.encode(message_of(vector)).hex(), vector["hex"])

    def test_reads_each_frame(self) -> None:
        for vector in VECTORS["frames"]:
            with self.subTest(vector["name"]):
                message = _wire.read(io.BytesIO(bytes.fromhex(vector["hex"])))
                np.testing.assert_equal(message, message_of(vector))
                self.assertEqual(_wire.encode(message).hex(), vector["hex"])

    def test_refuses_what_is_no_frame(self) -> None:
        for vector in VECTORS["refused"]:
            with self.subTest(vector["name"]), self.assertRaisesRegex(_wire.WireError, vector["error"]):
                _wire.read(io.BytesIO(bytes.fromhex(vector["hex"])))

    def test_takes_a_cut_frame_for_the_end(self) -> None:
        frame = bytes.fromhex(VECTORS["frames"][2]["hex"])
        for length in range(len(frame)):
            self.assertRaises(EOFError, _wire.read, io.BytesIO(frame[:length]))

    def test_writes_a_transposed_array_row_by_row(self) -> None:
        array = np.arange(6, dtype=np.float32).reshape(2, 3).T
        self.assertEqual(_wire.encode({"a": array})[-24:], np.array([0, 3, 1, 4, 2, 5], "<f4").tobytes())
