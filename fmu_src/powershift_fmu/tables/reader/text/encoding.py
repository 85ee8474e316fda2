"""Whether bytes are text, and in which encoding."""

import codecs
import re

_BYTE_ORDER_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def is_text(data: bytes) -> bool:
    head = data[:4096].decode(_encoding(data), errors="replace")
    return len(_CONTROL.findall(head)) <= 1 + len(head) // 32  # random bytes have one in eleven


def as_utf8(data: bytes) -> bytes:
    # A wrong guess at a code page can spoil a name or a unit, which is refused, but no digit.
    encoding = _encoding(data)
    return data if encoding == "utf-8" else data.decode(encoding, errors="replace").encode()


def _encoding(data: bytes) -> str:
    head = data[:65536]
    for marks, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(marks):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) // 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"
