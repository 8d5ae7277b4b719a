"""`peaksift review` in Chromium: every action, through to the areas that the workflow gives."""

import shlex
import shutil

import pandas as pd
import pytest
from scipy.stats import norm
from support.browser import open_page
from support.command import command, serving
from support.reviewed import CAFFEINE, FACTORS, FUSED, PAIR, SCALES, SINGLE, TOO_LATE, feature_at

from peaksift import load_results


class Reviewer:
    """Does what a user would, and waits for the page after each step."""

    def __init__(self, page):
        self.page = page
        self.wait()

    def wait(self):
        self.page.wait_for_selector("body[data-view]:not([data-busy])")

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.wait()

    def type(self, field, text):
        self.page.fill(field, text)
        self.press("Enter")

    def open(self, peak):
        self.type("#search", f"{peak.mz:.4f} {peak.apex:.0f}")

    def pixel(self, seconds, plot="#plots > svg"):
        """Where the axis has a time, going by its first two labels."""
        ticks = self.page.locator(f"{plot} > text[text-anchor=middle]")
        first, second = (float(ticks.nth(i).text_content()) for i in (0, 1))
        left, right = (float(ticks.nth(i).get_attribute("x")) for i in (0, 1))
        box = self.page.locator(plot).bounding_box()
        x = left + (right - left) * (seconds - first) / (second - first)
        return box["x"] + x, box["y"] + box["height"] / 2

    def drag(self, side, seconds, plot="#plots > svg"):
        self.page.locator(f"{plot} .handle").nth(side).hover()
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel(seconds, plot), steps=2)
        self.page.mouse.up()
        self.wait()

    @property
    def title(self):
        return self.page.inner_text("h1")

    @property
    def areas(self):
        titles = self.page.locator("#areas circle title").all_text_contents()
        return [float(title.split(": ")[1]) for title in titles]


@pytest.fixture(scope="module")
def review(analysed, tmp_path_factory):
    out = shutil.copytree(analysed, tmp_path_factory.mktemp("page") / "my out", symlinks=True)
    with serving("review", out) as (_, url), open_page(url) as visit:
        yield Reviewer(visit.page), out
        assert all(request.startswith(url) for request in visit.requests)
        assert [error for error in visit.errors if "409" not in error] == []


def test_looking_at_features_and_at_any_mass(review):
    user, out = review
    page, features = user.page, load_results(out).features
    page.select_option("#which", "known")
    user.wait()
    assert user.title.startswith("too late · m/z 555.5000") and page.is_visible("#plots .band")
    user.press("ArrowDown")
    assert user.title.startswith(f"{feature_at(features, CAFFEINE)} · caffeine")
    page.wait_for_selector(f"#ms1 text:text-is('{CAFFEINE.mz:.4f}')")
    assert "in B2" in page.inner_text("#ms1-caption")
    assert user.areas == pytest.approx(CAFFEINE.area * SCALES, rel=0.01)
    assert page.locator("#plots .scans").count() == len(FACTORS)
    assert page.locator("#plots .own-bound").count() == 2 * len(FACTORS)
    page.check("#log")
    page.click("#areas circle[data-name=A1]")
    assert "Area in A1" in page.inner_text("#details")
    user.press("Escape", "p")
    assert page.locator("#plots figcaption span:first-child").all_inner_texts() == list(FACTORS)
    user.press("p")

    user.type("#any-mz", str(TOO_LATE.mz).replace(".", ","))
    page.mouse.move(*user.pixel(270))
    page.mouse.down()
    page.mouse.move(*user.pixel(298))
    page.mouse.up()
    user.wait()
    points = page.locator("#plots polyline").first.get_attribute("points").split()
    apex = min((point.split(",") for point in points), key=lambda point: float(point[1]))
    left = page.locator("#plots > svg").bounding_box()["x"]
    assert len(points) < 60
    assert left + float(apex[0]) == pytest.approx(user.pixel(TOO_LATE.apex)[0], abs=2)
    user.type("#any-mz", str(PAIR[1].mz))
    page.click(f".neighbour text:text-is('{feature_at(features, PAIR[1])}')")
    user.wait()
    assert "at 165.0 s" in user.title
    assert not (out / "corrections.csv").exists()


def test_each_correction_is_saved_shown_and_applied(review):
    user, out = review
    page, old = user.page, load_results(out)
    single, first, fused, caffeine = (
        feature_at(old.features, peak) for peak in (SINGLE, PAIR[0], FUSED[0], CAFFEINE)
    )

    def saved():
        return pd.read_csv(out / "corrections.csv", keep_default_na=False)

    user.open(SINGLE)
    user.drag(1, 100.25)
    half = SINGLE.area * SCALES * norm.cdf(100.25, SINGLE.apex, SINGLE.sigma)
    assert user.areas == pytest.approx(half, rel=0.01) and "was" in page.inner_text("#details")
    assert saved()["action"].tolist() == ["bounds"]
    user.press("p")
    user.drag(1, 113, "figure[data-name=A2] > svg")
    user.press("p", "ArrowRight")
    user.type("#to", "80")
    assert "rt_min must be less than rt_max" in page.inner_text("#problem")
    user.type("#to", "113")
    half[:2] = SINGLE.area * SCALES[:2]
    shown = {single: user.areas}
    assert shown[single] == pytest.approx(half, rel=0.01)
    assert saved()["sample"].tolist() == ["", "A2", "A1"]

    user.open(PAIR[0])
    user.type("#to", "175")
    assert "counted twice" in page.inner_text("#notice")
    page.click("#edits button")
    user.wait()
    user.press("]")
    shown[first] = user.areas
    assert shown[first] == pytest.approx((PAIR[0].area + PAIR[1].area) * SCALES, rel=0.01)

    user.open(FUSED[0])
    user.press("s")
    page.mouse.click(*user.pixel(202.25))
    user.wait()
    shown[f"{fused}a"] = user.areas
    user.type("#search", f"{fused}b")
    user.press("r", "u", "k")
    shown[f"{fused}b"] = user.areas
    user.open(CAFFEINE)
    user.type("#note", "=from the coffee")
    user.press("r")
    assert "rejected by you" in page.inner_text("#facts")
    assert saved()["action"].tolist()[3:] == ["merge", "split", "keep", "reject"]
    assert saved()["note"].tolist()[-1] == "'=from the coffee"

    command(*shlex.split(page.inner_text("#command")), "--cores", 1)
    new = load_results(out)
    for name, areas in shown.items():
        assert new.areas.loc[name].tolist() == pytest.approx(areas, rel=0.005)  # three digits
    assert new.areas.loc[[f"{fused}a", f"{fused}b"]].sum().tolist() == pytest.approx(
        old.areas.loc[fused].tolist(), rel=1e-3
    )
    assert new.features.loc[[caffeine, f"{fused}b"], "keep"].tolist() == [False, True]
    assert "5 features were corrected" in (out / "report.html").read_text()
    user.open(SINGLE)
    assert page.inner_text("#saved") == "7 corrections saved and applied."
    assert user.areas == shown[single]
