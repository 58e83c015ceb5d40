"""A random block on the standard containers of standard/world.hpp."""
import re
from random import Random

from actions import Lines
from program import braced, indented

# In each, $x is a new number, $k one of a few keys, $s a sequence, and r the block's result.
STATEMENTS = [
    "$s.push_back($x);",
    "$s.insert(place_in($s, $x), $x % 3, $x);",
    "if (auto at = place_in($s, $x); at != $s.end()) $s.erase(at);",
    "if (!$s.empty()) { r += $s.back(); $s.pop_back(); }",
    "$s.resize($x % 90, $k);",
    "std::reverse($s.begin(), $s.end());",
    "std::rotate($s.begin(), place_in($s, $x), $s.end());",
    "$s.erase(std::remove_if($s.begin(), $s.end(), [&](Word v) { return v % 5 == $k; }),"
    " $s.end());",
    "for (Word& v : $s) v += $k;",
    "r = mix(r, digest_of($s));",
    "{ auto copy = $s; copy.push_back($x); $s.swap(copy); }",
    "$s.assign(w.set.begin(), w.set.end());",
    "std::sort(w.vector.begin(), w.vector.end());",
    "std::stable_sort(w.deque.begin(), w.deque.end(),"
    " [](Word a, Word b) { return a % 4 < b % 4; });",
    "w.vector.shrink_to_fit();",
    "w.deque.push_front($x);",
    "if (!w.deque.empty()) w.deque.pop_front();",
    "w.other_list.splice(w.other_list.begin(), w.list, place_in(w.list, $x), w.list.end());",
    "w.list.swap(w.other_list);",
    "w.list.sort(); w.list.unique();",
    "w.list.reverse();",
    "w.text += text_of($x);",
    "w.text.replace($x % (w.text.size() + 1), $x % 40, text_of($x));",
    "w.text = w.text.substr($x % (w.text.size() + 1)) + text_of($x);",
    "r += w.text.find(text_of($x)) + (w.text < text_of($x));",
    "w.bits.insert(place_in(w.bits, $x), $x & 1);",
    "r += w.set.insert($x % 64).second;",
    "w.set.erase(w.set.lower_bound($x % 64), w.set.upper_bound($x % 4 + 64));",
    "r += w.set.erase($x % 64);",
    "w.map[$k] += text_of($x);",
    "r += w.map.erase($k);",
    "if (auto at = w.map.upper_bound($k); at != w.map.begin()) r += digest_of((--at)->second);",
    "if (auto node = w.map.extract($k)) { node.key() = $k; w.map.insert(std::move(node)); }",
    "w.table[text_of($x) + char('0' + $k)].push_back($x);",
    "r += w.table.erase(text_of($x) + char('0' + $k));",
    "for (const auto& [key, row] : w.table) r += key.size() * row.size();",
    "w.table.rehash($x % 200);",
    "w.optional = text_of($x);",
    "if (w.optional) { taken = std::move(*w.optional); w.optional.reset(); }",
    "taken += text_of($x);",
    "w.function = [text = text_of($x)](Word v) { return v + text.size(); };",
    "w.function = [by = $x](Word v) { return v * by; };",
    "r += w.function($x);",
    "if ($x & 1) w.shape = std::make_unique<Path>(); else w.shape.reset(new Dot);",
    "r += w.shape->grow($x);",
    "w.shared[$x & 1] = std::make_shared<std::string>(text_of($x));",
    "w.shared[$x & 1] = w.shared[$x & 1];",
    "if (const auto held = w.shared[$x & 1]) { w.shared[$x & 1].reset(); *held += 'x'; }",
]

# An exception makes a block irrevocable, so a program has either these or restarts.
THROWS = [
    "r += w.map.at($k).size();",
    "try { r += w.vector.at($k); } catch (const std::out_of_range&) { w.vector.push_back($x); }",
]


class StandardProgram:
    def __init__(self, seed: int) -> None:
        self.seed = seed
        self.random = Random(f"standard {seed}")
        self.throws = self.random.random() < 0.25

    def text(self) -> str:
        statements = ["r = x = mix(++w.steps, 1);", *self.statements(5, 9, 2)]
        lines = ["BEGIN", *indented(statements), "END"]
        # `taken` is a local that owns memory, and `x` says which step the result belongs to.
        body = ["Word x = 0, r = 0;", "std::string taken = text_of(5);", *braced("try", lines),
                "catch (const std::out_of_range&) { r++; }", "return mix(r + x, digest_of(taken));"]
        return "\n".join([*braced(f"static Word program_{self.seed}(World& w)", body), ""])

    def number(self) -> str:
        return f"(mix(x, {self.random.randrange(1000)}) >> 40)"

    def statements(self, least: int, most: int, room: int) -> Lines:
        return [line for _ in range(self.random.randint(least, most))
                for line in self.statement(room)]

    def statement(self, room: int) -> Lines:
        draw = self.random.random()
        if room > 0 and draw < 0.2:
            return braced(f"if ({self.number()} % 3 == 0)", self.statements(1, 2, room - 1))
        if room > 0 and draw < 0.25:
            return ["BEGIN", *indented(self.statements(1, 2, room - 1)), "END"]
        if draw > 0.97:
            return [f"if ({self.number()} % 4 == 0) return r;"]
        if draw > 0.82 and not self.throws:
            return [f"RESTART_ONCE({self.random.randrange(64)});"]
        return [self.fill(self.random.choice(THROWS if draw > 0.82 else STATEMENTS))]

    def fill(self, statement: str) -> str:
        statement = statement.replace("$s", self.random.choice(["w.vector", "w.deque", "w.list"]))
        return re.sub(r"\$x", lambda _: self.number(), statement.replace("$k", "($x % 10)"))


def translation_unit(seeds: range) -> str:
    return "\n".join([
        "#include DIALECT", '#include "standard/world.hpp"', "",
        *(StandardProgram(seed).text() for seed in seeds),
        "static const SharedProgram programs[] = {",
        *(f"  {{{seed}, program_{seed}}}," for seed in seeds),
        "};", "", '#include "standard/driver.hpp"', ""])
