"""Lists what programs may rely on. To record an addition:

python -m tests.released.surface > tests/released/surface.txt
"""

import inspect
from contextlib import closing
from tempfile import TemporaryDirectory
from typing import Literal, get_args, get_origin

import typer

import inference
import lidwatch
from lidwatch.cli import app
from server.app import create_app
from server.storage.database import open_database


def names():
    for package, name in [(each, name) for each in (inference, lidwatch) for name in each.__all__]:
        thing, name = getattr(package, name), f"{package.__name__}.{name}"
        members = vars(thing).items() if inspect.isclass(thing) else [("", thing)]
        yield f"name {name}"
        for member, value in members:
            if not member.startswith("_"):
                path = f"{name}.{member}".rstrip(".")
                yield f"name {path}"
                for place, each in enumerate(inspect.signature(value).parameters.values() if callable(value) else ()):
                    yield f"argument {path} {place} {each.replace(annotation=each.empty)}"


def flags(command, path):
    yield f"command {path}"
    for each in command.params:
        words = each.opts if each.param_type_name == "option" else [each.name.upper()]
        yield from (f"flag {path} {word}{' required' * each.required}" for word in words)
        if get_origin(kind := each.type_descriptor.annotation) is Literal:
            yield from (f"choice {path} {words[0]} {choice}" for choice in get_args(kind))
    for name, inner in getattr(command, "commands", {}).items():
        yield from flags(inner, f"{path} {name}")


def routes():
    with TemporaryDirectory() as folder, closing(open_database(f"sqlite:///{folder}/empty.db")) as database:
        description = create_app(database).openapi()
    for path, methods in description["paths"].items():
        for method, operation in methods.items():
            yield (route := f"route {method.upper()} {path}")
            for each in operation.get("parameters", ()):
                if each["in"] != "path":
                    yield f"{route} {each['name']}{' required' * each['required']}"
    for name, schema in description["components"]["schemas"].items():
        if "ValidationError" in name:  # FastAPI's own, which change with its version
            continue
        for key in schema.get("properties", ()):
            yield f"key {name}.{key}{' required' * (key in schema.get('required', ()))}"


def surface():
    return sorted({*names(), *flags(typer.main.get_command(app), "lidwatch"), *routes()})


if __name__ == "__main__":
    print(*surface(), sep="\n")
