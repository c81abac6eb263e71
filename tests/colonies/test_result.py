import json
import math
import os

import numpy as np
import pytest

from pyaco import InputError, Problem, Result, run
from pyaco.colonies.job import Job
from pyaco.errors import RunError
from pyaco.model.problem import fingerprint


@pytest.fixture(scope="module")
def result():
    return run("random:20", frequency=10, environments=2, diversity_every=5)


@pytest.fixture
def path(result, tmp_path):
    result.save(tmp_path / "run.json")
    return tmp_path / "run.json"


def test_a_saved_run_loads_whole(result, path):
    loaded = Result.load(path)
    assert loaded == result
    assert loaded.to_dict() == result.to_dict()
    assert list(path.parent.iterdir()) == [path]


def test_a_matrix_with_names_and_no_open_tour(tmp_path):
    # Two triangles that share a corner, which is not evident beforehand.
    costs = np.ones((5, 5))
    costs[:2, 3:] = costs[3:, :2] = math.inf
    job = Job.prepare(Problem.from_matrix(costs, ids=["é", "<b>", "3", 4, 5]), environments=1)
    result = run(job)
    with pytest.raises(RunError, match=r"environment 1: .*closed arc"):
        job.check_tours(result)
    assert result.to_dict()["environments"][0]["best_length"] is None
    result.save(tmp_path / "run.json")
    assert Result.load(tmp_path / "run.json") == result


def test_a_problem_that_evidently_has_no_tour_is_not_searched():
    with pytest.raises(RunError, match="no arc leads to 1"):
        run(Problem.from_matrix([[0, math.inf], [1, 0]]))


def test_a_failed_save_keeps_the_old_file(result, path, monkeypatch):
    def disk_full(descriptor):
        raise OSError("disk full")

    path.write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match="disk full"):
        result.save(path)
    assert path.read_text() == "old"
    assert list(path.parent.iterdir()) == [path]


def test_saving_keeps_a_link_and_permissions(result, path):
    link = path.with_name("latest.json")
    link.symlink_to(path)
    path.write_text("old")
    path.chmod(0o600)
    result.save(link)
    assert link.is_symlink()
    assert path.stat().st_mode & 0o777 == 0o600
    assert Result.load(path) == result


def test_other_files_are_named_for_what_they_are(result, path):
    text = path.read_text()
    for content, message in [
        (text[:500], "not a saved run, or is damaged"),
        ("[" * 100_000, "not a saved run, or is damaged"),
        (json.dumps(result.to_dict()), "not a saved run, which is what --out writes"),
        (text.replace('"format_version":2', '"format_version":3'), "has format version 3"),
    ]:
        path.write_text(content)
        with pytest.raises(InputError, match=message):
            Result.load(path)
    with pytest.raises(InputError, match="cannot read"):
        Result.load(path.parent)


def test_damage_to_any_key_is_reported(path):
    saved = json.loads(path.read_text())
    del saved["robustness"]  # It follows from the curves, and is not read.
    for part in (saved, saved["environments"][1], saved["migrations"][0]):
        for key, value in list(part.items()):
            del part[key]
            for damage in ({}, {key: [[{}]]}):
                part.update(damage)
                path.write_text(json.dumps(saved))
                with pytest.raises(InputError):
                    Result.load(path)
            part[key] = value


def test_a_run_saved_without_a_pace_was_exact(path):
    saved = json.loads(path.read_text())
    del saved["pace"], saved["repeatable"]
    path.write_text(json.dumps(saved))
    assert Result.load(path).repeatable


def test_the_hash_follows_the_content_and_not_the_name():
    def hashed(points=((0, 0), (3, 4)), **options):
        return fingerprint(Problem.from_coordinates(points, **options))

    assert hashed() == hashed(name="other")
    others = [hashed(((0, 0), (3, 5))), hashed(metric="EUC_2D"), hashed(ids=[1, 2])]
    assert len({hashed(), *others}) == 4
