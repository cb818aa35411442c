"""The JSON Schemas, as far as tables give them. `make schema` runs this to renew them."""

import json
from importlib.resources import files
from pathlib import Path
from typing import Any

from srgame.io.read.incidents.keys import FORMAT, PLACES, SWITCHES, is_structured, keys
from srgame.io.read.model import NOTES
from srgame.io.read.options import has_detection
from srgame.io.write.output import write_file
from srgame.model.rules import kinds
from srgame.model.terms import TERMS
from srgame.model.values import Count, Word

FILE = files("srgame.formats") / "model.schema.json"
INCIDENT_FILE = files("srgame.formats") / "incident.schema.json"

_TEXT = {"type": ["string", "number"]}


def schema() -> dict[str, Any]:
    """The published schema, with the kinds of rules and the terms as their tables have them."""
    published: dict[str, Any] = json.loads(FILE.read_text("utf-8"))
    published["properties"]["game"]["enum"] = kinds()
    published["properties"] |= {key: term.schema() for key, term in TERMS.items()}
    detected = [{"required": [key]} for key in TERMS if has_detection([key])]
    published["else"] = {"anyOf": [{"properties": {"locations": {"type": "object"}}}, *detected]}
    return published


def incident_schema() -> dict[str, Any]:
    """Every option is a key, which may be written with `-` for `_`."""
    properties: dict[str, Any] = {"format": {"const": FORMAT}}
    properties |= {key: {"type": "string"} for key in NOTES}
    for option, (kind, _, text) in keys().items():
        key, nothing = option.rstrip("_"), [{"type": "null"}] * (option != "source")
        properties[key] = {"description": text, "anyOf": [*_forms(key, kind), *nothing]}
        if "_" in key:
            properties[key.replace("_", "-")] = {"$ref": f"#/properties/{key}"}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "srgame incident",
        "description": "The path of a map or a table, and the options for it, in JSON or YAML.",
        "type": "object",
        "required": ["source"],
        "additionalProperties": False,
        "properties": properties,
    }


def _forms(key: str, kind: Any) -> list[dict[str, Any]]:
    """The ways to write a key whose flag is of this `kind`."""
    several = {"type": "array", "items": _TEXT}
    if key == "briefing":
        text = {"type": ["string", "number", "boolean"]}
        return [{"type": "object", "additionalProperties": text}, several, {"type": "string"}]
    if key == "rings":
        return [several | {"minItems": 4, "maxItems": 4}, {"type": "string"}]
    if key == "game":
        return [{"enum": kinds()}]
    if key in PLACES:
        return [_TEXT, {"type": "array", "items": {"anyOf": [_TEXT, several]}}]
    if key in TERMS and isinstance(values := TERMS[key].values, Word | Count):
        return [values.schema()]
    if kind is bool:
        return [{"type": "boolean"}, {"enum": [*SWITCHES]}]
    if kind is int:
        return [{"type": "integer", "minimum": 0}]
    if is_structured(key):
        return [_TEXT, {"type": ["object", "array"]}]
    return [_TEXT, several] if kind in (list[str], list[Path]) else [_TEXT]


if __name__ == "__main__":
    for file, content in ((FILE, schema()), (INCIDENT_FILE, incident_schema())):
        write_file(str(file), json.dumps(content, indent=2) + "\n")
