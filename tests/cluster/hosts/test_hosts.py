"""The commands on hosts of their own, which share nothing but a network and the secret."""

from tests.cluster.replay import CHANGES, LIVE, finish_as_run_does


def start(command, hosts, options=""):
    address = f"tcp://{hosts[0].address}:5555"
    line = f"{LIVE} --listen tcp://0.0.0.0:5555 --remote-workers 2 --workers 0 {options}"
    controller = command(line, prefix=hosts[0].prefix)
    line = f"worker --controller {address} --threads 1"
    workers = [command(line, prefix=host.prefix) for host in hosts[1:]]
    controller.answer()
    return controller, workers


def test_workers_reach_each_other_with_no_address_given(hosts, command, tmp_path):
    controller, workers = start(command, hosts)
    finish_as_run_does(controller, tmp_path)
    for worker in workers:
        worker.finish()
    assert "cannot reach" not in controller.log
    assert not any(host.processes() for host in hosts)


def test_workers_cut_off_from_each_other_say_so_and_are_relayed(hosts, command, tmp_path):
    with hosts[1].losing(100, hosts[2]):
        controller, workers = start(command, hosts)
        workers[0].says(f"cannot reach its neighbour at tcp://{hosts[2].address}:")
        finish_as_run_does(controller, tmp_path)


def test_a_partition_that_heals_changes_nothing(hosts, command, tmp_path):
    controller, _ = start(command, hosts, "--patience 1")
    # With the controller cut off, the run can end only if the workers come back.
    with hosts[0].losing(100) as dropped:
        controller.send(CHANGES[0])
        controller.says("No worker is left")
    assert dropped[0]
    finish_as_run_does(controller, tmp_path, 1)
