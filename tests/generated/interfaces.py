"""The interfaces that programs are written for, and the ways to build them."""
from dataclasses import dataclass


@dataclass(frozen=True)
class Interface:
    name: str
    dialect: str
    is_cpp: bool
    is_gnu: bool = False
    needs_plugin: bool = False
    uses_containers: bool = False

    @property
    def exceptions_undo(self) -> bool:
        """An exception that leaves a compiler's block commits it."""
        return not (self.is_gnu or self.needs_plugin)

    @property
    def cancels_past_inner_try(self) -> bool:
        """TM_CANCEL() knows only the innermost TM_TRY()."""
        return self.is_gnu or (self.is_cpp and not self.needs_plugin)


@dataclass(frozen=True)
class Build:
    family: str
    flags: tuple[str, ...]
    is_default: bool = True

    @property
    def name(self) -> str:
        return self.family + "".join(self.flags)

    @property
    def has_plugin(self) -> bool:
        return self.family == "tm-cc"

    def compiler(self, interface: Interface) -> str:
        for_cpp = {"gcc": "g++", "clang": "clang++", "tm-cc": "tm-c++"}
        return for_cpp[self.family] if interface.is_cpp else self.family

    def suits(self, interface: Interface) -> bool:
        if "-stdlib=libc++" in self.flags:
            return interface.uses_containers
        if self.has_plugin:
            return interface.needs_plugin or interface.is_gnu
        return not interface.needs_plugin and (self.family == "gcc" or not interface.is_gnu)


INTERFACES = [
    Interface("atomically", "atomically.hpp", is_cpp=True),
    Interface("macros", "macros.h", is_cpp=False),
    Interface("gnu-c++", "gnu_tm.h", is_cpp=True, is_gnu=True),
    Interface("gnu-c", "gnu_tm.h", is_cpp=False, is_gnu=True),
    Interface("blocks-c++", "blocks.h", is_cpp=True, needs_plugin=True),
    Interface("blocks-c", "blocks.h", is_cpp=False, needs_plugin=True),
    Interface("containers", "blocks.h", is_cpp=True, needs_plugin=True, uses_containers=True),
]

BUILDS = [
    *(Build(family, flags) for family in ("gcc", "clang")
      for flags in (("-O0",), ("-O2",), ("-O3", "-flto"))),
    *(Build("tm-cc", flags) for flags in (("-O0",), ("-O2",))),
    *(Build("tm-cc", flags, is_default=False)
      for flags in (("-O1", "-g"), ("-Os",), ("-O3", "-flto"), ("-O2", "-stdlib=libc++"))),
]
