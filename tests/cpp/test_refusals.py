"""usage: test_refusals.py refusals.c INCLUDE_DIR COMPILER...

Checks that each mistake in the source draws its own message, and the rest no warning, and that
each C++ header stops an older dialect with one error.
"""
import re
import subprocess
import sys
from pathlib import Path

WARNINGS = ["-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror"]


def compiled_lines(source, command):
    """The numbered lines of the source that this compiler and language do not skip."""
    output = subprocess.run(command + ["-E", "-DMISTAKES"], capture_output=True, text=True,
                            check=True).stdout
    lines = source.read_text().splitlines()
    number, is_source, numbers = 0, False, set()
    for line in output.splitlines():
        if marker := re.match(r'# (\d+) "(.*)"', line):
            number, is_source = int(marker[1]), marker[2] == str(source)
            continue
        if is_source and line.strip():
            numbers.add(number)
        number += 1
    assert numbers
    return [(number, lines[number - 1]) for number in sorted(numbers)]


def check(source, command):
    valid = subprocess.run(command + WARNINGS, capture_output=True, text=True)
    problems = [valid.stderr] if valid.returncode != 0 else []
    limit = ["-ferror-limit=0"] if "clang" in command[0] else []
    output = subprocess.run(command + limit + ["-DMISTAKES", "-w"], capture_output=True,
                            text=True).stderr
    # The line's number comes before or after the message, in a trace of macros or templates.
    parts = re.split(r"^.*error: (.*)$", output, flags=re.MULTILINE)
    headings = re.findall(r"^.*error: .*$", output, flags=re.MULTILINE)
    for number, line in compiled_lines(source, command):
        words = re.search(r"; +/\* (.*) \*/$", line)
        if words and not any(
                words[1] in heading and "libtm" in heading
                and f"{source.name}:{number}:" in parts[2 * i] + heading + parts[2 * i + 2]
                for i, heading in enumerate(headings)):
            problems.append(f"not refused: {line.strip()}")
    for problem in problems:
        print(" ".join(command[:4]), problem)
    return not problems


def stops_before_cxx17(compiler, standard, header):
    program = f"#include <tm/{header.name}>\nlibtm::var<int> used_in_vain;\n"
    command = [compiler, "-x", "c++", standard, "-fsyntax-only", "-I", header.parents[1], "-"]
    output = subprocess.run(command, input=program, capture_output=True, text=True).stderr
    errors = re.findall(r"error: .*", output)
    if len(errors) == 1 and "needs C++17" in errors[0]:
        return True
    print(compiler, standard, header.name, "does not stop with one clear error:", errors[:3])
    return False


def refuses_bit_field(compiler, language, includes, access):
    """The error is the compiler's own, since no macro or template can tell a bit-field."""
    header = "tm.hpp" if language == "c++" else "tm.h"
    program = (f"#include <tm/{header}>\nstruct flags {{ int bits : 3; }};\n"
               f"int get(const struct flags* shared) {{ return {access}(shared->bits); }}\n")
    standard = "-std=c++17" if language == "c++" else "-std=c11"
    command = [compiler, "-x", language, standard, "-fsyntax-only", "-I", includes, "-"]
    result = subprocess.run(command, input=program, capture_output=True, text=True)
    if result.returncode != 0 and re.search("error: .*bit-field", result.stderr):
        return True
    print(compiler, language, access, "does not refuse a bit-field:", result.stderr)
    return False


def main(source, includes, *compilers):
    results = [
        check(Path(source),
              [compiler, "-x", language, standard, "-fsyntax-only", "-I", includes, source])
        for compiler in compilers
        for language, standard in [("c", "-std=c11"), ("c++", "-std=c++17")]
    ]
    results += [refuses_bit_field(compiler, language, includes, access) for compiler in compilers
                for language, access in [("c", "TM_READ"), ("c++", "libtm::load")]]
    headers = sorted(Path(includes).glob("tm/*.hpp"))
    assert headers
    headers.append(Path(includes, "tm", "tm.h"))
    results += [stops_before_cxx17(compiler, standard, header) for compiler in compilers
                for standard in ["-std=c++98", "-std=c++14"] for header in headers]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
