"""The names that users may rely on. A line may be added to surface.txt, but none may ever go."""

import dataclasses
import inspect
from pathlib import Path

import typer

import georoute
from georoute.cli.main import app
from georoute.problem.constraints.registry import new_places, new_vehicles

HERE = Path(__file__).parent
MADE_BY_USERS = ("Tour",)
FOR_OUR_OWN_SOLVERS = {
    *(f"Problem.{name}" for name in ("arc", "arcs", "late_cost", "legs", "locations")),
    *(f"Problem.{name}" for name in ("times", "usual_periods", "usual_times", "walks")),
    *(f"Problem.places[{name}]" for name in ("due", "location", "other_location", "on_time_waived", "worth")),
    *(f"Problem.vehicles[{name}]" for name in ("break_after", "break_within", "first_row", "in_traffic")),
    *(f"Budget.{name}" for name in ("ending_on_ctrl_c", "progress")),
}


def arguments(name, function):
    yield f"{name}()"
    given = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for position, each in enumerate(given, 1):
        place = {each.KEYWORD_ONLY: "", each.VAR_KEYWORD: "**"}.get(each.kind, f"{position}: ")
        yield f"{name}({place}{each.name}{'' if each.default is each.empty else f'={each.default!r}'})"


def python_names():
    for name in georoute.__all__:
        thing = getattr(georoute, name)
        if not inspect.isclass(thing):
            yield from arguments(name, thing)
            continue
        yield f"{name}: {' '.join(base.__name__ for base in thing.__bases__)}" if name.endswith("Error") else name
        yield from arguments(name, thing) if name in MADE_BY_USERS else ()
        fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        own = {k: v for base in thing.__mro__ if "georoute" in base.__module__ for k, v in vars(base).items()}
        for member in (member for member in {*own, *fields} if not member.startswith("_")):
            value = own.get(member)
            yield from arguments(f"{name}.{member}", value) if inspect.isfunction(value) else [f"{name}.{member}"]
    for table, kind in (("places", new_places(1).dtype), ("vehicles", new_vehicles(1).dtype)):
        yield from (f"Problem.{table}[{field}]" for field in kind.names)


def commands():
    top = typer.main.get_command(app)
    for name, command in {"": top, **top.commands}.items():
        for option in command.params:
            words = [word for word in option.opts if word.startswith("-")] or [f"<{option.name}>"]
            yield from (" ".join(f"georoute {name} {word}".split()) for word in words)


def columns():
    plan = georoute.load_plan(HERE / "demo-format-1.json")
    for table in ("stops", "legs", "routes", "unassigned", "violations", "changes"):
        yield from (f"Plan.{table}[{column}]" for column in getattr(plan, table))


def surface():
    lines = {*python_names(), *commands(), *columns()}
    return sorted(line for line in lines if line.partition("(")[0] not in FOR_OUR_OWN_SOLVERS)


def test_the_public_surface_is_as_released():
    assert surface() == (HERE / "surface.txt").read_text(encoding="utf-8").splitlines()
