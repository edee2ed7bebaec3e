"""The JSON Schema of a scenario, which `simrel check --schema` prints."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from simrel.scenario.schema import Document, published


class _SchemaGenerator(GenerateJsonSchema):
    def normalize_name(self, name: str) -> str:
        return published(super().normalize_name(name))


def json_schema() -> dict[str, Any]:
    """The JSON Schema, for editors. It knows each key, but not the rules that join several."""
    draft = "https://json-schema.org/draft/2020-12/schema"
    either = [{"required": ["system", "components"]}, {"required": ["components_from"]}]
    annotations = {"title": "simrel scenario", "required": [], "anyOf": either}
    root = {
        "$schema": draft,
        **Document.model_json_schema(schema_generator=_SchemaGenerator),
        **annotations,
    }
    for table in (root, *root["$defs"].values()):
        for key, entry in table["properties"].items():
            # These defaults stand for a key that is left out, and are not valid values.
            if entry.get("default") in (None, [], {}):
                entry.pop("default", None)
            if isinstance(named := entry.get("additionalProperties"), dict):
                entry["additionalProperties"] = _or_null(named)
            if key not in table.get("required", ()):
                table["properties"][key] = _or_null(entry)
    return root


def _or_null(entry: dict[str, Any]) -> dict[str, Any]:
    """Let an entry be null too, since a key whose value is null counts as left out."""
    null = {"type": "null"}
    annotations = {key: entry[key] for key in ("title", "default", "examples") if key in entry}
    rule = {key: value for key, value in entry.items() if key not in annotations}
    choices = rule["anyOf"] if rule.keys() == {"anyOf"} else [rule]
    return annotations | {"anyOf": [*(each for each in choices if each != null), null]}
