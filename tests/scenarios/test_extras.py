"""Install hints name a path, since the project is on no package index."""

import json
import re
import shlex
import sys
from pathlib import Path

import pytest

import scenarios
from scenarios import extras

ROOT = Path(__file__).resolve().parents[2]


def test_in_a_checkout_the_hint_names_it_and_the_running_python():
    words = shlex.split(extras.install_hint("network"), posix=sys.platform != "win32")
    words = [word.strip('"') for word in words]
    assert words == [sys.executable, "-m", "pip", "install", "-e", f"{ROOT}[network]"]


@pytest.mark.skipif(sys.platform == "win32", reason="The command is parsed as a POSIX shell does.")
def test_an_installed_copy_names_its_clone_for_as_long_as_that_exists(tmp_path, monkeypatch):
    clone, record = tmp_path / "Ann's $work", tmp_path / "site/relight-0.1.0.dist-info"
    for folder in (clone, record):
        folder.mkdir(parents=True)
    (clone / "pyproject.toml").write_bytes((ROOT / "pyproject.toml").read_bytes())
    (record / "METADATA").write_text("Name: relight\n")
    (record / "direct_url.json").write_text(json.dumps({"url": clone.as_uri(), "dir_info": {}}))
    (record.parent / "pyproject.toml").write_text('[project]\nname = "a stray file"')
    monkeypatch.syspath_prepend(record.parent)
    monkeypatch.setattr(extras, "__file__", str(record.parent / "scenarios/extras.py"))
    assert shlex.split(extras.install_hint("all"))[3:] == ["install", f"{clone}[all]"]
    (clone / "pyproject.toml").unlink()
    assert 'pip install ".[all]" (in a clone' in extras.install_hint("all")


def test_nothing_tells_users_to_install_the_project_by_its_name():
    patterns = ("*.md", "docs/*.md", "scenarios/**/*.py", "sim/**/*.py")
    texts = {path: path.read_text("utf-8") for each in patterns for path in ROOT.glob(each)}
    by_name = re.compile(r"relight\[|install\W+relight")
    assert [path for path, text in texts.items() if by_name.search(text)] == []


def test_a_pandapower_that_is_there_and_fails_to_load_says_why(tmp_path, monkeypatch):
    (tmp_path / "pandapower.py").write_text("import a_package_that_it_forgot")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "pandapower", raising=False)
    with pytest.raises(scenarios.InputError, match=r"fails to load .*a_package_that_it_forgot"):
        scenarios.import_case("case9")
