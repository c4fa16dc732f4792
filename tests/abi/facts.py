"""Writes a program that prints every public constant and struct layout of the C headers.

    facts.py c|fortran INCLUDE_FOLDER

The names are read from the headers, so none can be forgotten. The two programs print the same text
if the Fortran module agrees with C.
"""

import re
import sys
from pathlib import Path


def read_interface(folder):
    text = "".join(path.read_text("utf-8") for path in sorted(Path(folder).glob("akquad/*.h")))
    text = re.sub(r"/\*.*?\*/", "", text, flags=re.S)
    names = re.findall(r"#define (AKQ_\w+) +\S", text)
    for body in re.findall(r"enum\s+\w*\s*\{(.*?)\}", text, flags=re.S):
        names += re.findall(r"\bAKQ_\w+", body)
    structs = {
        name: re.findall(r"(\w+)(?:\[\w+\])?\s*[,;]", body)
        for name, body in re.findall(r"struct (akq_\w+) \{(.*?)\}", text, flags=re.S)
    }
    return sorted(set(names) - {"AKQ_API", "AKQ_VERSION_STRING"}), dict(sorted(structs.items()))


def in_c(constants, structs):
    yield "#include <akquad.h>\n#include <stdio.h>\nint main(void) {"
    yield 'puts("AKQ_VERSION_STRING " AKQ_VERSION_STRING);'
    for name in constants:
        yield f'printf("{name} %lld\\n", (long long){name});'
    for name, members in structs.items():
        yield f'printf("{name} size %zu\\n", sizeof({name}));'
        for member in members:
            yield f'printf("{name}.{member} offset %zu size %zu\\n", offsetof({name}, {member}),'
            yield f"       sizeof((({name} *)0)->{member}));"
    yield "return 0;\n}"


def in_fortran(constants, structs):
    show = "print '(*(g0, :, 1x))',"
    yield "program facts\nuse, intrinsic :: iso_c_binding\nuse akquad\nimplicit none"
    for name in structs:
        yield f"type({name}), target :: an_{name}"
    yield f"{show} 'AKQ_VERSION_STRING', AKQ_VERSION_STRING"
    for name in constants:
        yield f"{show} '{name}', {name}"
    for name, members in structs.items():
        yield f"{show} '{name} size', c_sizeof(an_{name})"
        for member in members:
            part = f"an_{name}%{member}"
            yield f"{show} '{name}.{member} offset', &"
            yield f"    at(c_loc({part})) - at(c_loc(an_{name})), &\n    'size', c_sizeof({part})"
    yield "contains\ninteger(c_intptr_t) function at(place)\ntype(c_ptr), intent(in) :: place"
    yield "at = transfer(place, at)\nend function\nend program"


if __name__ == "__main__":
    write = {"c": in_c, "fortran": in_fortran}[sys.argv[1]]
    print("\n".join(write(*read_interface(sys.argv[2]))))
