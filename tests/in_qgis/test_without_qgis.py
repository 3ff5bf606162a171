"""The zip, and the parts of the plugin that need only the standard library."""

import ast
import configparser
import importlib
import os
import sys
import time
import tomllib
import typing
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from resgis.study.hazard import MODEL_NAMES
from resgis.study.keys import sections_in
from resgis.study.schema import Study
from resgis.version import __version__


@pytest.fixture(scope="module")
def core(plugin_source):
    return lambda name: importlib.import_module(f"resgis_qgis.core.{name}")


def study_fields(table=Study, prefix=""):
    for name, field in table.model_fields.items():
        yield prefix + name, field
        for section in sections_in(field.annotation):
            yield from study_fields(section, f"{prefix}{name}.")


def types_in(annotation):
    yield annotation
    for argument in typing.get_args(annotation):
        yield from types_in(argument)


def test_the_zip_is_laid_out_for_the_plugin_repository(plugin_zip):
    with zipfile.ZipFile(plugin_zip) as archive:
        names = archive.namelist()
        metadata = configparser.ConfigParser()
        metadata.read_string(archive.read("resgis_qgis/metadata.txt").decode())
    general = metadata["general"]
    assert {name.split("/")[0] for name in names} == {"resgis_qgis"}
    for needed in ("__init__.py", "LICENSE", "README.md", general["icon"]):
        assert f"resgis_qgis/{needed}" in names
    assert f"resgis_qgis/wheel/resgis-{__version__}-py3-none-any.whl" in names
    assert not [name for name in names if "__pycache__" in name or "/." in name]
    assert general["version"] == __version__
    assert (general["qgisMinimumVersion"], general["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert general["hasProcessingProvider"] == "yes"


def test_it_imports_only_qgis_and_the_standard_library_in_python_39(plugin_source):
    imported = set()
    for path in plugin_source.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"), feature_version=(3, 9))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    assert imported - (sys.stdlib_module_names - {"tomllib"}) == {"qgis"}


def test_it_knows_every_key_that_names_a_file(core):
    paths = {key for key, field in study_fields() if Path in types_in(field.annotation)}
    assert paths == core("keys").PATH_KEYS


def test_its_defaults_and_choices_are_those_of_the_study_file(core):
    keys, fields = core("keys"), dict(study_fields())
    settings = [value for value in vars(keys).values() if isinstance(value, keys.Setting)]
    for setting in (*settings, *sum(keys.STAGE_SETTINGS.values(), ())):
        field = fields[setting.key]
        assert setting.default == (field.default or None), setting.key
        allowed = {word for word in types_in(field.annotation) if isinstance(word, str)}
        if setting.key == "hazard.model":
            allowed = set(MODEL_NAMES)
        assert {value for value, _ in setting.choices} == allowed, setting.key
    for source in (value for value in vars(keys).values() if isinstance(value, keys.Source)):
        table = source.key.partition(".")[0]
        assert {source.key, source.layer_key or source.key} <= fields.keys()
        assert not source.columns or f"{table}.columns" in fields


SCALARS = st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text()
VALUES = st.recursive(
    SCALARS, lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner), max_leaves=6
)


@given(keys=st.dictionaries(st.text(), VALUES, max_size=4))
def test_any_keys_survive_being_written(core, keys):
    assert tomllib.loads(core("toml_text").toml_document(keys)) == keys


def test_text_cannot_break_out_of_its_toml_string(core):
    keys = {"title": 'x"\n[hazard]\nmagnitude = 9 # \\', "places": {"columns": {"a.b": "'''\x7f"}}}
    assert tomllib.loads(core("toml_text").toml_document(keys)) == keys


def test_the_child_loses_the_libraries_of_qgis_and_gains_its_proxy(core):
    inherited = {"PYTHONHOME": "q", "Proj_Lib": "q", "GDAL_DATA": "q", "PROJECT": "mine"}
    inherited |= {"https_proxy": "old", "no_proxy": "kept"}
    variables = core("child").child_variables(inherited, {"HTTPS_PROXY": "new"})
    assert variables == {"PROJECT": "mine", "no_proxy": "kept", "HTTPS_PROXY": "new"}


def test_details_hide_a_proxy_password(core):
    finished = core("child").Finished(["pip"], 1, "", "via http://ann:secret@127.0.0.1:3128 failed")
    assert "secret" not in finished.details
    assert "127.0.0.1:3128" in finished.details


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no signals to ignore")
def test_cancel_ends_a_deaf_child_and_its_own_child(core, tmp_path):
    deaf = "import signal, time; signal.signal(signal.SIGINT, signal.SIG_IGN)"
    program = (
        f"{deaf}; import os, sys; own = os.fork(); beat = open(sys.argv[1], 'a', buffering=1)\n"
        "while True: own or print('up', file=beat); own or print('up', flush=True); time.sleep(.02)"
    )
    heard, beats = [], tmp_path / "beats"
    monitor = core("monitor").Monitor(cancelled=lambda: bool(heard))
    with pytest.raises(core("errors").Cancelled):
        command = [sys.executable, "-c", program, str(beats)]
        core("child").run_child(command, dict(os.environ), monitor, heard.append)
    time.sleep(0.2)
    last = beats.read_text()
    time.sleep(0.3)
    assert beats.read_text() == last


def test_qgis_itself_is_never_taken_for_python(core, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "QGIS.app/Contents/MacOS/QGIS"))
    candidates = list(core("environment").python_candidates())
    assert Path(sys.executable) not in candidates
    assert any(path.parent == Path(sys.executable).parent / "bin" for path in candidates)


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in interpreter is a shell script")
@pytest.mark.parametrize(
    ("answer", "complaint"),
    [
        ("[[3, 9], null]", "is Python 3.9, and resgis needs 3.11"),
        ("[[3, 12], null]", "resgis is not installed in"),
        ('[[3, 12], "99.0.0"]', f"has resgis 99.0.0, and this plugin needs {__version__}"),
        ("Fatal error", "not a working Python"),
    ],
)
def test_an_unsuitable_interpreter_is_named(core, tmp_path, answer, complaint):
    python = tmp_path / "python"
    python.write_text(f"#!/bin/sh\necho '{answer}'\n")
    python.chmod(0o755)
    environment = core("environment").Environment(tmp_path, str(python), {})
    with pytest.raises(core("errors").PluginError, match=complaint):
        environment.checked_python(core("monitor").Monitor())
