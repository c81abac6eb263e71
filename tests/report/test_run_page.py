"""The page of a saved run, in a real browser."""

import asyncio
import json
import re
import threading
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import WebDriverWait

import pyaco
from pyaco.report import write_report

QUICK = {"frequency": 3, "environments": 2, "ants": 2, "threads": 1}


@pytest.fixture
def watch(visit, tmp_path):
    def watch(result, width=1200):
        result.save(tmp_path / "run.json")
        return visit(write_report(tmp_path / "run.json"), width)

    return watch


def texts(page, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
    return page.execute_script(script, selector)


def points(page, name):
    path = page.find_element("id", name).get_attribute("d")
    return np.array(re.findall(r"[ML](\S+) (-?[\d.]+)", path), dtype=float).reshape(-1, 2)


def slide(page, iteration):
    script = "slider.value = arguments[0]; slider.dispatchEvent(new Event('input'))"
    page.execute_script(script, iteration)


def test_the_map_shows_each_tour_with_its_added_and_removed_cities(watch, result):
    page = watch(result)
    page.find_element("id", "previous").click()
    before, now, _ = result.environments
    assert texts(page, "#map-title") == [f"Environment 2: length {now.best_length:,}"]
    where = {c: p for e in (before, now) for c, p in zip(e.cities, e.coordinates, strict=True)}
    tour = np.array([where[city] for city in now.best_tour]) * (1, -1)
    drawn = points(page, "tour")[1:]
    scale = np.ptp(drawn[:, 0]) / np.ptp(tour[:, 0])
    for name, cities in [("cities", now.best_tour), ("added", now.added), ("removed", now.removed)]:
        expected = (np.array([where[city] for city in cities]) * (1, -1) - tour[0]) * scale
        assert points(page, name) == pytest.approx(expected + drawn[0], abs=0.5)
    assert drawn == pytest.approx(points(page, "cities"))

    page.find_element("id", "compare").click()
    earlier = points(page, "earlier-tour")
    page.find_element("id", "slider").send_keys(Keys.HOME)
    assert texts(page, "#position") == ["Environment 1 of 3 · iteration 1 of 60"]
    assert points(page, "tour") == pytest.approx(earlier)
    assert not points(page, "added").size


def test_lengths_and_migrations_follow_the_slider(watch, result):
    page = watch(result)
    assert result.migrations
    for iteration in (1, 7, 20, 21, 60):
        slide(page, iteration)
        curves = result.environments[(iteration - 1) // 20].curves
        held = [min(length for at, length in curve if at <= iteration) for curve in curves]
        standing = f"Shortest now: {min(held):,}, held by {held.count(min(held))} of 4 colonies."
        assert texts(page, "#standing") == [standing]
        crossed = Counter(m[1:3] for m in result.migrations if m.iteration <= iteration)
        links = [f"{a} → {b}: {crossed[a, b]}" for a, b in result.links]
        assert texts(page, "#topology title") == links
    assert len(texts(page, "#lengths .colony")) == len(texts(page, "#close-up .colony")) == 4
    assert (
        page.find_element("css selector", "#diversity .curve").get_attribute("d").count("L") == 29
    )


def test_play_starts_again_pauses_and_stops_at_the_end(watch, result):
    page = watch(result, width=360)
    button, slider = (page.find_element("id", name) for name in ("play", "slider"))
    # In one step, so that a slow machine cannot miss the beginning.
    toggle = "arguments[0].click(); const seen = [arguments[0].textContent, slider.value];"
    toggle += "arguments[0].click(); return [...seen, arguments[0].textContent]"
    assert page.execute_script(toggle, button) == ["Pause", "1", "Play"]
    slide(page, 58)
    button.click()
    WebDriverWait(page, 60, 0.05).until(lambda _: button.text == "Play")
    assert slider.get_attribute("value") == "60"


def test_names_stay_text(watch, tmp_path):
    names = [
        "</script><script>document.title=1</script>",
        "<!--<script>",
        "<img src=x>",
        10**17 + 1,
    ]
    title = "<b>{{ 7 * 7 }}</b>" + "w" * 200
    problem = pyaco.Problem.from_coordinates(
        [(0, 0), (0, 9), (9, 9), (9, 0)], ids=names, name=title
    )
    (tmp_path / "<i>.jsonl").write_text(json.dumps({"remove": [names[2]]}))
    page = watch(pyaco.run(problem, changes=tmp_path / "<i>.jsonl", **QUICK), width=360)
    assert (texts(page, "h1"), page.title) == ([title], f"{title} · pyaco report")
    assert texts(page, "#removed-names") == ["Removed: <img src=x>"]
    (tour,) = texts(page, "#tour-names")
    assert all(str(name) in tour for name in (names[0], names[1], names[3]))
    assert (len(texts(page, "script")), texts(page, "img, h1 b, dd i")) == (2, [])


def test_pointing_at_a_city_names_it(watch):
    problem = pyaco.Problem.from_coordinates([(0, 0), (5, 5), (10, 10)], ids=["a", "middle", "c"])
    page = watch(pyaco.run(problem, magnitude=0, **QUICK))
    ActionChains(page, duration=0).move_to_element(page.find_element("id", "map")).perform()
    assert re.fullmatch(r"middle: stop \d of 3", texts(page, "#city")[0])


def closed_arcs(folder):
    (folder / "closing.jsonl").write_text('{"costs": [[0, 1, null]]}')
    problem = pyaco.Problem.from_matrix(1 - np.eye(3))
    return pyaco.run(problem, changes=folder / "closing.jsonl", **QUICK)


def on_the_globe(_):
    places = [(0, 0), (10, 100), (-10, -110), (60, 170), (-50, -175)]
    return pyaco.run(pyaco.Problem.from_coordinates(places, metric="sphere"), **QUICK)


def at_free_pace(_):
    return asyncio.run(pyaco.orchestrate("random:20", pace="free", workers=2, **QUICK))


UNUSUAL = {
    "one city": (lambda _: pyaco.run([(1, 1)], mu=1, magnitude=0, **QUICK), "no tour migrates"),
    "128 colonies": (lambda _: pyaco.run("random:20", mu=128, **QUICK), "Each square is a link"),
    "3,000 cities": (lambda _: pyaco.run("random:3000", mu=1, **QUICK), "300 added"),
    "closed arcs": (closed_arcs, "every tour found uses a closed arc"),
    "globe": (on_the_globe, "North is up"),
    "free pace": (at_free_pace, "not repeatable"),
}


@pytest.mark.parametrize("kind", UNUSUAL)
def test_unusual_runs(watch, tmp_path, kind):
    search, words = UNUSUAL[kind]
    result = search(tmp_path)
    page = watch(result, width=360)
    assert words in page.find_element("tag name", "main").text
    assert len(points(page, "cities")) == len(result.environments[-1].cities)
    assert len(texts(page, "#lengths .colony")) == result.settings.mu
    slide(page, 1)
    drawn = page.execute_script("return document.querySelector('main').innerHTML")
    assert not re.search("NaN|undefined|Infinity", drawn)


def test_interrupted_runs(watch, result):
    cut = replace(result, interrupted=True, environments=result.environments[:2], iterations=40)
    page = watch(replace(cut, migrations=(), diversity=()))
    assert "interrupted after 40 iterations, in environment 2" in texts(page, "header .notice")[0]
    stop = threading.Event()
    stop.set()
    page = watch(pyaco.run("random:20", stop=stop, **QUICK))
    assert "before its first iteration" in texts(page, "header .notice")[0]
