"""The JSON schema of a study file, for text editors that complete and check TOML."""

from __future__ import annotations

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from loadpath.study.data.study_tables import FORMAT, StudyData


def study_schema() -> dict[str, Any]:
    """The schema, in JSON Schema draft 7. It takes keys and keywords in lower case alone, as the docs write them."""
    schema = StudyData.model_json_schema(ref_template="#/definitions/{model}", schema_generator=_ForToml)
    definitions = schema.pop("$defs")
    for table in (schema, *definitions.values()):
        del table["title"]
        table["description"] = table["description"].split("\n\n")[0]
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": f"loadpath study, format {FORMAT}",
        **schema,
        "definitions": definitions,
    }


class _ForToml(GenerateJsonSchema):
    def nullable_schema(self, schema: core_schema.NullableSchema) -> JsonSchemaValue:
        """TOML has no null: None stands for a key that is left out."""
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        described = self.generate_inner(schema["schema"])
        if isinstance(schema.get("default"), str | int | float):
            return {**described, "default": schema["default"]}
        return described

    def tagged_union_schema(self, schema: core_schema.TaggedUnionSchema) -> JsonSchemaValue:
        return {"anyOf": [self.generate_inner(option) for option in schema["choices"].values()]}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def sort(self, value: JsonSchemaValue, parent_key: str | None = None) -> JsonSchemaValue:
        return value
