"""Arrays packed into the text of an attribute, which stays whole however a result is sliced.

The text is base64 of zlib of a line of JSON, followed by the bytes of each array that it lists.
"""

import base64
import json
import math
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from workbench.errors import InputError

Arrays = dict[str, np.ndarray]


def packed(arrays: Mapping[str, np.ndarray], compress: bool, **about: Any) -> str:
    texts = {name: each.tolist() for name, each in arrays.items() if each.dtype.kind in "OU"}
    numbers = {name: each for name, each in arrays.items() if name not in texts}
    layout = [(name, each.dtype.str, each.shape) for name, each in numbers.items()]
    header = json.dumps({"about": about, "texts": texts, "numbers": layout}).encode()
    content = b"".join([header, b"\n", *(each.tobytes() for each in numbers.values())])
    return base64.b64encode(zlib.compress(content, int(compress))).decode()


def unpacked(result: xr.Dataset, attribute: str) -> tuple[Arrays, dict[str, Any]]:
    """The arrays and the keywords that `packed` was given."""
    try:
        line, _, rest = zlib.decompress(base64.b64decode(result.attrs[attribute])).partition(b"\n")
        header, offset = json.loads(line), 0
        arrays = {name: np.array(values, object) for name, values in header["texts"].items()}
        for name, dtype, shape in header["numbers"]:
            values = np.frombuffer(rest, dtype, math.prod(shape), offset)
            arrays[name], offset = values.reshape(shape).copy(), offset + values.nbytes
        return arrays, header["about"]
    except (KeyError, TypeError, ValueError, zlib.error):
        raise InputError(
            f"The result's {attribute} are damaged; run its mission file again."
        ) from None
