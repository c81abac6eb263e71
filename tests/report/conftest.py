import shutil
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from selenium import webdriver

import pyaco
from pyaco.study.curves import Curves, pack_curves, write_curves
from pyaco.study.folder import Manifest, write_manifest
from pyaco.study.rows import Row
from pyaco.study.runs_csv import HEADER, TABLE, csv_lines


@pytest.fixture(scope="session")
def result():
    options = {"frequency": 20, "environments": 3, "diversity_every": 2, "magnitude": 0.2}
    return pyaco.run("random:30", topology="ring", threads=1, **options)


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture
def runs():
    """The rows of one cell, with the given values of offline performance."""

    def runs(values, instance="towns", instance_hash=None, version="1", **options):
        options = {"frequency": 2, "environments": 2, "vary": "cities"} | options
        rows = [
            Row(
                instance=instance,
                settings=pyaco.Settings(seed=seed, **options),
                offline_performance=float(value),
                best_before_change=float(value),
                migrations=0,
                mean_diversity=value / 1000 if options.get("diversity_every") else None,
                search_seconds=1.0,
                finished_at="2000-01-01T00:00:00Z",
                version=version,
                instance_hash=instance_hash or instance.encode().hex()[:64].ljust(64, "0"),
            )
            for seed, value in enumerate(values)
        ]
        return [replace(row, run_id=row.identity) for row in rows]

    return runs


@pytest.fixture
def saved(tmp_path):
    """Writes an experiment's folder. A run's curves are its value times 4, 3, 2 and 1."""

    def saved(rows, curves=False, name="trial"):
        folder = tmp_path / "experiment"
        folder.mkdir(exist_ok=True)
        write_manifest(folder, Manifest(name))
        (folder / TABLE).write_bytes(HEADER + csv_lines(rows))
        for row in rows if curves else ():
            grid = np.arange(1, 5)
            measured = grid if row.mean_diversity else grid[:0]
            diversity = measured * (row.mean_diversity or 0.0)
            each = Curves(2, grid, grid[::-1] * row.offline_performance, measured, diversity)
            write_curves(folder, row.run_id, pack_curves(each))
        return folder

    return saved


@pytest.fixture(scope="module")
def chromium():
    binary = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not binary or not driver:
        pytest.skip("needs Chromium and its driver: apt-get install chromium chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    # Chromium's sandbox does not start for root. No name resolves, so a page has no network.
    for flag in ("headless=new", "no-sandbox", "disable-dev-shm-usage", "no-proxy-server"):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with pytest.MonkeyPatch.context() as patch:
        # Given the driver's path, Selenium does not look for one. This forbids it as well.
        patch.setenv("SE_OFFLINE", "true")
        with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
            yield browser


@pytest.fixture
def visit(chromium):
    """Opens a page, which must fit the screen, load nothing else and log no error."""

    def visit(path, width=1200):
        screen = {"width": width, "height": 1000, "deviceScaleFactor": 1, "mobile": False}
        chromium.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        chromium.get(path.as_uri())
        assert chromium.execute_script("return document.documentElement.scrollWidth") <= width
        assert chromium.execute_script("return performance.getEntriesByType('resource')") == []
        return chromium

    yield visit
    assert chromium.get_log("browser") == []
