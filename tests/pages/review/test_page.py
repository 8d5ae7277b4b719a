"""`peaksift label` as a process of its own, in Chromium and over plain HTTP."""

import http.client
import json
from urllib.parse import urlsplit

import pandas as pd
from support.browser import open_page
from support.command import serving
from support.labelled import write_results


def test_labelling_in_the_browser(tmp_path):
    write_results(tmp_path)
    with serving("label", tmp_path) as (server, url), open_page(url) as visit:
        page, names = visit.page, []

        def press(key, labelled):
            names.append(page.inner_text("h1").split(":")[0])
            page.keyboard.press(key)
            page.wait_for_selector(f"#count:text-matches('^{labelled} of 40')")

        page.wait_for_selector("polyline", state="attached")
        assert page.locator("polyline").count() == 4
        assert page.locator("#legend span").all_inner_texts() == [
            "<b>wild</b>",
            "mutant",
            "QC",
            "Blank",
        ]
        assert page.is_visible("text=Ambiguous") and not page.is_visible("text=Standards only")
        for key, labelled in zip("gbaubs", (1, 2, 3, 2, 3, 4), strict=True):
            press(key, labelled)
        assert names[4] == names[2]
        assert visit.errors == []
        assert all(request.startswith(url) for request in visit.requests)

        server.kill()
        server.wait()
        title = page.inner_text("h1")
        page.keyboard.press("g")
        page.wait_for_selector("#problem:visible")
        assert (page.inner_text("h1"), page.inner_text("#count")) == (title, "4 of 40 labelled")
    saved = pd.read_csv(tmp_path / "labels.csv")
    assert saved["feature"].tolist() == [*names[:3], names[5]]
    assert saved["label"].tolist() == ["Good", "Bad", "Bad", "Stans only"]


def test_only_its_own_page_is_answered(tmp_path):
    write_results(tmp_path)
    with serving("label", tmp_path) as (_, url):
        address = urlsplit(url)

        def ask(path, body=None, **headers):
            connection = http.client.HTTPConnection(address.hostname, address.port)
            connection.request("GET" if body is None else "POST", path, body, headers)
            response = connection.getresponse()
            return response.status, response.read()

        row = json.loads(ask(address.path + "state")[1])["plots"][0]["row"]
        label, body = address.path + "label", json.dumps({"row": row, "label": "Good"})
        assert address.hostname == "127.0.0.1"
        assert ask("/")[0] == ask("/wrong/state")[0] == ask("/label", body)[0] == 403
        assert ask(address.path + "state", Host="other.invalid")[0] == 403
        assert ask(label, body, Origin="http://other.invalid")[0] == 403
        assert ask(label, body, **{"Sec-Fetch-Site": "cross-site"})[0] == 403
        assert ask(address.path + "../features.csv")[0] == 404
        assert ask(label, "{")[0] == 400
        assert ask(label, body.replace("Good", "=1+1"))[0] == 409
        assert not (tmp_path / "labels.csv").exists()
        assert ask(label, body, Origin=f"http://{address.netloc}")[0] == 200
        assert pd.read_csv(tmp_path / "labels.csv")["label"].tolist() == ["Good"]


def test_standards_only_is_offered_where_there_are_standards(tmp_path):
    write_results(tmp_path)
    sheet = tmp_path / "samples.csv"
    sheet.write_text(sheet.read_text().replace("qc", "standard"))
    with serving("label", tmp_path) as (_, url), open_page(url) as visit:
        visit.page.click("button:has-text('Standards only')")
        visit.page.wait_for_selector("#count:text-matches('^1 of 40')")
    assert pd.read_csv(tmp_path / "labels.csv")["label"].tolist() == ["Stans only"]
