"""Headless Chromium. `.ci/browser` names the tests here, so that plain pytest passes them by."""

import os
import shutil

import pytest

from duewindow._report.page import page
from duewindow._report.remarks import Remarks

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1280,1100"
)


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    from selenium import webdriver

    binary, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not binary or not driver:
        pytest.fail("chromium and chromedriver must be on PATH; .ci/browser installs them")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in (*FLAGS.split(), f"--user-data-dir={tmp_path_factory.mktemp('profile')}"):
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium does not start as root without it.
    # Given the driver's path, Selenium downloads nothing.
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chromium:
        chromium.execute_cdp_cmd("Emulation.setTimezoneOverride", {"timezoneId": "Asia/Tokyo"})
        yield chromium


@pytest.fixture
def show(browser, tmp_path):
    """Open a result's page. The test fails if that leaves an error in the console."""

    def open_page(result, caveat=""):
        path = tmp_path / "plan.html"
        path.write_text(page(result, Remarks(caveat)), "utf-8")
        browser.get(path.as_uri())

    yield open_page
    assert browser.get_log("browser") == []
