"""The pages, in a real browser that has no network."""

import csv
import io
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

from solver.policies.short_form import short_form
from tuner import tune

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium: apt install chromium")

NAMES = ["<img src=x onerror=alert({})>", "=SUM(A{})", "<b>é &amp; '\"{}", "<a href='x'>{}<script>"]


@pytest.fixture(scope="module")
def hostile(family, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages") / "<i>family"
    folder.mkdir()
    for number, path in enumerate(sorted(family.iterdir())):
        shutil.copy(path, folder / f"{NAMES[number % len(NAMES)].format(number)}.cnf")
    return folder


@pytest.fixture(scope="module")
def outcome(hostile):
    test = hostile.with_name("test.txt")
    test.write_text("".join(f"{path}\n" for path in sorted(hostile.iterdir())[::2]))
    return tune(
        hostile,
        test=test,
        trials=30,
        baseline="luby:decay=0.5",
        out=hostile.with_name("study"),
        rivals="minisat-1.14",
    )


@pytest.fixture(scope="module")
def opened():
    """Opens a page, and fails on any message, error, dialog or request that it causes."""

    @contextmanager
    def open_page(path, width=1280):
        context, trouble = browser.new_context(offline=True, viewport={"width": width, "height": 900}), []
        page = context.new_page()
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda found: trouble.append(str(found)))
        page.on("request", lambda request: request.is_navigation_request() or trouble.append(request.url))
        page.goto(path.absolute().as_uri())
        page.wait_for_function(
            "[...document.querySelectorAll('.plot')].every(p => p.querySelector('.point, .js-line, .hm'))"
        )
        yield page
        assert page.locator("img, b, i, a[href='x']").count() == 0
        context.close()
        assert not trouble

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        yield open_page
        browser.close()


def column(page, number):
    return page.locator(f"#instances tbody td:nth-child({number})").all_text_contents()


def test_study_page_draws_every_plot_sorts_and_keeps_names_as_text(opened, outcome, hostile):
    with opened(hostile.with_name("study") / "report.html") as page:
        assert f"{outcome.speedup:.2f}×" in page.locator("h1").inner_text()
        assert page.locator("code").all_text_contents()[:2] == [outcome.command, short_form(outcome.policy)]
        assert page.locator("section > .plot").count() == 7 and page.locator(".panels .plot").count() > 10
        assert sorted(column(page, 1)) == sorted(outcome.test)
        for descending in (False, True):
            page.locator("#instances").get_by_role("button", name="speed-up").click()
            gains = [float(text.rstrip("×")) for text in column(page, 2)]
            assert gains == sorted(gains, reverse=descending) and len(set(gains)) > 1
        page.locator(".plot").nth(1).locator(".point").first.hover(force=True)
        assert any(sign in page.locator(".hovertext").text_content() for sign in "<=")


def test_study_page_fits_a_phone(opened, outcome, hostile):
    with opened(hostile.with_name("study") / "report.html", width=375) as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_comparison_page_is_drawn_and_its_csv_stays_text(opened, hostile, cli, tmp_path):
    compared = cli(
        "compare",
        "--family",
        hostile,
        "luby:decay=0.5",
        "default",
        "none",
        "--seeds",
        1,
        "--report",
        "c.html",
    )
    assert compared.returncode == 0
    with opened(tmp_path / "c.html") as page:
        assert (
            page.locator(".plot").count() == 3
            and "as fast as luby:decay=0.5" in page.locator("h1").inner_text()
        )
        with page.expect_download() as download:
            page.locator("a[download='instances.csv']").click()
        rows = csv.DictReader(io.StringIO(download.value.path().read_text("utf-8-sig")))
    names = [row["formula"] for row in rows]
    assert len(names) == 18 and "'=SUM(A1).cnf" in names and not any(name.startswith("=") for name in names)


def test_sweeps_are_drawn_as_curves_and_as_a_heat_map(opened, hostile, cli, tmp_path):
    sweeps = ("luby:unit=1..64/3,scope=global|local", "luby:unit=1|9,decay=0.6..0.9/3")
    assert cli("compare", "--family", hostile, *sweeps, "--seeds", 1, "--report", "c.html").returncode == 0
    with opened(tmp_path / "c.html") as page:
        curves, heat_map = page.locator(".plot").all()[:2]
        assert curves.locator(".legendtext").all_text_contents() == ["scope=global", "scope=local"]
        assert heat_map.locator(".heatmap-label").count() == 6


def test_training_page_is_drawn(opened, training):
    with opened(training.page) as page:
        assert page.locator(".plot").count() == 2 and page.locator("#gains tbody tr").count() == 3
