"""The commands on hosts of their own, which share nothing but a network and the secret."""

import time

from benchmarks.machines.cluster import Cluster, run_alone, substance

SHORT = ["random:50", "--mu=5", "--frequency=100", "--environments=3", "--diversity-every=7"]
LONG = ["random:100", "--mu=4", "--frequency=4000", "--environments=4"]


def test_a_run_across_hosts_gives_the_result_of_run(hosts, tmp_path):
    with Cluster(hosts, tmp_path, SHORT) as cluster:
        cluster.start_worker(hosts[1])
        cluster.start_controller()
        cluster.start_worker(hosts[2], f"--bind=tcp://{hosts[2].address}:6000")
        assert substance(cluster.result()) == substance(run_alone(SHORT))
        assert not cluster.leftovers(10)
        assert [worker.returncode for worker in cluster.workers.values()] == [0, 0]


def test_a_partition_that_heals_changes_nothing(hosts, tmp_path):
    with Cluster(hosts, tmp_path, LONG) as cluster:
        cluster.start_controller("--patience=2", watched=True)
        for host in hosts[1:]:
            cluster.start_worker(host)
        assert cluster.reach(0)
        # With the controller cut off, the run can end only if the workers come back.
        with hosts[0].losing(100) as dropped:
            expected = run_alone(LONG)
            assert cluster.wait_for(lambda: cluster.logs().count("silent") >= 2)
            time.sleep(0.2)
        assert dropped[0]
        assert substance(cluster.result()) == substance(expected)
        assert not cluster.leftovers(30)
