"""Rewrites the syntax that is peculiar to one tool. Every line keeps its number."""

import re

from ..place import Place

_LINE_START = rb"(?:^|(?<=[\r\n]))"
_VECTO_HEADER = re.compile(_LINE_START + rb"[ \t\"]*<\w+>[^\r\n]*<\w+>")
_VECTO_COMMENT = re.compile(_LINE_START + rb"[cC](?=[ \[])")
_MODELICA_TABLE = re.compile(rb"\s*(?:double|float)\s+(\w+)\s*\(\s*(\d+)\s*,\s*\d+\s*\)")


def in_common_form(place: Place, data: bytes) -> bytes:
    head = data[:65536]
    if _VECTO_HEADER.search(head):
        return _VECTO_COMMENT.sub(b"#", data)
    if any(map(_MODELICA_TABLE.match, head.splitlines())):
        return _from_modelica(place, data)
    return data


def _from_modelica(place: Place, data: bytes) -> bytes:
    """The file of a CombiTimeTable: "double name(rows,columns)", then numbers, with comments."""
    lines, name, declared, count = data.splitlines(), "", 0, 0
    for index, line in enumerate(lines):
        if table := _MODELICA_TABLE.match(line):
            if name:
                problem = (
                    f"a second table, {table[1].decode()}, follows {name}: keep one in the file"
                )
                raise place.at(f"line {index + 1}").error(problem)
            name, declared, lines[index] = table[1].decode(), int(table[2]), line[table.end() :]
        elif name and re.match(rb"\s*[-+.\d]", line):
            lines[index] = re.sub(rb"[,;\t]", b" ", line.partition(b"#")[0])
            count += 1
    if count != declared:
        raise place.error(f"the table {name} is declared with {declared} rows, but has {count}")
    return b"\n".join(lines)
