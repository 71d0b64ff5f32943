"""Read a small site in Chromium. Every test also checks that no request leaves the site."""

from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest
from playwright.sync_api import expect
from small_site import build_site


@pytest.fixture(scope="module")
def site(chromium, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    done = build_site(folder)
    assert done.returncode == 0, done.stderr
    handler = partial(SimpleHTTPRequestHandler, directory=folder / "site/html")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture
def page(chromium, site):
    page, faults = chromium.new_page(base_url=site), []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    page.route(lambda url: not url.startswith(site), refuse)
    page.on("response", lambda response: response.ok or faults.append(response.url))
    page.on("pageerror", lambda error: faults.append(error.message))
    yield page
    page.close()
    assert not faults


def test_mathematics_is_typeset_and_dollars_in_outputs_are_not(page):
    page.goto("paper/01_zebras.html", wait_until="networkidle")
    expect(page.locator("mjx-container mjx-mfrac")).to_be_visible()
    expect(page.locator("mjx-container")).to_have_count(1)
    expect(page.locator("mjx-merror")).to_have_count(0)


def test_a_page_shows_exported_code_and_stills_and_nothing_hidden(page):
    page.goto("paper/01_zebras.html")
    shown = page.locator("article").inner_text()
    assert "def stripes():" in shown
    assert "A still that costs $5 or $6." in shown
    assert not [word for word in ("secret", "#|", "make_widget") if word in shown]


def test_search_finds_a_chapter(page):
    page.goto("index.html")
    page.get_by_placeholder("Search").fill("stripes")
    page.keyboard.press("Enter")
    page.locator("#search-results").get_by_role("link", name="Zebras").first.click()
    expect(page.locator("h1")).to_contain_text("Zebras")


def test_links_lead_to_a_heading_and_on_to_true_signatures(page):
    page.goto("index.html")
    page.get_by_role("link", name="on", exact=True).click()
    expect(page.locator(":target")).to_contain_text("Stripes add up")
    page.locator("article").get_by_role("link", name="best_response").click()
    expect(page.locator(":target")).to_contain_text("time_limit: float | None = None")
    page.locator(":target").get_by_role("link", name="BestResponse").click()
    expect(page.locator(":target")).to_contain_text("class BestResponse")
