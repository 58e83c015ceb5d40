"""usage: examples.py BUILD_DIR

Compiles and runs the C and C++ in the manual. A comment before a block says how:

  <!-- example: NAME -->  A page's blocks of one name are joined into a file. If harnesses/ has
                          NAME.c or NAME.cpp, that includes the file as "example.inc" and checks it.
                          Otherwise it is NAME.c or NAME.cpp, for the page's own commands.
  <!-- run -->            Shell commands, which must succeed.
  <!-- output -->         What the commands before it print.

C or C++ without such a comment is an error."""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from pages import ROOT, all_pages, parse

HARNESSES = ROOT / "scripts/manual/harnesses"
COMPILERS = {"c": "cc -std=gnu11", "cpp": "c++ -std=c++17"}
FLAGS = "-Wall -Werror -Wno-clobbered -pthread -fopenmp -I."


class Failure(Exception):
    pass


def run(commands: str, directory: Path, where: str) -> str:
    try:
        done = subprocess.run(["bash", "-ec", commands], cwd=directory, text=True, timeout=120,
                              capture_output=True, stdin=subprocess.DEVNULL)
    except subprocess.TimeoutExpired:
        raise Failure(f"{where}: timed out: {commands}") from None
    if done.returncode != 0:
        raise Failure(f"{where}: failed: {commands}\n{done.stdout}{done.stderr}")
    return done.stdout


def run_page(page: Path, directory: Path) -> None:
    blocks = [block for block in parse(page) if block.kind == "code"]
    files: dict[str, str] = {}
    for block in blocks:
        if block.marker.startswith("example: "):
            name = f"{block.marker.split()[1]}.{block.language}"
            files[name] = files.get(name, "") + block.text
        elif block.language in COMPILERS:
            raise Failure(f"{page}:{block.line}: no <!-- example: NAME --> before this code")

    for name, text in files.items():
        harness = HARNESSES / name
        if harness.exists():
            (directory / "example.inc").write_text(text, encoding="utf-8")
            run(f"{COMPILERS[harness.suffix[1:]]} {FLAGS} '{harness}' -o example "
                "$(pkg-config --cflags --libs tm)\n./example", directory, f"{page}: {name}")
        elif any(block.marker == "run" and name in block.text for block in blocks):
            (directory / name).write_text(text, encoding="utf-8")
        else:
            raise Failure(f"{page}: neither {harness} nor the page's commands use {name}")

    printed = ""
    for block in blocks:
        if block.marker == "run":
            printed = run(block.text, directory, f"{page}:{block.line}")
        elif block.marker == "output" and printed != block.text:
            raise Failure(f"{page}:{block.line}: the output is instead\n{printed}")


def check(page: Path) -> str:
    with tempfile.TemporaryDirectory() as directory:
        try:
            run_page(page, Path(directory))
        except Failure as failure:
            return str(failure)
    return ""


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    build = Path(sys.argv[1]).resolve()
    for name in [name for name in os.environ if name.startswith("TM_")]:
        del os.environ[name]
    with tempfile.TemporaryDirectory() as packages:
        for name, flags in {"tm": "", "tm-swisstm": f"-I{ROOT}/include/tm/swisstm",
                            "tm-mpi": ""}.items():
            binding = f"-L{build}/bindings/mpi -ltm-mpi" if name == "tm-mpi" else ""
            Path(packages, f"{name}.pc").write_text(
                f"Name: {name}\nDescription: The build tree\nVersion: 0\n"
                f"Cflags: -I{ROOT}/include {flags}\n"
                f"Libs: {binding} -L{build}/src -ltm -pthread\n",
                encoding="utf-8")
        os.environ.update(PKG_CONFIG_PATH=packages,
                          LD_LIBRARY_PATH=f"{build}/src:{build}/bindings/mpi",
                          PATH=f"{build}/tools:{build}/compiler:{os.environ['PATH']}")
        with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
            failures = list(filter(None, pool.map(check, reversed(all_pages()))))
    sys.exit("\n".join(failures) or None)


if __name__ == "__main__":
    main()
