"""Real frames, damaged at random, into the decoder and into both state machines behind it."""

import random
from contextlib import suppress

import pytest

from pyaco import RunError
from pyaco.cluster.controller.exact.controller import ExactController
from pyaco.cluster.controller.free import FreeController
from pyaco.cluster.protocol import messages as m
from pyaco.cluster.protocol.channel import Channel
from pyaco.cluster.protocol.codec import decode, encode
from pyaco.colonies.job import Job
from tests.cluster.simulation import Simulation

JOB = Job.prepare("random:12", mu=3, ants=2, frequency=30, environments=3)
MEASURED = Job.prepare(JOB, diversity_every=4)
HEADER_BYTES = 17
EDGES = [-(2**63), -1, 0, 1, 2, 31, 2**31, 2**32, 2**63 - 1, 2**64 - 1]


def damage_bytes(data, choices):
    at = choices.randrange(len(data) + 1)
    filler = choices.choice([choices.randbytes(choices.randrange(4)), b"\xdd\xff\xff\xff\xff"])
    return data[:at] + filler + data[at + choices.choice([0, 1, len(filler), len(data)]) :]


def damage_value(value, choices):
    """Keeps the shape, so that it gets past the decoder."""
    match value:
        case int():
            return choices.choice([*EDGES, max(value - 1, -1), min(value + 1, 2**63)])
        case float():
            return choices.choice([-1.0, 0.0, 1e300, float("inf"), float("nan")])
        case bytes():
            return damage_bytes(value, choices)
        case str():
            return choices.choice(["", "\x1b[2J", "tcp://:1"])
    if not value:
        return value
    at = choices.randrange(len(value))
    return (*value[:at], damage_value(value[at], choices), *value[at + 1 :])


def test_damaged_frames_are_messages_or_a_protocol_error():
    frames, choices, refused = [], random.Random(0), 0
    for pace, job in [(ExactController, MEASURED), (FreeController, JOB)]:
        simulation = Simulation(job, 2, pace=pace, ticks=0.2)
        simulation.alter = lambda kind, name, frame: frames.append(frame) or frame
        simulation.run()
    for _ in range(20_000):
        frame = b"\1" + bytes(15) + b"\1" + choices.choice(frames)[HEADER_BYTES:]
        try:
            Channel().receive(damage_bytes(frame, choices))
        except m.ProtocolError:
            refused += 1
    assert 5_000 < refused < 20_000


@pytest.mark.parametrize("payload", [b"\x91" * 100_000, b"\xdd\xff\xff\xff\xff", b"\xc6\xff" * 9])
def test_depth_and_claimed_sizes_cost_nothing(payload):
    with pytest.raises(m.ProtocolError):
        decode(payload)


@pytest.mark.parametrize(("pace", "job"), [(ExactController, MEASURED), (FreeController, JOB)])
def test_well_formed_nonsense_never_crashes_the_controller(pace, job, caplog):
    for seed in range(150):
        simulation, choices = Simulation(job, 2, seed, pace=pace, ticks=0.05), random.Random(seed)

        def alter(kind, name, frame, choices=choices):
            if kind != "report" or len(frame) == HEADER_BYTES or choices.random() > 0.15:
                return frame
            batch = decode(frame[HEADER_BYTES:])
            at = choices.randrange(len(batch))
            batch[at] = type(batch[at])(*damage_value(batch[at], choices))
            return frame[:HEADER_BYTES] + encode(batch)

        simulation.alter, steps = alter, iter(range(400, -1, -1))
        simulation.workers_may_fail = True
        with suppress(RunError):
            simulation.run(until=lambda steps=steps: not next(steps))
    assert caplog.text.count("broke the protocol") > 50


@pytest.mark.parametrize("pace", [ExactController, FreeController])
def test_a_worker_that_claims_too_short_a_length_is_not_believed(pace, caplog):
    simulation, lies = Simulation(JOB, 2, pace=pace, ticks=0.05), []

    def alter(kind, name, frame):
        if kind != "report" or len(frame) == HEADER_BYTES or lies:
            return frame
        batch = decode(frame[HEADER_BYTES:])
        for at, message in enumerate(batch):
            if isinstance(message, m.Report | m.FreeReport) and message[-1]:
                *earlier, (*when, length, tour) = message[-1]
                batch[at] = type(message)(*message[:-1], (*earlier, (*when, length // 2, tour)))
                lies.append(name)
        return frame[:HEADER_BYTES] + encode(batch)

    simulation.alter, simulation.workers_may_fail = alter, True
    simulation.run(until=lambda: "broke the protocol" in caplog.text)
    assert "does not have the length claimed" in caplog.text
