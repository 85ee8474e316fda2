"""Checks a MATLAB 5 to 7 file's framing, which SciPy trusts: a wrong type code can crash it.

After a header of 128 bytes, the file is a list of elements: a type, a size, and that many bytes.
An array is an element made of elements: its flags, its dimensions, its name and its content.
"""

import struct
import zlib
from collections.abc import Iterator
from math import prod

from ..place import Place

_ARRAY, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_SPARSE, _FUNCTION, _COMPLEX_FLAG = 5, 16, 0x800
_CONTAINERS = (1, 2, 3)  # cell, struct and object


def check_elements(place: Place, data: bytes) -> None:
    """Raise a ValueError for damage, and refuse a file that unpacks past the limit."""
    order = "<" if data[126:128] == b"IM" else ">"
    elements = list(_elements(memoryview(data)[128:], order))
    declared = [
        struct.unpack(f"{order}2I", zlib.decompressobj().decompress(body[:4096], 8))[1]
        if kind == _COMPRESSED
        else len(body)
        for kind, body in elements
    ]
    place.check_unpacked(sum(declared))
    for (kind, body), size in zip(elements, declared, strict=True):
        if kind == _COMPRESSED:
            stream = zlib.decompressobj()
            unpacked = stream.decompress(body, size + 16)
            if not stream.eof:
                raise ValueError("a variable is cut short, or longer than it says")
            kind, body = next(_elements(memoryview(unpacked), order))
        if kind != _ARRAY:
            raise ValueError(f"a variable has the type {kind}")
        _check_array(body, order)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    start = 0
    while start < len(data):
        kind, size = struct.unpack_from(f"{order}2I", data, start)
        if kind >> 16:  # up to four bytes share eight with their type and size
            yield kind & 0xFFFF, data[start + 4 : start + 8][: kind >> 16]
            start += 8
            continue
        if start + 8 + size > len(data):
            raise ValueError("a variable is cut short")
        yield kind, data[start + 8 : start + 8 + size]
        start += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _check_array(data: memoryview, order: str) -> None:
    parts = list(_elements(data, order))
    for kind, body in parts:
        if kind == _ARRAY:
            _check_array(body, order)
        elif kind not in _PLAIN_TYPES:
            raise ValueError(f"an element has the type {kind}")
    if not parts:
        return
    flags = struct.unpack(f"{order}2I", parts[0][1])[0]
    array_class = flags & 0xFF
    if array_class >= _FUNCTION:
        return
    shape = struct.unpack(f"{order}{len(parts[1][1]) // 4}I", parts[1][1])
    if array_class in _CONTAINERS:
        is_whole = prod(shape) <= len(data)
    else:
        expected = (6 if array_class == _SPARSE else 4) + bool(flags & _COMPLEX_FLAG)
        is_whole = len(parts) == expected and all(kind != _ARRAY for kind, _ in parts)
    if not is_whole or len(shape) < 2:
        raise ValueError("an array does not match its description")
