"""Headless Chromium. `.ci/browser` names the tests here, so that plain pytest passes them by."""

import pytest

from duewindow._report.page import page
from duewindow._report.remarks import Remarks
from tests.browser import chromium


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    if not chromium.is_installed():
        pytest.fail("chromium and chromedriver must be on PATH; .ci/browser installs them")
    with chromium.start(tmp_path_factory.mktemp("profile")) as browser:
        browser.execute_cdp_cmd("Emulation.setTimezoneOverride", {"timezoneId": "Asia/Tokyo"})
        yield browser


@pytest.fixture
def show(browser, tmp_path):
    """Open a result's page. The test fails if that leaves an error in the console."""

    def open_page(result, caveat="", width=None):
        path = tmp_path / "plan.html"
        path.write_text(page(result, Remarks(caveat)), "utf-8")
        if width:
            screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
            browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        browser.get(path.as_uri())

    yield open_page
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert browser.get_log("browser") == []
