"""The JSON Schema of a case file, for editors and other programs."""

import json

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from cases.model import Case


class _CaseSchema(GenerateJsonSchema):
    def bool_schema(self, schema: core_schema.BoolSchema) -> JsonSchemaValue:
        # PGLib-UC writes its flags as 0 and 1.
        return {"enum": [True, False, 0, 1]}

    def field_title_should_be_set(self, schema: object) -> bool:
        return False


def case_schema() -> str:
    """The schema as JSON text. It covers keys and types; `load_case` checks the rest."""
    schema = Case.model_json_schema(schema_generator=_CaseSchema)
    schema["properties"]["$schema"] = {"type": "string"}
    return json.dumps({"$schema": _CaseSchema.schema_dialect, **schema}, indent=2) + "\n"
