"""A random program: a function with transactions, and its static helpers.

The text is in the macros of dialects/, so the reference is the same text under another header.
"""
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from random import Random

from actions import INTEGER_OPERATORS, Actions, Lines
from expressions import Expressions
from interfaces import Interface
from scope import Array, Block, Scope


def indented(lines: Lines) -> Lines:
    return ["  " + line for line in lines]


def braced(head: str, lines: Lines) -> Lines:
    return [f"{head} {{".lstrip(), *indented(lines), "}"]


def block(kind: Block, lines: Lines) -> Lines:
    return [f"BEGIN{kind.value}", *indented(lines), f"END{kind.value}"]


class Program:
    def __init__(self, seed: int, interface: Interface) -> None:
        self.seed = seed
        self.interface = interface
        self.random = Random(f"{interface.name} {seed}")
        self.pick = Expressions(self.random, interface)
        self.actions = Actions(self.pick)
        self.numbers = count()
        self.helpers: Lines = []

    def text(self) -> str:
        holder = self.holder()
        return "\n".join([*self.helpers, *holder, ""])

    def name(self, stem: str) -> str:
        return f"{stem}{next(self.numbers)}"

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def holder(self) -> Lines:
        """The function that begins the transaction, with private data from before the begin."""
        scope, before, after = self.outermost_scope(), ["Word result = 0;"], []
        # GCC 12 loops for ever on a cancel that has private memory to restore.
        has_arrays = not (self.interface.is_gnu and scope.may_roll_back)
        if self.chance(0.4):
            scope = replace(scope, tally="tally")
            before += ["Word tally = x;", "KEEP(tally, &tally, sizeof tally);"]
            after += ["result = mix(result, tally);"]
        if has_arrays and self.chance(0.4):
            scope = scope.with_array(Array("own"))
            before += self.declaration("own", scope)
            after += ["for (int i = 0; i < 4; i++) result = mix(result, own[i]);"]
        if has_arrays and self.chance(0.3):
            scope = scope.with_array(Array("heap"))
            before += ["Word* heap = (Word*)calloc(4, sizeof(Word));",
                       "KEEP(heap, heap, 4 * sizeof(Word));"]
            after += ["for (int i = 0; i < 4; i++) result = mix(result, heap[i]);", "free(heap);"]
        return braced(f"static Word program_{self.seed}(State* s, Word x)",
                      [*before, *self.transaction(scope), *after, "return result;"])

    def outermost_scope(self) -> Scope:
        rolls_back = self.chance(0.85 if self.interface.exceptions_undo else 0.5)
        # GCC's runtime crashes when it rolls back past a handler. With the plug-in, an exception
        # makes the block irrevocable.
        has_exceptions = self.interface.is_cpp and (self.interface.exceptions_undo
                                                    or not rolls_back)
        return Scope(may_roll_back=rolls_back, may_catch=has_exceptions,
                     may_throw=has_exceptions and self.chance(0.4))

    def transaction(self, scope: Scope) -> Lines:
        if scope.may_roll_back:
            kind = self.random.choice([Block.PLAIN, Block.TRY, Block.OUTER])
        elif not self.interface.exceptions_undo and self.chance(0.7):
            kind = Block.PLAIN
        else:
            kind, scope = Block.RELAXED, replace(scope, may_throw=False, may_catch=False)
        scope = scope.inside(kind)
        body = []
        if self.interface.is_gnu and not scope.may_roll_back and self.chance(0.4):
            body += self.actions.repeatable_loop(scope, self.pick.array(scope))
        body += self.statements(scope, 1, 2)
        if kind is Block.RELAXED:
            body += [f"if ({self.pick.condition(scope)}) IRREVOCABLE();"]
        lines = block(kind, body + self.statement(scope) + self.way_out(scope))
        if not scope.may_throw:
            return lines
        return [*braced("try", lines), "catch (const Error& error) { result = error.code; }"]

    def statements(self, scope: Scope, least: int, most: int) -> Lines:
        return [line for _ in range(self.random.randint(least, most))
                for line in self.statement(scope)]

    def statement(self, scope: Scope) -> Lines:
        if scope.room == 0 or self.chance(0.35 if scope.room > 1 else 0.7):
            return self.actions.any(scope)
        weights: dict[Callable[[Scope], Lines], int] = {
            self.loop: 2, self.branch: 1, self.local_array: 2, self.temporary_block: 1,
            self.accumulator_call: 3, self.procedure_call: 2, self.nested: 3}
        if scope.may_catch:
            weights[self.handler] = 2
        return self.random.choices(list(weights), list(weights.values()))[0](scope.deeper())

    def way_out(self, scope: Scope) -> Lines:
        """Perhaps a cancel, a restart or a throw, with a store after it that shows if it ran."""
        ways = []
        if scope.may_roll_back:
            if scope.blocks[-1] in (Block.TRY, Block.OUTER):
                ways += ["CANCEL()"] * 3
            if scope.blocks[0] is Block.OUTER and (self.interface.cancels_past_inner_try
                                                   or Block.TRY not in scope.blocks):
                ways += ["CANCEL_OUTER()"] * 2
            if not self.interface.is_gnu:
                ways += [f"RESTART_ONCE({next(self.numbers) % 64})"]
        if scope.may_throw:
            ways += [f"throw Error{{{self.pick.known(scope)}}}"] * 2
        if not ways or self.chance(0.15):
            return []
        return [f"if ({self.pick.condition(scope)}) {{ {self.random.choice(ways)}; }}",
                *self.actions.store_apart(scope)]

    def repeated(self, scope: Scope, body: Callable[[Scope], Lines]) -> Lines:
        counter = self.name("i")
        head = f"for (Word {counter} = 0; {counter} < 2 + x % 3; {counter}++)"
        return braced(head, body(scope.with_value(counter)))

    def loop(self, scope: Scope) -> Lines:
        return self.repeated(scope, lambda inner: self.statements(inner, 1, 2))

    def branch(self, scope: Scope) -> Lines:
        return braced(f"if ({self.pick.read(scope)} & 1)", self.statements(scope, 1, 2))

    def declaration(self, name: str, scope: Scope) -> Lines:
        return [f"Word {name}[4] = {{{self.pick.known(scope)}, 1, {self.pick.known(scope)}, 0}};",
                f"KEEP({name}, {name}, sizeof {name});"]

    def local_array(self, scope: Scope) -> Lines:
        name = self.name("local")
        inner = scope.with_array(Array(name, is_local=True, depth=len(scope.blocks)))
        return braced("", [*self.declaration(name, scope), *self.statements(inner, 1, 2),
                           f"REDUCE({self.pick.word(scope)}, "
                           f"{name}[0] + {name}[1] + {name}[2] + {name}[3], ADD);"])

    def temporary_block(self, scope: Scope) -> Lines:
        name = self.name("block")
        return braced("", [
            f"Word* {name} = (Word*)ALLOCATE(4 * sizeof(Word));",
            f"for (int i = 0; i < 4; i++) {name}[i] = x + i;",
            *self.statements(scope.with_array(Array(name)), 1, 2),
            f"REDUCE({self.pick.word(scope)}, LOAD({name}[{self.pick.index(scope)}]), ADD);",
            f"RELEASE({name});"])

    def define(self, result: str, body: Lines, placement: str) -> str:
        name = self.name(f"helper_{self.seed}_")
        head = f"static {placement}SAFE {result} {name}(State* s, Word* words, Word x)"
        self.helpers += braced(head, body)
        return name

    def placement(self) -> str:
        return self.random.choice(["", "inline ", "APART "])

    def accumulator_call(self, scope: Scope) -> Lines:
        """Calls a helper whose locals, once it is inlined, live in the frame of the begin."""
        own = Scope(arrays=(Array("words"),))
        start, place = self.random.choice([("sum = x", "sum"),
                                           ("sums[2] = {x, 1}", "sums[x & 1]")])

        def step(inner: Scope) -> Lines:
            term, operator = self.pick.value(inner), self.random.choice(INTEGER_OPERATORS)
            return [self.random.choice([f"REDUCE({place}, {term}, {operator});",
                                        f"STORE({place}, LOAD({place}) * 3 + {term});"])]

        result = self.random.choice([place, f"LOAD({place})"])
        name = self.define("Word", [f"Word {start};", *self.repeated(own, step),
                                    f"return {result};"], self.placement())

        def call(inner: Scope) -> Lines:
            arguments = f"s, {self.pick.array(inner).name}, {self.pick.known(inner)}"
            return [f"STORE({self.pick.word(inner)}, {name}({arguments}));"]

        return self.repeated(scope, call) if self.chance(0.6) else call(scope)

    def procedure_call(self, scope: Scope) -> Lines:
        own = replace(scope, arrays=(Array("words"),), values=("x",), blocks=(Block.PLAIN,),
                      tally=None)
        body = self.random.choice([self.nested, self.local_array])(own)
        name = self.define("void", body, self.placement())
        return [f"{name}(s, {self.pick.array(scope).name}, {self.pick.known(scope)});"]

    def nested(self, scope: Scope) -> Lines:
        kind = Block.TRY if scope.may_roll_back and self.chance(0.6) else Block.PLAIN
        inner = scope.inside(kind)
        if kind is Block.TRY and self.interface.is_gnu:
            # GCC's runtime does not undo a store that the compiler marks as write-after-write.
            body = self.actions.store_apart(inner) + self.actions.store_apart(inner)
        else:
            body = self.statements(inner, 1, 2)
        return block(kind, body + self.way_out(inner))

    def handler(self, scope: Scope) -> Lines:
        inner = replace(scope, may_throw=True)
        body = self.nested(inner) if self.chance(0.6) else self.actions.any(inner)
        throw = f"if ({self.pick.condition(scope)}) throw Error{{x}};"
        return [*braced("try", [*body, throw]),
                *braced("CATCH_INSIDE", self.actions.store(scope))]


def translation_unit(seeds: range, interface: Interface) -> str:
    """Many programs share a binary, since starting a compiler costs more than a program does."""
    return "\n".join([
        "#include DIALECT", '#include "helpers.h"', "",
        *(Program(seed, interface).text() for seed in seeds),
        "static const Program programs[] = {",
        *(f"  {{{seed}, program_{seed}}}," for seed in seeds),
        "};", "", '#include "driver.h"', ""])
