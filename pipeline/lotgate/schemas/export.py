"""The published contracts. `make schemas` writes them."""

import json
import sys
from pathlib import Path
from typing import Any

from ..config import GATES, ConfigKeys
from ..plans import KINDS
from ..report.record import Record
from . import decisions, inputs

_DIALECT = {"$schema": "https://json-schema.org/draft/2020-12/schema"}


def contracts() -> dict[str, str]:
    """Each file's name and text."""
    tables = (inputs.LOG, inputs.SUMMARY, inputs.UNITS, inputs.LOTS, decisions.DECISIONS)
    documents = {f"{schema.name}.json": json.loads(str(schema.to_json())) for schema in tables}
    documents["config.schema.json"] = _DIALECT | _config_schema()
    documents["run.schema.json"] = _DIALECT | Record.model_json_schema()
    return {name: json.dumps(document, indent=2, ensure_ascii=False) + "\n" for name, document in documents.items()}


def _config_schema() -> dict[str, Any]:
    schema = ConfigKeys.model_json_schema()
    for name, kind in KINDS.items():
        plan = kind.Keys.model_json_schema()
        schema["$defs"] |= plan.pop("$defs")
        plan["properties"]["kind"] = {"const": name}
        sets = [{"required": one.needs.split()} for one in kind.KEY_SETS]
        schema["$defs"][name] = plan | {"title": name, "required": ["kind"], "anyOf": sets}
    schema["properties"]["plans"]["additionalProperties"] = {"oneOf": [{"$ref": f"#/$defs/{name}"} for name in KINDS]}
    schema["properties"]["fail_on"]["anyOf"][0]["items"] = {"enum": list(GATES)}
    return schema


if __name__ == "__main__":
    for file, text in contracts().items():
        Path(sys.argv[1], file).write_text(text, encoding="utf-8")
