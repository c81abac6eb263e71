"""The page that `--out FILE.html` writes, in a browser."""

import itertools
import math

import numpy as np
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin

import pyaco

BOXES = """return Array.from(document.querySelectorAll(arguments[0]), (each) => {
  const box = each.getBoundingClientRect();
  return [each.textContent, box.left, box.top, box.right, box.bottom];
})"""


@pytest.fixture
def page(visit, tmp_path):
    def page(problem, width=1200, **options):
        solution = pyaco.solve(problem, iterations=1, threads=1, **options)
        solution.save(tmp_path / "tour.html", problem)
        return visit(tmp_path / "tour.html", width), solution

    return page


def towns(size):
    points = np.random.default_rng(0).uniform((50, 7), (51, 9), (size, 2))
    ids = [f"Tówn {number}" for number in range(size)]
    return pyaco.Problem.from_coordinates(points, metric="sphere", ids=ids)


def boxes(browser, selector):
    browser.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
    return browser.execute_script(BOXES, selector)


def names(browser):
    return [text for text, *_ in boxes(browser, "#map .name")]


def start_of(browser):
    return np.array(boxes(browser, "#map circle.start")[0][1:3])


@pytest.mark.parametrize(("size", "width"), [(1, 1200), (2, 1200), (10, 1200), (10, 380)])
def test_a_small_tour_names_every_stop(page, size, width):
    browser, solution = page(towns(size), width)
    turns = ["Start", *range(2, size + 1)]
    assert names(browser) == [f"{n} {city}" for n, city in zip(turns, solution.tour, strict=True)]
    total = boxes(browser, "#legs tr:last-child td:last-child")[-1][0]
    assert float(total) == pytest.approx(solution.length, abs=0.005)


def test_labels_never_overlap_and_zooming_in_names_them(page):
    browser, _ = page(towns(200))
    for zooms, least_named in ((0, 0), (2, 5)):
        for _ in range(zooms):
            browser.find_element("id", "zoom-in").click()
        labels = boxes(browser, "#map .name")
        assert sum("Tówn" in text for text, *_ in labels) >= least_named
        assert len(labels) > (5 if zooms else 150)
        for one, other in itertools.combinations(labels, 2):
            shared = np.minimum(one[3:], other[3:]) - np.maximum(one[1:3], other[1:3])
            assert shared.min() < 2, (one, other)


def test_dragging_and_scrolling_move_the_map(page):
    browser, _ = page(pyaco.Problem.from_coordinates([(5, 5), (0, 0), (10, 0), (10, 10)]))
    frame, home = browser.find_element("id", "map"), start_of(browser)
    ActionChains(browser).drag_and_drop_by_offset(frame, 40, -30).perform()
    assert start_of(browser) - home == pytest.approx([40, -30], abs=1)
    ActionChains(browser).scroll_from_origin(ScrollOrigin.from_element(frame), 0, -240).perform()
    assert start_of(browser) - home == pytest.approx([80, -60], abs=3)
    browser.find_element("id", "fit").click()
    assert start_of(browser) == pytest.approx(home)
    ActionChains(browser).click(frame).perform()
    assert browser.find_element("id", "details").text == "Stop 1: 0\nAt 5, 5"


def test_a_stop_is_found_among_thousands(page):
    browser, solution = page(towns(3000))
    assert names(browser) == ["Start Tówn 0"]
    city = next(city for city in solution.tour[2000:] if len(city) == 9)
    turn = solution.tour.index(city) + 1
    browser.find_element("id", "find").send_keys(city.replace("Tó", "to"), Keys.ENTER)
    assert f"{turn} {city}" in names(browser)
    ((text, _, top, _, bottom),), (frame,) = boxes(browser, "tr.chosen"), boxes(browser, "#finder")
    assert text.startswith(f"{turn}{city}")
    assert frame[4] < top < bottom < 1000
    browser.find_element("id", "next").click()
    assert f"km from {city};" in browser.find_element("id", "details").text


def test_names_stay_text(page):
    ids = ["</script><i>", "<!--<script>", "$title &lt;", "<img src=x onerror=a()>"]
    costs = np.where(np.arange(4) == 3, math.inf, np.ones((4, 4)))
    browser, solution = page(pyaco.Problem.from_matrix(costs, ids=ids, name="</title><i>"))
    assert browser.title == "</title><i> · tour"
    assert browser.find_elements("css selector", "i, img") == []
    assert [text for text, *_ in boxes(browser, "td:nth-child(2)")][:4] == solution.tour
    browser.find_element("css selector", ".notice a").click()
    origin = solution.closed_arcs[0][0]
    assert browser.find_element("id", "details").text.endswith(f"The arc from {origin} is closed")


def test_paper_gets_the_whole_picture_and_the_whole_list(page):
    browser, _ = page(towns(300))
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        shown = {
            id for id in ("still", "map", "find") if browser.find_element("id", id).is_displayed()
        }
        last_row, page_box = boxes(browser, "tbody tr")[300], boxes(browser, "body")[0]
    finally:
        browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert shown == {"still"}
    assert last_row[0].startswith("backTówn 0")
    assert 3000 < last_row[4] < page_box[4]
