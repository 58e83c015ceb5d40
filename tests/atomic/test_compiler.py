"""usage: test_compiler.py TM-CC TM-C++ INCLUDE-FOLDER [OTHER-COMPILER...]

What tm-cc and tm-c++ say, and the ways of building that the other tests do not cover.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

TM_CC, TM_CXX, INCLUDE, *OTHER_COMPILERS = sys.argv[1:]

HEADER = "#include <tm/atomic.h>\n"
LIBRARY = """long total;
static long twice(long amount) { return 2 * amount; }
long (*scale)(long) = twice;
void add(long amount) { total += scale(amount); }
"""
# It exits with 0 if the block was undone once, and so never became irrevocable.
CLIENT = HEADER + """extern long total;
void add(long amount);
static int runs;
TM_PURE static int is_first_run(void) { return runs++ == 0; }
int main(void) {
  long amount = 20;
  TM_ATOMIC {
    add(++amount);
    if (is_first_run()) TM_RESTART();
  }
  return total != 42;
}
"""
RACE = HEADER + """#include <pthread.h>
long counter;
static void* count(void* races) {
  for (int i = 0; i < 1000; i++) {
    if (races) counter++;
    else TM_ATOMIC { counter++; }
  }
  return 0;
}
int main(int argc, char** argv) {
  pthread_t thread;
  pthread_create(&thread, 0, count, argc > 1 ? argv : 0);
  count(0);
  return pthread_join(thread, 0);
}
"""


class Compiler(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder)

    def run_in_folder(self, *command: str, **settings: str) -> "subprocess.CompletedProcess[str]":
        return subprocess.run(command, cwd=self.folder, env=os.environ | settings, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False)

    def succeed(self, *command: str, **settings: str) -> str:
        result = self.run_in_folder(*command, **settings)
        self.assertEqual(result.returncode, 0, result.stdout)
        return result.stdout

    def write(self, name: str, text: str) -> str:
        (self.folder / name).write_text(text)
        return name

    def expect_error(self, command: list[str], name: str, text: str, message: str) -> None:
        result = self.run_in_folder(*command, "-c", self.write(name, HEADER + text))
        self.assertEqual(result.returncode, 1, result.stdout)
        self.assertRegex(result.stdout, f"libtm: .*{message}")
        self.assertIn(f"{name}:3", result.stdout)

    def test_break_cannot_leave_a_block_in_c(self) -> None:
        text = "void f(int* x) { for (;;)\nTM_ATOMIC { int y = *x; if (y) break; } }"
        for compiler in TM_CC, *OTHER_COMPILERS:
            for level in "-O0", "-O2":
                self.expect_error([compiler, level, "-I", INCLUDE], "a.c", text, "break cannot")

    def test_continue_cannot_leave_a_block_in_c(self) -> None:
        for body in "if (*x) continue; ++*x;", "int y = *x; if (y) continue; return;", "continue;":
            text = f"void f(int* x) {{ for (;;)\nTM_ATOMIC {{ {body} }} }}"
            for level in "-O0", "-O2":
                self.expect_error([TM_CC, level], "a.c", text, "continue cannot")

    def test_a_function_may_end_in_a_block_that_returns(self) -> None:
        text = "long x; int f(int a) { TM_ATOMIC { int y = a; if (x++ == y) return 0; return 1; } }"
        for compiler in TM_CC, *OTHER_COMPILERS:
            for name in "a.c", "a.cpp":
                option = "-std=c++17" if name == "a.cpp" else "-O1"
                self.succeed(compiler, option, "-Wall", "-Wextra", "-Werror", "-I", INCLUDE, "-c",
                             self.write(name, HEADER + text))

    def test_what_needs_the_callers_frame_is_an_error(self) -> None:
        for statement, message in (("p = __builtin_alloca(n);", "alloca"),
                                   ("__builtin_va_start(v, n);", "va_start")):
            text = f"void f(int n, ...) {{ void* p; __builtin_va_list v;\nTM_ATOMIC {statement} }}"
            self.expect_error([TM_CC, "-O1"], "a.c", text, message)

    def test_remarks_name_each_call_and_its_line(self) -> None:
        text = HEADER + """#include <stdio.h>
            #include <stdlib.h>
            void elsewhere(void);
            static void helper(int* x) { __atomic_fetch_add(x, 1, 0); }
            void f(int* x) {
              TM_ATOMIC {
                if (*x == 1) elsewhere();
                if (*x == 2) abort();
                helper(x);
                TM_PRIVATE { puts(""); }
              }
            }"""
        for level in "-O0", "-O2":
            said = self.succeed(TM_CC, level, "-c", self.write("a.c", text))
            remarks = sorted(re.findall(r"a\.c:(\d+):\d+: remark: libtm: (.*) makes", said))
            expected = [("5", "an atomic operation"), ("8", "the call of elsewhere")]
            self.assertEqual(remarks, expected)

    def test_other_files_are_callable_however_they_are_linked(self) -> None:
        client, library = self.write("client.c", CLIENT), self.write("library.c", LIBRARY)
        self.succeed(TM_CC, "-O2", "-ftm-all", "-fPIC", "-shared", library, "-o", "libadd.so")
        for flags in (["-O1", "-L.", "-ladd", "-Wl,-rpath,$ORIGIN"],
                      ["-O3", "-g", "-flto", "-fuse-ld=lld", "-ftm-all", library],
                      ["-Os", "-flto=thin", "-fuse-ld=lld", "-ftm-all", library],
                      ["-O1", "-fsanitize=address,undefined", "-ftm-all", library]):
            self.succeed(TM_CC, "-fverify-intermediate-code", client, *flags)
            self.succeed("./a.out", TM_ALGO="redux-ts")
        said = self.succeed("./a.out", TM_ALGO="redux-ts", TM_CONSISTENCY="serializable")
        self.assertIn("reads have opacity from here on", said)

    def test_thread_sanitizer_sees_only_real_races(self) -> None:
        self.succeed(TM_CC, "-O1", "-g", "-fsanitize=thread", self.write("race.c", RACE))
        self.succeed("./a.out")
        self.assertIn("data race", self.run_in_folder("./a.out", "races").stdout)

    def test_an_unknown_version_is_refused(self) -> None:
        result = self.run_in_folder(TM_CXX, "--version", TM_CLANG_VERSION="3")
        self.assertEqual(result.returncode, 2)
        self.assertIn("libtm: TM_CLANG_VERSION=3 is not valid", result.stdout)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
