import json
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

import resgis
from resgis.cli.commands import app
from resgis.output.results import FORMAT_VERSION

HERE = Path(__file__).parent
every_version = pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))


@pytest.fixture
def stored(version, tmp_path):
    return shutil.copytree(HERE / f"v{version}", tmp_path / "stored")


@every_version
def test_stored_results_open_whole(stored, tmp_path):
    results = resgis.load_results(stored)
    written = json.loads((stored / "summary.json").read_text(encoding="utf-8"))
    assert len(results.bridges) == written["bridges"]["read"] and results.shaking is not None
    resgis.save_results(results, tmp_path / "again")
    again = resgis.load_results(tmp_path / "again")
    assert again.summary == results.summary == written
    for layer in ("nodes", "links", "places", "facilities", "bridges"):
        assert getattr(again, layer).equals(getattr(results, layer))


@every_version
def test_the_report_is_rebuilt_from_stored_results(stored):
    assert CliRunner().invoke(app, ["report", str(stored)]).exit_code == 0
    assert "schematic example" in (stored / "report.html").read_text(encoding="utf-8")


@every_version
def test_a_stored_study_still_runs(stored):
    then, now = resgis.load_results(stored), resgis.run(stored / "study" / "study.toml")
    assert then.summary.keys() <= now.summary.keys()
    assert set(then.bridges) <= set(now.bridges)
    assert now.summary["metrics"]["ipw"] == pytest.approx(then.summary["metrics"]["ipw"])
    assert list(now.bridges["reliability"]) == pytest.approx(list(then.bridges["reliability"]))


@pytest.mark.parametrize("version", [1])
@pytest.mark.parametrize(
    ("file", "text", "cause"),
    [
        ("summary.json", '{"format_version": 99}', "later resgis"),
        ("summary.json", "[]", "no format_version"),
        ("summary.json", "{", "not valid JSON"),
        ("results.gpkg", "oops", "results.gpkg"),
        ("shaking.tif", "oops", "shaking.tif"),
    ],
)
def test_results_that_cannot_be_opened(stored, file, text, cause):
    (stored / file).write_text(text)
    with pytest.raises(resgis.InputError, match=cause):
        resgis.load_results(stored)
