"""Store the calls that the pinned jobs make to the vector loops, with their dots, for replay.c.

It knows no field of the structs: any word in them that points into one of the call's arrays is
taken for a pointer.
"""

import dataclasses
import struct
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
from pinned_jobs import digest
from test_pinned_dots import PINNED

from skhalftone import _ed

HERE = Path(__file__).resolve().parent
ENGINE = HERE.parents[1] / "skhalftone" / "_engine"


def build_structs():
    """Compile structs.pyx in the working folder, and import it."""
    includes = [f"-I{path}" for path in (ENGINE, ENGINE / "_native", sysconfig.get_path("include"))]
    subprocess.run(["cython", "-3", *includes, HERE / "structs.pyx", "-o", "structs.c"], check=True)
    subprocess.run(["gcc", "-shared", "-fPIC", *includes, "structs.c", "-ostructs.so"], check=True)
    sys.path.insert(0, ".")
    return __import__("structs")


def owner(array):
    """Return the bytes of the whole array that `array` is a view of."""
    while isinstance(array.base, np.ndarray):
        array = array.base
    return array.ravel("K").view(np.uint8)


def arrays_in(value):
    if isinstance(value, np.ndarray):
        yield owner(value)
    elif dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            yield from arrays_in(getattr(value, field.name))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from arrays_in(item)


def pack(structs, arrays):
    """Return one block of memory, the places of its pointers, and where each array starts."""
    memory, pointers, starts = bytearray(structs), [], {}
    for index, word in enumerate(np.frombuffer(structs, np.uint64).tolist()):
        for array in arrays:
            address = array.ctypes.data
            if address <= word < address + max(array.size, 1):
                if address not in starts:
                    memory += bytes(-len(memory) % 64)
                    starts[address] = len(memory)
                    memory += array.tobytes()
                struct.pack_into("Q", memory, 8 * index, starts[address] + word - address)
                pointers.append(8 * index)
                break
    return memory, np.array(pointers, np.uint64), starts


def main(path):
    as_bytes, causal = build_structs().as_bytes, _ed.causal

    def recorded(tables, backend, source, result, state, before, first_row, key, progress):
        call = tables, backend, source, result, state, before, first_row, key, progress
        if progress is None:
            return causal(*call)
        plan, band = as_bytes(tables, source, result, state, before, first_row, key)
        result.view(np.uint8)[...] = 0xA5  # so that leaving it alone cannot pass
        memory, pointers, starts = pack(plan + band, list(arrays_in(call)))
        outcome, dots = causal(*call), owner(result)
        sizes = len(plan), len(band), len(plan), len(memory), len(pointers)
        name = f"{method} {variant}".encode()
        file.write(struct.pack("63sx7Q", name, *sizes, starts[dots.ctypes.data], dots.size))
        file.writelines([memory, pointers, dots])
        return outcome

    _ed.causal = recorded
    with open(path, "wb") as file:
        for method, variants in PINNED.items():
            for variant, expected in variants.items():
                assert digest(method, variant) == expected, (method, variant)


if __name__ == "__main__":
    main(sys.argv[1])
