"""The published contracts and the sample data are current, and true of what lotgate reads and writes."""

import json
import runpy
import tomllib
from pathlib import Path

import jsonschema
import pandas as pd
import pandera.pandas as pa
import pytest

import lotgate
from lotgate.base.findings import Error, WarningCode
from lotgate.report.schema_export import contracts
from tests.support import ROOT


def published(name):
    return json.loads((ROOT / "schemas" / name).read_text(encoding="utf-8"))


def test_the_published_schemas_are_current():
    found = {path.name: path.read_text(encoding="utf-8") for path in (ROOT / "schemas").iterdir()}
    assert found == contracts(), "run `make schemas`"


def test_configs_and_reports_meet_them(cli, site):
    for path in (ROOT / "config").iterdir():
        jsonschema.validate(tomllib.loads(path.read_text()), published("config.schema.json"))
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"plans": {"p": {"kind": "sequential", "theta0": 1}}}, published("config.schema.json"))
    cli(site)
    jsonschema.validate(json.loads(Path("report/run.json").read_text()), published("run.schema.json"))
    schema = pa.DataFrameSchema.from_json(json.dumps(published("decisions.json")))
    decisions = lotgate.audit("logs", "config.toml").decisions
    assert list(schema.validate(decisions)) == list(pd.read_csv("report/decisions.csv"))
    with pytest.raises(pa.errors.SchemaError):
        schema.validate(decisions.assign(total_life=-1.0))


def test_the_simulated_samples_come_from_their_script(tmp_path):
    runpy.run_path(ROOT / "sample_data/simulate.py")["main"](tmp_path, tmp_path / "htol")
    for name in ("lots.csv", "readpoints/125C.csv", "readpoints/135C.csv", "readpoints/150C.csv"):
        assert (tmp_path / "htol" / name).read_bytes() == (
            ROOT / "pipeline/lotgate/cli/starter/htol" / name
        ).read_bytes()
    for name in ("simulated_production.csv", "simulated_lots.csv", "simulated_readpoints.csv"):
        assert (tmp_path / name).read_bytes() == (ROOT / "sample_data" / name).read_bytes()


def test_the_manual_lists_every_finding():
    manual = (ROOT / "docs/findings.md").read_text(encoding="utf-8")
    assert [code for code in (*Error, *WarningCode) if f"`{code}`" not in manual] == []


@pytest.mark.parametrize("path", sorted(ROOT.glob("pipeline/**/lotgate.toml")), ids=lambda path: path.parent.name)
def test_the_starter_configs_fit_the_published_schema(path):
    jsonschema.validate(
        tomllib.loads(path.read_text("utf-8")), json.loads((ROOT / "schemas/config.schema.json").read_text("utf-8"))
    )
