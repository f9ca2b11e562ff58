"""The manual, as a site in Chromium and in the terminal."""

import re
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

from spindleflow.cli.main import main
from spindleflow.cli.manual import pages
from spindleflow.core.system.paths import PACKAGE

RIGHT_PAGES = {
    "cross-validation": "accuracy",
    "polarity": "warnings",
    "surrogate": "models",
    "false positive": "verdicts",
    "inter-rater": "viewer",
    "topography": "statistics",
    "spectrogram": "methods",
    "1/f": "nights",
    "source localisation": "methods",
    "ECG": "warnings",
}


@pytest.fixture
def site(tmp_path):
    assert main(["manual", "--site", str(tmp_path / "site")]) == 0
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "site")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def test_the_sites_search_puts_the_right_page_first(context, site):
    page, found = context.new_page(), {}
    for words in RIGHT_PAGES:
        page.goto(site)
        page.locator(".md-search__input").press_sequentially(words)
        link = page.locator(".md-search-result__link").first
        page.wait_for_timeout(300)  # for the result of the last letter
        found[words] = re.search(r"([\w-]+)\.html", link.get_attribute("href"))[1]
    assert found == RIGHT_PAGES


@pytest.mark.parametrize(("words", "name"), RIGHT_PAGES.items())
def test_the_command_finds_it_too(capsys, words, name):
    assert main(["manual", *words.split()]) == 0
    assert capsys.readouterr().out.splitlines()[1].split()[0] == name


def test_messages_name_pages_that_the_command_shows(capsys):
    source = re.sub(r'"\n +f?"', "", "".join(path.read_text() for path in PACKAGE.rglob("*.py")))
    named = set(re.findall(r"spindleflow manual ([a-z-]+)", source))
    assert {"parameters", "formats"} <= named <= set(pages())
    assert main(["manual", "parameters"]) == 0
    assert "`n_tapers`" in capsys.readouterr().out


def test_a_site_is_not_built_over_other_files(tmp_path, capsys):
    (tmp_path / "thesis.txt").write_text("mine")
    assert main(["manual", "--site", str(tmp_path)]) == 1
    assert "it is not empty" in capsys.readouterr().err
    assert (tmp_path / "thesis.txt").exists()
