"""A table of monthly columns as bytes.

The format is zlib over: a line of JSON with `start` and `columns`, then each column in turn as
little-endian 64-bit floats, NaN for no value.
"""

import zlib
from collections.abc import Mapping

import numpy as np
import orjson

from conjuncture.core.series import Floats


def pack(start: int, columns: Mapping[str, Floats]) -> bytes:
    heading = orjson.dumps({"start": int(start), "columns": list(columns)})
    body = np.array(list(columns.values()), dtype="<f8").tobytes()
    return zlib.compress(heading + b"\n" + body, 1)


def unpack(packed: bytes) -> tuple[int, dict[str, Floats]]:
    line, _, body = zlib.decompress(packed).partition(b"\n")
    heading = orjson.loads(line)
    values = np.frombuffer(body, dtype="<f8").reshape(len(heading["columns"]), -1)
    return heading["start"], dict(zip(heading["columns"], values, strict=True))
