"""usage: test_mistakes.py mistakes.cpp INCLUDE_DIR COMPILER..."""
import re
import subprocess
import sys
from pathlib import Path


def check(source: str, includes: str, compiler: str) -> bool:
    wanted = re.findall(r"(?m); +// (.*)$", Path(source).read_text())
    limit = ["-ferror-limit=0"] if "clang" in compiler else []
    command = [compiler, "-x", "c++", "-std=c++17", "-fsyntax-only", "-Wall", "-Wextra",
               "-Wpedantic", "-Wconversion", "-Wshadow", "-DLIBTM_CONST_FIND", "-I", includes]
    output = subprocess.run(command + limit + [source], capture_output=True, text=True).stderr
    messages = re.findall(r"(?:error|warning): (.*)", output)
    # Clang repeats a deprecation for the template's instance.
    messages = [message for message in messages if not message.startswith("'for_each<")]
    missing = []
    for words in sorted(wanted, key=len, reverse=True):
        # The first mistake draws the compiler's own words.
        found = [message for message in messages
                 if (words in message if "libtm: " in message else words == "const")]
        messages.remove(found[0]) if found else missing.append(words)
    if missing or messages:
        print(compiler, "missed", missing, "and also said", messages, output)
    return bool(wanted) and not missing and not messages


if __name__ == "__main__":
    sys.exit(0 if all([check(*sys.argv[1:3], compiler) for compiler in sys.argv[3:]]) else 1)
