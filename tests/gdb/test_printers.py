"""usage: test_printers.py GDB printers.py program.cpp PROGRAM"""
import re
import subprocess
import sys
from pathlib import Path

SKIPPED = 77


def is_right(name: str, shown: str, expected: str) -> bool:
    if not expected.startswith("each number"):
        return shown == expected
    pairs = [(int(key), int(value)) for key, value in re.findall(r"\[(\d+)\] = (-?\d+)", shown)]
    in_order = sorted(pairs) if name == "hashed" else pairs
    return "of size 500 " in shown and in_order == [(i, -i) for i in range(500)]


def main(gdb: str, printers: str, source: str, program: str) -> int:
    wanted = dict(re.findall(r"(?m)^libtm::.*> (\w+).*;  // (.*)$", Path(source).read_text()))
    assert wanted
    commands = [f"source {printers}", "set print elements 0", "run"]
    for name in wanted:
        indexes = "on" if name == "listed" else "off"
        commands += [f"set print array-indexes {indexes}", f"echo {name}:", f"print {name}"]
    arguments = [word for command in commands for word in ("-ex", command)]
    result = subprocess.run([gdb, "-nx", "--batch", "-iex", "set debuginfod enabled off",
                             *arguments, program], capture_output=True, text=True)
    if re.search("ptrace: |Scripting in the .Python. language is not supported", result.stderr):
        print(result.stderr)
        return SKIPPED
    shown = dict(re.findall(r"(?m)^(\w+):\$\d+ = (.*)$", result.stdout))
    wrong = [name for name in wanted if not is_right(name, shown.get(name, ""), wanted[name])]
    for name in wrong:
        print(name, "is shown as", shown.get(name), "and not as", wanted[name], result.stderr)
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
