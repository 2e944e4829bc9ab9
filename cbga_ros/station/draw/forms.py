"""The page's forms and its tools for drawing tasks, as the declarations of the keys give them."""

from collections.abc import Iterable, Iterator

from cbga_ros.mission import keys
from cbga_ros.mission.keys import Key, default_text, keys_of, keys_within
from cbga_ros.mission.model import MISSION_KEYS, AgentSpec, Fence, Shape, Task
from cbga_ros.mission.tasks.kinds import kinds, own_keys
from cbga_ros.report.site import Json

Path = tuple[str, ...]

_INPUTS = {
    keys.Number: "number",
    keys.Flag: "flag",
    keys.Name: "text",
    keys.Text: "text",
    keys.Names: "names",
}
_IN_MINUTES = (("battery",), ("endurance",))  # as people know them; the file has seconds


def forms_data() -> Json:
    """For each kind of shape on the map its fields, and for each kind of task how it is drawn."""
    simplest_first = sorted(kinds().values(), key=lambda task: list(Shape).index(task.kind.shape))
    tasks = {task.kind.key or "task": task for task in simplest_first}
    keep_out = keys_of(Fence)["keep_out"].value
    assert isinstance(keep_out, keys.ListOf)
    forms = {
        "mission": [key for name, key in MISSION_KEYS.items() if name != "version"],
        "uav": list(keys_of(AgentSpec).values()),
        "boundary": [],
        "keepOut": list(keys_within(keep_out.item).values()),
        **{name: _task_keys(kind) for name, kind in tasks.items()},
    }
    return {
        "fields": {name: list(_fields(declared)) for name, declared in forms.items()},
        "kinds": {
            name: {
                "key": task.kind.key,
                "label": task.kind.label,
                "shape": task.kind.shape.value,
                "firstValue": task.kind.first_value,
                "travels": task.travels,
            }
            for name, task in tasks.items()
        },
    }


def _task_keys(kind: type[Task]) -> list[Key]:
    """The keys of a kind of task. Its own come right after the id, as they matter most."""
    id_key, *common = (key for key in keys_of(Task).values() if key.name not in kind.kind.refuses)
    return [id_key, *own_keys(kind).values(), *common]


def _fields(declared: Iterable[Key], outer: Path = (), shorthand: str = "") -> Iterator[Json]:
    for key in declared:
        path = (*outer, key.name)
        field: Json = {
            "path": path,
            "type": _input(key),
            "label": key.label,
            "unit": key.unit,
            "placeholder": "" if key.is_required else default_text(key),
            "help": key.help.replace("`", ""),
            "shorthand": shorthand,
            "inMinutes": path in _IN_MINUTES,
        }
        match key.value:
            case keys.Section(holder, own_shorthand):
                yield from _fields(keys_of(holder).values(), path, own_shorthand)
            case keys.Group(members):
                yield from _fields(members, path)
            case keys.Window():
                for index, word in enumerate(("Earliest", "Latest")):
                    label = f"{word} {key.label.lower()}"
                    yield field | {"path": (*path, index), "type": "number", "label": label}
            case keys.ListOf(keys.Number(), least=2, most=2):
                for index, word in enumerate(("width", "height")):
                    label = f"{key.label}, {word}"
                    yield field | {"path": (*path, index), "type": "number", "label": label}
            case _:
                yield field


def _input(key: Key) -> str | None:
    """The type of a key's input; None if it is edited on the map, or only cbga writes it."""
    match key.value:
        case keys.Outline() | keys.FreeKeys(required=[_, *_]):
            return None
        case keys.ListOf(item):
            return "json" if isinstance(item, keys.Number) else None
    return None if key.name == "position" else _INPUTS.get(type(key.value), "json")
