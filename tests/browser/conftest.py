"""One JupyterLab and one Chromium for the whole session: the fixture `lab`."""

import os
import shutil
from importlib.util import find_spec
from pathlib import Path

import pytest
from jupyter_lab import SECONDS, Lab, serving


@pytest.hookimpl(tryfirst=True)  # before xdist reads its groups
def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)
            item.add_marker(pytest.mark.xdist_group("browser"))


def _missing(reason):
    if os.environ.get("SEQALLOC_REQUIRE_BROWSER") == "1":
        pytest.fail(f"SEQALLOC_REQUIRE_BROWSER is 1, but {reason}", pytrace=False)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def chromium():
    """Playwright's handle on the system's Chromium."""
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        _missing("Chromium is not on PATH: install it to run the browser tests")
    from playwright.sync_api import Error, expect, sync_playwright

    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=path)
        except Error as error:
            _missing(f"Chromium does not start: {error.message.splitlines()[0]}")
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def lab(chromium, tmp_path_factory):
    if find_spec("jupyterlab") is None:
        _missing("jupyterlab is not installed: pip install it to run the browser tests")
    home = tmp_path_factory.mktemp("lab")
    with serving(home) as address:
        page = chromium.new_page(viewport={"width": 1280, "height": 1400})
        page.set_default_timeout(SECONDS * 1000)
        page.goto(address)
        yield Lab(page, home / "files")
        page.close()
