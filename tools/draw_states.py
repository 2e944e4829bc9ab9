"""Writes the manual's table and diagram of a flight's states, from the code: draw_states.py"""

import inspect
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from cbga_ros.execution.flight import transitions  # noqa: E402

PAGE = ROOT / "docs/flight.md"
GROUPS = {
    "locked": transitions.LOCKED,
    "on the plan": transitions.ON_THE_PLAN,
    "free": transitions.FREE,
    "bound": transitions.BOUND,
}


def named(states: tuple[type, ...]) -> str:
    """The states, with each whole group under its name."""
    left, words = list(states), []
    for name, group in sorted(GROUPS.items(), key=lambda item: -len(item[1])):
        if set(group) <= set(left):
            left = [state for state in left if state not in group]
            words.append(f"*{name}*")
    return ", ".join([*words, *(state.__name__ for state in left)])


def states_table() -> list[str]:
    lines = ["| State | Group | Meaning |", "|---|---|---|"]
    for state in (*transitions.LOCKED, *transitions.FREE, *transitions.BOUND):
        groups = ", ".join(name for name, group in GROUPS.items() if state in group)
        lines.append(f"| {state.__name__} | {groups} | {inspect.getdoc(state)} |")
    return lines


def transitions_table() -> list[str]:
    lines = ["| | In | When | It becomes |", "|---|---|---|---|"]
    for number, row in enumerate(transitions.TABLE, start=1):
        lines.append(f"| {number} | {named(row.states)} | {row.when} | {row.target.__name__} |")
    return lines


def diagram() -> list[str]:
    """An arrow from a box stands for every state in it. Its numbers are those of the rows."""
    boxes = {"*locked*": "locked", "*free*": "free", "*bound*": "bound", "*on the plan*": "plan"}
    arrows: dict[tuple[str, str], list[str]] = {}
    for number, row in enumerate(transitions.TABLE, start=1):
        for source in named(row.states).split(", "):
            ends = boxes.get(source, source), row.target.__name__
            arrows.setdefault(ends, []).append(str(number))

    def members(group: tuple[type, ...]) -> str:
        return "; ".join(state.__name__ for state in group)

    return [
        "```mermaid",
        "flowchart LR",
        f"  subgraph locked; {members(transitions.LOCKED)}; end",
        "  subgraph free",
        f"    subgraph plan [on the plan]; {members(transitions.ON_THE_PLAN)}; end",
        "    Paused",
        "  end",
        f"  subgraph bound; {members(transitions.BOUND)}; end",
        *(f"  {start} -- {', '.join(rows)} --> {end}" for (start, end), rows in arrows.items()),
        "```",
    ]


def rewritten(page: str) -> str:
    """The page, with what stands between each pair of marks written anew."""
    for mark, make in ("states", states_table), ("diagram", diagram), ("rows", transitions_table):
        block = "\n".join([f"<!-- {mark} -->", *make(), "<!-- end -->"])
        page = re.sub(f"<!-- {mark} -->.*?<!-- end -->", block, page, count=1, flags=re.DOTALL)
    return page


if __name__ == "__main__":
    PAGE.write_text(rewritten(PAGE.read_text()))
