"""Reading text as editors save it, and writing files whole or not at all."""

import codecs
import os
from itertools import islice
from pathlib import Path

from . import BenchError


def read_text(path: Path, limit_mib: int) -> str:
    try:
        with path.open("rb") as file:
            # In pieces, since one read would allocate the whole limit.
            data = b"".join(islice(iter(lambda: file.read(1 << 20), b""), limit_mib + 1))
    except OSError as error:
        raise BenchError(f"cannot read {path}: {error.strerror}") from error
    if len(data) > limit_mib << 20:
        raise BenchError(f"{path} is larger than the limit of {limit_mib} MiB")
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise BenchError(f"{path}, line {line}: unknown encoding; save it as UTF-8") from error
    if "\0" in text:
        raise BenchError(f"{path}: unknown encoding; save it as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def write_text(path: Path, text: str) -> None:
    draft = path.with_name(path.name + ".part")
    with draft.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
