import asyncio
import hashlib
import json
import signal
from contextlib import closing

import msgpack
import pytest

from pyaco import InputError, Result, __version__, orchestrate, run
from pyaco.cluster.controller.checkpoint import FILE_NAME, Checkpoint
from pyaco.cluster.controller.exact.replay import State
from pyaco.colonies.job import Job
from tests.cluster.simulation import Simulation

SETTINGS = {"mu": 4, "ants": 4, "frequency": 60, "environments": 4, "diversity_every": 9}
JOB = Job.prepare("random:30", **SETTINGS)
KILLED_AFTER_A_SAVE = """
import os, signal
from pyaco.cluster.controller.checkpoint import Checkpoint
save = Checkpoint.save
def save_and_die(checkpoint, state):
    save(checkpoint, state)
    os.kill(os.getpid(), signal.SIGKILL)
Checkpoint.save = save_and_die
"""


def resume(folder, instance="random:30", **options):
    return asyncio.run(orchestrate(instance, checkpoint=folder, workers=1, **SETTINGS | options))


def state_at(iteration, job=JOB, seed=0):
    simulation = Simulation(job, 3, seed, ticks=0.1)
    simulation.step_until(lambda: simulation.controller.commits.recorded >= iteration)
    return simulation.controller.state()


@pytest.fixture
def path(tmp_path):
    """Of a checkpoint from the middle of a run."""
    with closing(Checkpoint(tmp_path, JOB)) as checkpoint:
        checkpoint.save(state_at(130))
    return tmp_path / FILE_NAME


def assert_refused(path, cause, **options):
    before = path.read_bytes()
    with pytest.raises(InputError, match=cause) as refusal:
        resume(path.parent, **options)
    assert str(path) in str(refusal.value)
    assert path.read_bytes() == before


@pytest.mark.parametrize("iteration", [1, 7, 59, 60, 61, 100, 120, 121, 175, 239, 240])
@pytest.mark.parametrize("schedule", ["automatic", 7])
def test_a_run_resumes_from_any_moment(tmp_path, iteration, schedule):
    job = Job.prepare(JOB, schedule=schedule)
    with closing(Checkpoint(tmp_path, job)) as checkpoint:
        checkpoint.save(state_at(iteration, job, seed=iteration))
        simulation = Simulation(job, 2, loss=0.05, ticks=0.05)
        simulation.controller.resume(checkpoint.load())
    result = simulation.run()
    assert result == run(job)
    assert result.resumed_from_iteration >= iteration


def test_a_controller_killed_twice_resumes_with_the_same_worker(command, worker, address, tmp_path):
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in SETTINGS.items())
    line = f"orchestrate random:30 {flags} --listen {address} --remote-workers 1"
    line += " --checkpoint kept --out run.json"
    survivor = worker()
    for _ in range(2):
        command(line, prelude=KILLED_AFTER_A_SAVE).finish(-signal.SIGKILL)
    assert "Resumed  " in command(line).finish()
    result = Result.load(tmp_path / "run.json")
    assert result == run(JOB)
    assert 0 < result.resumed_from_iteration < JOB.iterations
    survivor.finish()


@pytest.mark.usefixtures("_every_step_is_reported")
def test_a_stopped_run_goes_on_and_a_complete_one_is_only_read(tmp_path):
    stop, options = asyncio.Event(), {"frequency": 3000, "environments": 8, "diversity_every": 0}
    part = resume(tmp_path, stop=stop, on_progress=lambda x: x.iteration and stop.set(), **options)
    whole, again = resume(tmp_path, **options), resume(tmp_path, **options)
    assert part.interrupted
    assert whole == again == run(JOB, **options)
    assert (whole.resumed_from_iteration, again.resumed_from_iteration) == (part.iterations, 24_000)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"seed": 1}, "seed is 0 there and 1 here"),
        ({"mu": 8}, "mu is 4 there and 8 here"),
        ({"topology": "ring"}, "differs in the topology"),
        ({"instance": "random:31"}, "differs in the instance"),
    ],
)
def test_the_checkpoint_of_another_run_is_named_and_kept(path, options, cause):
    assert_refused(path, f"belongs to another run.*{cause}", **options)


def test_any_damage_is_named_and_kept(path):
    sound = path.read_bytes()
    places = [*range(0, 100, 3), *range(100, len(sound), len(sound) // 30)]
    for damaged in [
        *(sound[:place] for place in places),
        *(sound[:at] + bytes([sound[at] ^ 1]) + sound[at + 1 :] for at in places),
        sound + b"\n",
        b"\xef\xbb\xbf" + sound,
        sound.replace(b"\n", b"\r\n"),
        sound.decode("latin-1").encode("utf-16"),
    ]:
        path.write_bytes(damaged)
        assert_refused(path, "is damaged|has format 0")


def rewrite(path, head=None, **fields):
    """With a right checksum, as a faulty writer would."""
    _, text, packed = path.read_bytes().split(b"\n", 2)
    state = State(*msgpack.unpackb(packed))._replace(**fields)
    body = json.dumps(json.loads(text) | (head or {})).encode() + b"\n" + msgpack.packb(state)
    path.write_bytes(b"pyaco-checkpoint 2 %s\n" % hashlib.sha256(body).hexdigest().encode() + body)


@pytest.mark.parametrize(
    "fields",
    [{"iteration": "7"}, {"iteration": 10**6}, {"best_so_far": []}, {"environments": []}],
    ids=repr,
)
def test_content_that_makes_no_sense_is_damage(path, fields):
    rewrite(path, **fields)
    assert_refused(path, "is damaged")


def test_settings_of_the_wrong_shape_are_damage(path):
    rewrite(path, {"settings": []})
    assert_refused(path, "wrong shape")


def test_another_versions_run_goes_on_with_a_warning(path, caplog):
    rewrite(path, {"version": "0.0.1", "written_by": "0.0.1"})
    result = resume(path.parent)
    assert f"pyaco 0.0.1 began this run, and the ants of {__version__}" in caplog.text
    assert (result.resumed_from_iteration >= 130, result.version) == (True, "0.0.1")
    assert resume(path.parent).version == "0.0.1"


@pytest.mark.parametrize("iteration", [1, 59, 60, 61, 130, 200])
@pytest.mark.parametrize("rule", [{}, {"on_migrant": "deposit"}, {"algorithm": "paco"}])
def test_the_record_of_ants_that_chose_otherwise_is_kept(tmp_path, iteration, rule):
    # Another seed stands for another version: its work is not done again by this one's ants.
    theirs, ours = Job.prepare(JOB, seed=1, **rule), Job.prepare(JOB, **rule)
    with closing(Checkpoint(tmp_path, ours)) as checkpoint:
        checkpoint.save(state_at(iteration, theirs, seed=iteration))
    rewrite(tmp_path / FILE_NAME, {"version": "0.0.1", "written_by": "0.0.1"})
    result, whole = resume(tmp_path, **rule), run(theirs)
    since = result.resumed_from_iteration

    def record(result):
        curves = [curve for each in result.environments for curve in each.curves]
        points = [[point for point in curve if point[0] <= since] for curve in curves]
        return [x for x in result.migrations if x.iteration <= since], points[: 4 * -(-since // 60)]

    assert since >= iteration
    assert record(result) == record(whole)
    assert result.iterations == 240
    environments = zip(result.environments, ours.scenario.environments(), strict=True)
    for each, (problem, _) in environments:
        assert problem.length(each.best_tour) == each.best_length


@pytest.mark.parametrize(
    "fields",
    [
        {"best_so_far": [(1, b"")] * 4},
        {"best_so_far": [(2**63, b"")] * 4},
        {"base_iteration": 1, "snapshots": [(colony, b"?") for colony in range(4)]},
    ],
    ids=["tour", "length", "snapshot"],
)
def test_another_versions_damage_is_named(path, fields):
    rewrite(path, {"written_by": "0.0.1"}, **{"base_iteration": 0, "snapshots": []} | fields)
    assert_refused(path, "is damaged")


def test_another_format_is_named(path):
    path.write_bytes(path.read_bytes().replace(b"checkpoint 2", b"checkpoint 3", 1))
    assert_refused(path, "has format 3, .* reads formats up to 2")


def test_a_folder_serves_one_controller_at_a_time(path):
    with closing(Checkpoint(path.parent, JOB)), pytest.raises(InputError, match="another contr"):
        resume(path.parent)
    with pytest.raises(InputError, match="is not a folder"):
        resume(path)


def test_a_failed_write_keeps_the_last_checkpoint_and_the_run(path, monkeypatch, caplog):
    def no_space(*_):
        raise OSError(28, "No space left on device")

    before = path.read_bytes()
    monkeypatch.setattr("os.replace", no_space)
    assert resume(path.parent) == run(JOB)
    assert caplog.text.count("No space left") == 1
    assert path.read_bytes() == before
    assert sorted(each.name for each in path.parent.iterdir()) == [FILE_NAME, "lock"]
