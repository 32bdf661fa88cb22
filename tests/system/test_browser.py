"""The report and the dashboard in Chromium."""

import json
import random
import re
import shutil
import signal
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import psycopg
import pytest
from playwright.sync_api import expect, sync_playwright

from models.store.database import Database
from tests.servers import wait_until
from tests.shell import MISBEHAVING, experiment
from tests.stored import made_up, store_results
from tests.support import HOSTILE, require

NAME = " ".join(HOSTILE)
A4_WITHIN_MARGINS = 703  # pixels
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
    for width in (1300, 360):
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
    assert_fits_and_draws(page, images=19)
    assert len(list(shell.folder.glob("figures/*.[psp][dvn][fgg]"))) == 3 * 19
    assert HOSTILE[-1] in (shell.folder / "figures" / "gap-by-size.svg").read_text()


def test_the_report_of_twelve_variants_is_small_prints_whole_and_saves_its_plots(shell, page):
    rng, keeps = random.Random(1), [step / 100 for step in range(1, 13)]
    results = {
        f"MP keep={keep}": [
            [made_up(rng.randint(1000, 1100), rng.expovariate(9), lower=1000) for _ in range(2)] for _ in range(2000)
        ]
        for keep in keeps
    }
    with Database.open(shell.env["CUTBENCH_DB"], create=True) as database:
        store_results(database, experiment(f"MP\nsweep.keep = {keeps}", count=2000, top="repetitions = 2"), results)
    shell("report", "exp", "--dashboard", "http://localhost:9000/")
    path = shell.folder / "report.html"
    assert path.stat().st_size < 2_000_000
    page.goto(path.as_uri())
    assert page.locator("#instances tbody tr").count() == 500
    assert "The 500 of 2,000 on which some method did worst" in page.inner_text("body")
    assert "gap to the best bound %" in page.inner_text("#instances thead")
    assert re.fullmatch(
        r"http://localhost:9000/instances/\d+", page.locator("#instances a").first.get_attribute("href")
    )
    for words, start in (("SVG", b"<svg"), ("PNG", b"\x89PNG")):
        with page.expect_download() as saved:
            page.locator(".save button", has_text=words).first.click()
        assert saved.value.path().read_bytes().startswith(start)
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4_WITHIN_MARGINS, "height": 900})
    assert (
        page.evaluate(
            "Math.max(...[...document.querySelectorAll('table, img')].map(each => each.getBoundingClientRect().right))"
        )
        <= A4_WITHIN_MARGINS
    )


def dashboard(shell):
    process = shell.start("dashboard", "--port", 0)
    return process, wait_until(lambda: re.search(r"http://127.0.0.1:\d+/", shell.log.read_text()))[0]


def column(page, table, number):
    return page.locator(f"#{table} tbody td:nth-child({number})").all_inner_texts()


@pytest.mark.parametrize("db", ["sqlite"], indirect=True)
def test_the_dashboard_follows_a_run_and_keeps_the_users_place(shell, db, page):
    shell.env["CUTBENCH_DB"] = db
    shell("submit", shell.write("e.toml", hostile_experiment("FFD", "gated", "throw")), "--plugin", MISBEHAVING)
    server, url = dashboard(shell)
    page.goto(url)
    page.click("#progress tbody td:nth-child(2)")
    expect(page.locator("#verdict")).to_contain_text("no results yet")
    assert page.inner_text("h1") == NAME
    shell("cancel", NAME)
    expect(page.locator(".progress")).to_contain_text("24 cancelled")
    assert page.evaluate("document.querySelector('progress').position") == 0
    shell("retry", NAME)
    worker = shell.start("worker", "--concurrency", 1, "--plugin", MISBEHAVING)
    expect(page.locator("#workers tbody tr")).to_have_count(1)
    shell.write("gate", "")
    expect(page.locator("#results tbody tr")).to_have_count(24)
    expect(page.locator("#verdict")).to_contain_text("Of 24 finished jobs")
    expect(page.locator("#failures tbody tr")).to_have_count(1)  # the eight errors are alike
    expect(page.locator("figure")).not_to_have_count(0)
    page.wait_for_function("() => [...document.images].every(image => image.complete)")
    assert_fits_and_draws(page, images=8)

    worker.terminate()
    worker.wait()
    for _ in range(2):
        page.click("#quality th:first-child button")
    order = column(page, "quality", 1)
    page.evaluate("document.querySelector('#quality').parentNode.scrollLeft = 50; scrollBy(0, 30)")
    place = "[document.querySelector('#quality').parentNode.scrollLeft, document.activeElement.textContent]"
    assert page.evaluate(place) == [50, "method"]
    shell("retry", NAME)
    expect(page.locator("#verdict")).to_contain_text("All 16 finished jobs")
    expect(page.locator("#failures")).to_have_count(0)
    assert (column(page, "quality", 1), page.evaluate(place)) == (
        [name for name in order if name != HOSTILE[2]],
        [50, "method"],
    )
    assert page.locator("#quality th").first.get_attribute("aria-sort") == "descending"
    assert 0 <= page.locator("#quality").bounding_box()["y"] < 800
    expect(page.locator(".as-of").first).to_contain_text("16 of 24 jobs done")

    server.send_signal(signal.SIGSTOP)
    expect(page.locator("#offline")).to_contain_text("hangs")
    server.send_signal(signal.SIGCONT)
    expect(page.locator("#offline")).to_be_hidden()
    for request, status in (
        (Request(url, method="POST"), 405),
        (Request(url, headers={"Host": "example.org"}), 400),
        *((Request(url + path), 404) for path in ("jobs/999", "instances/999", "experiments/9/findings")),
    ):
        with pytest.raises(HTTPError, match=str(status)):
            urlopen(request)
    shell("delete", NAME, "--yes")
    expect(page.locator("#offline")).to_contain_text("This experiment was deleted")
    page.goto(url)
    if "://" in db:
        with psycopg.connect(db.rpartition("/")[0] + "/postgres", autocommit=True) as connection:
            connection.execute(f"DROP DATABASE {db.rpartition('/')[2]} WITH (FORCE)")
    else:
        Path(db).unlink()
    expect(page.locator("#offline")).to_contain_text(re.compile("was deleted, moved or replaced|does not exist"))


def test_a_question_leads_to_an_instance_and_back(shell, db, page):
    shell.env["CUTBENCH_DB"] = db
    shell(
        "run",
        shell.write("e.toml", experiment("BP", "MP\nsolver = 'dive'", "throw", count=20, types=(4, 5))),
        "--plugin",
        MISBEHAVING,
    )
    gaps = [row[0] for row in shell.rows("SELECT gap_pct FROM results WHERE gap_pct >= 0 ORDER BY 1 DESC")]
    page.goto(dashboard(shell)[1] + "experiments/1")
    page.locator("#results th", has_text="GAP %").click()
    expect(page.locator("#results th[aria-sort=descending]")).to_have_text("GAP %")
    assert column(page, "results", 3)[: len(gaps)] == [f"{gap:.2f}" for gap in gaps]
    page.click(".paging >> text=Next")
    expect(page.locator(".paging")).to_contain_text("Rows 101 to 120, the last")
    page.go_back()
    expect(page.locator(".paging")).to_contain_text("Rows 1 to 100")

    page.get_by_label("Size").first.select_option(label="4 types")
    page.get_by_label("Search names").fill("_00")
    page.get_by_label("Group by").select_option(label="method and mean_share")
    page.click("#ask button")
    assert page.url.endswith("?where=item_types=4&where=instance~_00&by=variant,mean_share&sort=-gap_pct")
    expect(page.locator("#results tbody tr")).to_have_count(30)
    expect(page.locator("figure").first).to_contain_text("GAP against mean_share")
    assert sum(map(int, column(page, "quality", 4))) == 30
    with page.expect_download() as saved:
        page.click("p:has-text('Save all') >> text=CSV")
    assert len(saved.value.path().read_text().splitlines()) == 31

    page.set_viewport_size({"width": 390, "height": 800})
    for cell in (
        "#quality tbody td:nth-child(3)",
        "#results tbody td:nth-child(3)",
        "#failures td:last-child",
        ".progress",
    ):
        box = page.locator(cell).first.bounding_box()
        assert box["x"] + box["width"] <= 390
    page.evaluate("document.querySelector('#results').parentNode.scrollLeft = 400")
    worst = page.locator("#results td").first
    assert 0 <= worst.bounding_box()["x"] < 20
    worst.scroll_into_view_if_needed()
    name, place = worst.inner_text(), page.evaluate("scrollY")
    worst.locator("a").click()
    expect(page.locator("#optimum")).to_contain_text("The optimum is")
    assert (page.inner_text("h1"), len(column(page, "items", 1)), len(column(page, "results", 1))) == (name, 4, 3)
    page.wait_for_function("() => [...document.images].every(image => image.complete)")
    assert_fits_and_draws(page, images=3)
    page.click("#results >> text=MP solver=dive")
    page.click("text=Explain its ranking")
    expect(page.locator("#verdict")).to_contain_text("needs the top")
    page.set_viewport_size({"width": 390, "height": 800})
    for _ in range(3):
        page.go_back()
    expect(page.locator("figure")).not_to_have_count(0)
    assert (place > 1000, page.evaluate("scrollY")) == (True, pytest.approx(place, abs=40))

    page.click("#failures >> text=10 × error")
    expect(page.locator("#results tbody tr")).to_have_count(10)
    page.get_by_label("Any filter").fill("gap>3")
    page.click("#ask button")
    expect(page.locator("#message")).to_contain_text("no column or parameter 'gap'")
