"""The published contracts. `make schemas` writes them."""

import json
import sys
import warnings
from pathlib import Path
from typing import Any

import pandera.pandas as pa

from ..config.key_help import KEY_HELP
from ..config.loading import GATES, ConfigKeys
from ..decide import schemas
from ..plans.kinds import KINDS
from ..plans.phrasing import FIT_KEYS
from ..validate.schemas import inputs
from .record import Record

_DIALECT = {"$schema": "https://json-schema.org/draft/2020-12/schema"}


def contracts() -> dict[str, str]:
    """Each file's name and text."""
    tables = (
        inputs.LOG,
        inputs.SUMMARY,
        inputs.READPOINTS,
        inputs.UNITS,
        inputs.LOTS,
        schemas.DECISIONS,
        schemas.GROUPS,
    )
    documents = {f"{schema.name}.json": _table_schema(schema) for schema in tables}
    documents["config.schema.json"] = _DIALECT | _config_schema()
    documents["run.schema.json"] = _DIALECT | Record.model_json_schema()
    return {name: json.dumps(document, indent=2, ensure_ascii=False) + "\n" for name, document in documents.items()}


def _table_schema(schema: pa.DataFrameSchema) -> dict[str, Any]:
    """Pandera can write only its own checks as data, so all the rules are also listed in words."""
    with warnings.catch_warnings(action="ignore"):
        document = json.loads(str(schema.to_json()))
    checks = [check for owner in (*schema.columns.values(), schema) for check in owner.checks]
    return document | {"rules": list(dict.fromkeys(check.description for check in checks if check.description))}


def _one_of(key: str) -> dict[str, Any]:
    """A key, or one that stands for it. Beside confidence, c may be left out."""
    others = {plain: [fit] for fit, plain in FIT_KEYS.items()} | {"beta": ["confidence"], "r": ["c", "confidence"]}
    return {"anyOf": [{"required": [one]} for one in (key, *others.get(key, ()))]}


def _config_schema() -> dict[str, Any]:
    schema = ConfigKeys.model_json_schema()
    for name, kind in KINDS.items():
        plan = kind.Keys.model_json_schema()
        schema["$defs"] |= plan.pop("$defs")
        for key, entry in plan["properties"].items():
            entry["description"] = KEY_HELP[key]
        plan["properties"]["kind"] = {"const": name}
        sets = [{"allOf": list(map(_one_of, one.needs.split()))} for one in kind.KEY_SETS]
        schema["$defs"][name] = plan | {"title": name, "required": ["kind"], "anyOf": sets}
    schema["properties"]["plans"]["additionalProperties"] = {"oneOf": [{"$ref": f"#/$defs/{name}"} for name in KINDS]}
    schema["properties"]["fail_on"]["anyOf"][0]["items"] = {"enum": list(GATES)}
    return schema


if __name__ == "__main__":
    for file, text in contracts().items():
        Path(sys.argv[1], file).write_text(text, encoding="utf-8")
