from tests.docs.examples import run_examples


def test_the_python_example_runs(tmp_path):
    run_examples("README.md", tmp_path, ["python"])
