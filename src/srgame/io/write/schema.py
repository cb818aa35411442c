"""The terms' part of the JSON Schema. `make schema` runs this to bring the file up to date."""

import json
from importlib.resources import files
from typing import Any

from srgame.io.write.output import write_file
from srgame.model.rules import KINDS
from srgame.model.terms import TERMS

FILE = files("srgame.formats") / "model.schema.json"


def schema() -> dict[str, Any]:
    """The published schema, with the kinds of rules and the terms as their tables have them."""
    published: dict[str, Any] = json.loads(FILE.read_text("utf-8"))
    published["properties"]["game"]["enum"] = list(KINDS)
    published["properties"] |= {key: term.schema() for key, term in TERMS.items()}
    return published


if __name__ == "__main__":
    write_file(str(FILE), json.dumps(schema(), indent=2) + "\n")
