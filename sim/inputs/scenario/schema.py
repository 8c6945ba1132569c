"""The JSON Schema of scenario files, with which editors complete and check them.

No key is required, as any may come from the scenario that a file extends.
"""

import json
import math
from typing import Any

from sim.inputs.scenario.reference import meaning
from sim.inputs.scenario.shapes import (
    ABSENT,
    ByPlace,
    Choice,
    Keyed,
    Listing,
    Number,
    Section,
    Selection,
    Series,
    Shape,
    Text,
    scenario_shape,
)
from sim.inputs.scenario.tables import REFERENCE

SCHEMA_FILE = "scenario.schema.json"
_Schema = dict[str, Any]
_NULL = {"type": "null"}
_TABLE = {"$ref": "#/definitions/table"}
_YEAR = "^[0-9]{4}$"


def schema_text() -> str:
    definitions: _Schema = {
        "table": {"type": "string", "pattern": REFERENCE, "description": "A table: file.csv or file.csv#column."}
    }
    root = _section(scenario_shape(), definitions)
    extends = {"type": ["string", "null"], "description": "A scenario file, or the name of a bundled one."}
    schema = {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "Heatlog scenario",
        **root,
        "properties": {"extends": extends, **root["properties"]},
        "definitions": definitions,
    }
    return json.dumps(schema, indent=1) + "\n"


def _schema(shape: Shape, definitions: _Schema) -> _Schema:
    match shape:
        case Number():
            bounds = {"minimum": shape.low, "maximum": shape.high} if math.isfinite(shape.high) else {}
            return {"type": "integer" if shape.whole else "number", **bounds}
        case Text():
            return {"type": "string"}
        case Choice():
            return {"enum": list(shape.options)}
        case Selection():
            return {"type": ["string", "array"], "items": {"type": "string"}}
        case Series():
            point = _schema(shape.point, definitions)
            by_year = {"type": "object", "propertyNames": {"pattern": _YEAR}, "additionalProperties": point}
            name = f"series_{shape.point.low:g}_to_{shape.point.high:g}"
            definitions[name] = _any_of(point, by_year, _TABLE)
            return {"$ref": f"#/definitions/{name}"}
        case ByPlace():
            entry = _schema(shape.entry, definitions)
            return _any_of(entry, _mapping(entry) | {"propertyNames": {"not": {"pattern": "^[0-9]+$"}}})
        case Listing():
            item = _schema(shape.item, definitions)
            return _any_of({"type": "array", "items": item}, _TABLE if isinstance(shape.item, Section) else item)
        case Keyed():
            return _any_of(_mapping(_schema(shape.entry, definitions)), _TABLE)
        case Section():
            definitions[shape.record.__name__] = _section(shape, definitions)
            return {"$ref": f"#/definitions/{shape.record.__name__}"}


def _section(shape: Section, definitions: _Schema) -> _Schema:
    properties = {}
    for name, field in shape.fields.items():
        properties[name] = _any_of(_schema(field.shape, definitions), _NULL)
        if about := meaning(shape, name):
            properties[name]["description"] = about
        if field.default is not ABSENT and isinstance(field.default, str | int | float):
            properties[name]["default"] = field.default
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _mapping(entry: _Schema) -> _Schema:
    return {"type": "object", "additionalProperties": _any_of(entry, _NULL)}


def _any_of(*schemas: _Schema) -> _Schema:
    return {"anyOf": [option for schema in schemas for option in schema.get("anyOf", [schema])]}
