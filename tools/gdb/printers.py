"""Makes gdb print a libtm::var or a container as what it holds.

gdb loads this with libtm.so where it can, or else by `source`. It reads memory only, so it also
works on a core file."""

import re
from collections.abc import Callable, Iterator
from typing import Any

import gdb  # type: ignore[import]

Value = Any  # a gdb.Value
Type = Any  # a gdb.Type


def address_in(word: Value) -> int:
    """The pointer in a word, which may be a std::atomic."""
    return pointer_at(int(word.address))


def pointer_at(address: int) -> int:
    return int.from_bytes(gdb.selected_inferior().read_memory(address, 8), "little")


def object_at(address: int, kind: Type) -> Value:
    return gdb.Value(address).cast(kind.pointer()).dereference()


def round_up(offset: int, kind: Type) -> int:
    return int(-(-offset // kind.alignof) * kind.alignof)


def has_field(value: Value, name: str) -> bool:
    kind = value.type.strip_typedefs()
    return kind.code == gdb.TYPE_CODE_STRUCT and any(f.name == name for f in kind.fields())


def argument(value: Value, number: int) -> Type:
    return value.type.strip_typedefs().template_argument(number)


def type_named(name: str) -> Type:
    """In a frame of C, gdb writes a keyword before the name of each class."""
    return gdb.lookup_type(re.sub(r"\b(?:class|enum|struct|union) ", "", name))


def in_version(version: Value, kind: Type) -> Value:
    """The value that follows a tm_version."""
    return object_at(int(version) + round_up(gdb.lookup_type("tm_version").sizeof, kind), kind)


def in_element(element: Value) -> Value:
    if has_field(element, "version_"):
        return in_version(element["version_"], argument(element, 0))
    return object_at(int(element.address), argument(element, 0))


def count_of(count: Value) -> int:
    total = int(count["rest_"])
    if count["parts_"]:
        words = count["parts_"]["words"]
        total += sum(int(words[i]) for i in range(words.type.range()[1] + 1))
    return total


def tree_entries(tree: Value) -> Iterator[Value]:
    def element_type() -> Type:
        try:
            return type_named(f"libtm::detail::Element<{argument(tree, 1)}, true>")
        except gdb.error:
            return type_named(f"libtm::detail::Element<{argument(tree, 1)}, false>")

    def under(node: Value) -> Iterator[Value]:
        is_leaf = node["height"] == 0
        item = element_type() if is_leaf else node.type
        items = round_up(int(node["keys"].address) + node["keys"].type.sizeof, item)
        order = int(node["order"]["bits_"])
        for position in range(order & 15):
            slot = order >> 4 * (position + 1) & 15
            held = object_at(items + slot * item.sizeof, item)
            if is_leaf:
                yield in_element(node["keys"][slot]["element"])
                yield in_element(held)
            else:
                yield from under(held)

    return under(tree["root_"]) if tree["root_"] else iter(())


def table_entries(table: Value) -> Iterator[Value]:
    directory = table["directory_"]
    if not directory:
        return
    kind = type_named(f"{table.type.strip_typedefs().unqualified()}::Bucket")
    links = (pointer_at(int(directory + 1) + 8 * i) for i in range(int(directory["links"])))
    for page in dict.fromkeys(links):
        for home in range(int(directory["buckets"])):
            bucket = object_at(page + home * kind.sizeof, kind).address
            while bucket:
                tags = int(bucket["tags"]["bits_"])
                for slot in range(7):
                    if tags >> 8 * slot & 0x80:
                        yield in_element(bucket["slots"][slot]["key"])
                        yield in_element(bucket["slots"][slot]["value"])
                bucket = bucket["overflow"]


def queue_elements(state: Value) -> Iterator[Value]:
    node = state["first"]
    while node:
        yield in_element(node["element"])
        node = node["following"]


def vector_elements(state: Value) -> Iterator[Value]:
    first_bits = 4
    slot = argument(state["slots"], 0)
    for index in range(int(state["size"])):
        number = (index >> first_bits).bit_length()
        segment = pointer_at(address_in(state["slots"]["table_"]) + 8 * number)
        start = 1 << number + first_bits - 1 if number else 0
        yield in_element(object_at(segment + (index - start) * slot.sizeof, slot)["element"])


class VarPrinter:
    def __init__(self, var: Value) -> None:
        self.var = var

    def to_string(self) -> Value:
        held = self.var["value_"]
        if not (held.type.strip_typedefs().tag or "").startswith("libtm::detail::Box<"):
            return held
        latest = pointer_at(int(held["slot_"] + 1))
        if latest % 2 != 0:
            return "<a transaction is changing it>"
        return in_version(latest, argument(self.var, 0))


class ContainerPrinter:
    def __init__(self, name: str, size: int, items: Callable[[], Iterator[Value]]) -> None:
        self.name, self.size, self.items = name, size, items

    def to_string(self) -> str:
        return f"libtm::{self.name} of size {self.size}"

    def children(self) -> Iterator[tuple[str, Value]]:
        return ((f"[{number}]", item) for number, item in enumerate(self.items()))

    def display_hint(self) -> str:
        return "map" if self.name.endswith("map") else "array"


def container_printer(name: str, container: Value) -> ContainerPrinter:
    state = container["index_" if name.endswith("map") else "state_"]["block_"]["state"]
    if name == "queue":
        size = int(state["pushed"] - state["popped"])
        return ContainerPrinter(name, size, lambda: queue_elements(state))
    if name == "vector":
        return ContainerPrinter(name, int(state["size"]), lambda: vector_elements(state))
    entries = tree_entries if name == "map" else table_entries
    return ContainerPrinter(name, count_of(state["size_"]), lambda: entries(state))


def libtm_printer(value: Value) -> VarPrinter | ContainerPrinter | None:
    if value.type.code in (gdb.TYPE_CODE_REF, gdb.TYPE_CODE_RVALUE_REF):
        value = value.referenced_value()
    name = re.fullmatch(r"libtm::(var|map|unordered_map|queue|vector)<.*>",
                        value.type.strip_typedefs().tag or "")
    if name is None:
        return None
    if name[1] == "var":
        return VarPrinter(value)
    try:
        return container_printer(name[1], value)
    except gdb.error:  # it is not constructed yet, or was built on the headers of another release
        return None


(gdb.current_objfile() or gdb).pretty_printers.append(libtm_printer)
