"""Start headless Chromium, and read and work a page as a person would."""

import os
import shutil

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1280,1100"
)


def is_installed():
    return bool(shutil.which("chromium") and shutil.which("chromedriver"))


def start(profile):
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in (*FLAGS.split(), f"--user-data-dir={profile}"):
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium does not start as root without it.
    # Given the driver's path, Selenium downloads nothing.
    return webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))


def find(browser, selector):
    return browser.find_element("css selector", selector)


def click(browser, label):
    browser.find_element("xpath", f"//button[text()='{label}']").click()


def choose(browser, control, label):
    browser.find_element("xpath", f"//select[@id='{control}']/option[text()='{label}']").click()


def texts(browser, selector):
    """Return the text of the elements that are shown."""
    script = """return [...document.querySelectorAll(arguments[0])]
        .filter(element => element.checkVisibility()).map(element => element.textContent)"""
    return browser.execute_script(script, selector)


def column(browser, header):
    return texts(browser, f"#jobs td:nth-child({texts(browser, '#jobs th').index(header) + 1})")


def box(browser, selector):
    """Return where an element is on the screen."""
    script = "return document.querySelector(arguments[0]).getBoundingClientRect().toJSON()"
    return browser.execute_script(script, selector)


def settle(browser):
    """Wait until scrolling and resizing have been handled."""
    browser.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
