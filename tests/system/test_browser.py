"""The report and the dashboard in Chromium."""

import json
import re
import shutil
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.servers import wait_until
from tests.shell import MISBEHAVING, experiment
from tests.support import HOSTILE, require

NAME = " ".join(HOSTILE)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
expect.set_options(timeout=90_000)


@pytest.fixture
def page():
    require(chromium := shutil.which("chromium") or shutil.which("google-chrome"), "Chromium")
    with sync_playwright() as playwright:
        page, trouble = playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page(), []
        page.on("dialog", lambda dialog: (trouble.append("a name ran as a script"), dialog.dismiss()))
        page.on("pageerror", trouble.append)
        yield page
    assert trouble == []


def hostile_experiment(*methods):
    labelled = [f"{method}\nlabel = {json.dumps(label)}" for method, label in zip(methods, HOSTILE, strict=False)]
    return experiment(*labelled, count=4, types=(4, 5), top=f"name = {json.dumps(NAME)}")


def assert_fits_and_draws(page, images):
    assert page.evaluate("[...document.images].filter(image => image.naturalWidth > 0).length") >= images
    for width in (1280, 360):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_the_report_opens_offline_and_sorts(shell, page):
    shell("run", shell.write("e.toml", hostile_experiment("ME", "MP", "MT", "throw", "FFD")), "--plugin", MISBEHAVING)
    shell("report", NAME, "-o", "r.html", "--figures", "figures")
    fetched = []
    page.on("request", lambda request: fetched.append(request.url))
    page.context.set_offline(True)
    page.goto((shell.folder / "r.html").as_uri())
    assert [url for url in fetched if not url.startswith("data:")] == [page.url]
    assert page.inner_text("h1") == NAME
    assert HOSTILE[0] in page.inner_text("#verdict")
    assert "8 error" in page.inner_text("#verdict")
    assert page.locator("#failures tbody tr").count() == 8
    assert "Table 4" in page.inner_text("body")
    for descending in (False, True):
        page.click("#instances th:nth-child(4)")
        optima = list(map(int, page.locator("#instances td:nth-child(4)").all_inner_texts()))
        assert (len(optima), optima) == (8, sorted(optima, reverse=descending))
    assert_fits_and_draws(page, images=17)
    assert len(list(shell.folder.glob("figures/*.[psp][dvn][fgg]"))) == 3 * 17
    assert HOSTILE[-1] in (shell.folder / "figures" / "gap-by-size.svg").read_text()


def test_the_dashboard_follows_a_run_and_leads_to_a_plan(shell, page):
    shell("submit", shell.write("e.toml", hostile_experiment("FFD", "gated", "throw")), "--plugin", MISBEHAVING)
    shell.start("dashboard", "--port", 0)
    url = wait_until(lambda: re.search(r"http://127.0.0.1:\d+/", shell.log.read_text()))[0]
    page.goto(url)
    page.click("#progress tbody td:nth-child(2)")
    expect(page.locator("#verdict")).to_contain_text("no results yet")
    assert page.inner_text("h1") == NAME
    shell.start("worker", "--concurrency", 1, "--plugin", MISBEHAVING)
    expect(page.locator("#workers tbody tr")).to_have_count(1)
    shell.write("gate", "")
    expect(page.locator("#results tbody tr")).to_have_count(24)
    expect(page.locator("#verdict")).to_contain_text("Of 24 finished jobs")
    expect(page.locator("#failures tbody tr")).to_have_count(1)  # the eight errors are alike
    page.wait_for_function("() => [...document.images].every(image => image.complete)")
    assert_fits_and_draws(page, images=8)
    page.locator("#results tbody tr", has_text=HOSTILE[0]).first.locator("td").nth(1).click()
    expect(page.locator("#plan")).to_be_visible()
    assert_fits_and_draws(page, images=1)
    for request, status in (
        (Request(url, method="POST"), 405),
        (Request(url, headers={"Host": "example.org"}), 400),
        (Request(f"{url}jobs/999"), 404),
        (Request(f"{url}experiments/9/findings"), 404),
    ):
        with pytest.raises(HTTPError, match=str(status)):
            urlopen(request)
