"""The command line."""

import argparse
from pathlib import Path
from typing import Any

from . import BenchError
from .installation import shipped_plans
from .plan import KEYS, PLOTS, unknown

IMAGE_FORMATS = ["svg", "pdf", "png"]

EXAMPLES = """A LIST is separated by commas.

examples:
  tm-bench --quick --out quick            a short tour of the engines
  tm-bench -- ./server --requests 10000   rank the engines for your program
  tm-bench --workloads rbtree --engines swiss,norec --threads 1,2,4
  tm-bench --plan my-plan.toml --out run  again after an interruption, to resume
  tm-bench --compare before after

exit status: 0 if all went well, 1 if a run failed, 2 for bad input, 130 if interrupted"""


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def _assignment(text: str) -> tuple[str, list[str]]:
    name, equals, values = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' is not NAME=VALUE[,VALUE...]")
    return name.strip(), _items(values)


def make_parser(version: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tm-bench", usage="%(prog)s [options] [-- COMMAND...]", epilog=EXAMPLES,
        description="Measure libtm's engines, and write a report with plots.",
        formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"tm-bench {version}")

    add = parser.add_argument_group("what to run (flags override a plan)").add_argument
    add("--plan", action="append", default=[], metavar="FILE",
        help=f"a TOML plan, or one of: {', '.join(shipped_plans())}; may be repeated")
    add("--quick", dest="plan", action="append_const", const="quick", help="--plan quick")
    for name, text in (("workloads", "workloads or groups of tm-workload --list, or all"),
                       ("variants", "tm, tm-rw, mutex and so on, or all; seq always runs"),
                       ("engines", "default: all that run natively here"),
                       ("threads", "default: powers of two up to the number of cores")):
        add(f"--{name}", type=_items, action="extend", metavar="LIST", help=text)
    add("--set", dest="settings", type=_assignment, action="append", metavar="NAME=LIST",
        help="values of a setting, as in TM_BACKOFF=linear,none")
    add("--param", dest="parameters", type=_assignment, action="append", metavar="NAME=LIST",
        help="values of a workload's parameter, or of {NAME} in COMMAND")
    add("--scale", metavar="F", help="multiplies the work (default 1)")
    add("--seed", metavar="N", help="default 1")
    add("--repetitions", metavar="N", help="default 5")
    add("--timeout", metavar="SECONDS", help="for each run (default 60)")
    add("--time-pattern", metavar="REGEX", help="its group is the seconds that COMMAND printed")
    add("--expect", metavar="REGEX", help="what COMMAND prints when its result is right")

    add = parser.add_argument_group("the report").add_argument
    add("--out", type=Path, metavar="DIR", help="default: a new tm-bench-DATE-TIME")
    add("--title", metavar="TEXT")
    add("--x", metavar="NAME", help="the x axis: threads, a parameter or a setting")
    add("--plots", type=_items, metavar="LIST", help=", ".join(PLOTS))
    add("--formats", type=_items, default=[], metavar="LIST", help="pdf or png, beside svg")

    modes = parser.add_argument_group("instead of running").add_mutually_exclusive_group()
    add = modes.add_argument
    add("--dry-run", action="store_true", help="print the command of each case")
    add("--report", type=Path, metavar="RESULTS", help="write the report again")
    add("--compare", type=Path, nargs=2, metavar=("A", "B"), help="compare two result sets")
    return parser


def parse(parser: argparse.ArgumentParser, arguments: list[str]) -> argparse.Namespace:
    """Leaves the flags that are keys of a plan in `keys`."""
    split = arguments.index("--") if "--" in arguments else len(arguments)
    options = parser.parse_args(arguments[:split])
    keys: dict[str, Any] = {key: value for key, value in vars(options).items()
                            if key in KEYS and value is not None}
    for key in {"settings", "parameters"} & keys.keys():
        table: dict[str, list[str]] = {}
        for name, values in keys[key]:
            table.setdefault(name, []).extend(values)
        keys[key] = table
    if split < len(arguments):
        keys["commands"] = {"tm": arguments[split + 1:]}
    options.keys = keys

    options.formats = list(dict.fromkeys(["svg", *map(str.lower, options.formats)]))
    for name in options.formats:
        if name not in IMAGE_FORMATS:
            raise unknown("format", name, IMAGE_FORMATS)
    if options.report or options.compare:
        if keys or options.plan:
            raise BenchError("--report and --compare take only --out and --formats")
    elif not (options.plan or "commands" in keys or "workloads" in keys):
        raise BenchError("say what to run: --quick, --plan FILE, --workloads LIST or -- COMMAND "
                         "(see --help)")
    return options
