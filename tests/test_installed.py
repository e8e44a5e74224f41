"""The built wheel, away from the checkout."""

import os
import shlex
import subprocess
import sys
import zipfile

from tests.support import ROOT


def test_the_wheel_holds_all_that_init_and_audit_need(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name.split("/")[0].split("-")[0] for name in wheel.namelist()} == {"lotgate"}
        wheel.extractall(tmp_path / "site")

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        return subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, env=environment, text=True)

    assert str(tmp_path) in python("-c", "import lotgate; print(lotgate.__file__)")
    command = python("-m", "lotgate", "init").splitlines()[-1]
    assert "4 lots" in python("-m", *shlex.split(command))
