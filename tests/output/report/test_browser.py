"""A report in headless Chromium."""

from __future__ import annotations

import io

import numpy as np
import pytest
from browser import drawn_parts, in_viewer, opened, picture_of
from pypdf import PdfReader
from reports import ARM, LENGTH, LIFT, SAG, TROLLEY, checked_jib, searched, verified

from loadpath.output.report.design import write_report


def red_pixels(seen) -> np.ndarray:
    """Rows and columns where the failing arm is."""
    return red_in(picture_of(seen.page))


def red_in(image: np.ndarray) -> np.ndarray:
    return np.argwhere((image[:, :, 0] > 0.45) & (image[:, :, 1:3].max(axis=2) < 0.25))


def show(seen, title: str) -> None:
    titles = seen.page.locator("[name=view] option").all_text_contents()
    seen.page.select_option("[name=view]", index=next(i for i, text in enumerate(titles) if text.startswith(title)))


# One test, so that tests run side by side start one browser between them.
@pytest.mark.slow
def test_the_report_works_offline_in_a_browser(tmp_path):
    write_report(tmp_path / "report.html", checked_jib(), verification=verified(2.5), search=searched())
    with opened(tmp_path / "report.html") as seen:
        _names_are_text(seen)
        _every_printed_page_is_marked_and_the_first_has_the_machine(seen)
        _sliders_move_the_model(seen)
        _solved_shapes_are_drawn_in_their_pose(seen)
        _a_check_marks_its_part_and_its_place(seen)
        _it_reads_and_scrolls_on_a_phone(seen)
        assert seen.errors == [] and seen.requests == []


def _names_are_text(seen):
    page = seen.page
    assert page.title() == page.inner_text("h1") == "</title></script>jib"
    assert ARM in page.inner_text("#design") and TROLLEY in page.inner_text("#design")
    assert f"{ARM}: 100 %" in page.locator("#deflection-shares .ytick").all_text_contents()
    caption = page.inner_text(".lp-caption")
    assert LIFT in caption and "<u>reach</u> 1000 mm, slew 90°" in caption
    assert page.locator("main u, main em, #warnings img").count() == 0


def _sliders_move_the_model(seen):
    before = red_pixels(seen)
    assert len(before) > 1000 and drawn_parts(seen.page)[TROLLEY][:, 1].max() == pytest.approx(LENGTH + 2)
    reach, slew = seen.page.locator("input.lp-axis").all()
    reach.fill("250")
    slew.fill("30")
    out = 250 * np.array([np.sqrt(3) / 2, 1 / 2])
    assert drawn_parts(seen.page)[TROLLEY].mean(axis=0) == pytest.approx((*out, 23), abs=1e-3)
    assert in_viewer(seen.page, "viewer.arrows[0].at") == pytest.approx((*out, 0), abs=1e-3)
    after = red_pixels(seen)
    assert len(after) > 500 and np.abs(after.mean(axis=0) - before.mean(axis=0)).max() > 20


def _solved_shapes_are_drawn_in_their_pose(seen):
    page = seen.page
    show(seen, f"Deflected shape: {LIFT}")
    assert in_viewer(page, "viewer.shown.most") == pytest.approx(SAG, rel=0.01)
    assert "about 1.49 mm" in page.inner_text(".lp-key")
    times = float(page.inner_text("label:has([name=magnify]) output").split()[1])
    assert drawn_parts(page)[ARM][:, 2].min() == pytest.approx(-20 - times * SAG, rel=0.01)

    show(seen, "Buckling mode: 1")
    buckled = drawn_parts(page)[ARM]
    assert np.abs(buckled[:, 0]).max() > 50 and np.abs(buckled[:, 2]).max() < 26  # about its weak axis

    show(seen, "Vibration mode: 1")
    shape = "String(document.getElementById('model').viewer.shown.surfaces[0].drawn)"
    page.wait_for_function(f"first => {shape} !== first", arg=page.evaluate(shape))
    page.uncheck("[name=animate]")
    still = drawn_parts(page)[ARM]
    page.wait_for_timeout(200)
    assert (drawn_parts(page)[ARM] == still).all()

    show(seen, "Solid elements: von Mises")
    assert in_viewer(page, "[...viewer.shown.stress]") == [19, 19, 0, 0] and "19 MPa" in page.inner_text(".lp-key")
    page.locator("input.lp-axis").first.press("Home")
    assert "Utilisation" in page.inner_text(".lp-key")


def _every_printed_page_is_marked_and_the_first_has_the_machine(seen):
    on_screen = len(red_pixels(seen))
    pages = PdfReader(io.BytesIO(seen.page.pdf(format="A4"))).pages
    texts = [page.extract_text() for page in pages]
    assert len(pages) > 1 and all("FAILS ITS CHECKS" in text for text in texts)
    assert "Checked by" in texts[-1] and "FAILS 1 of 4 checks" in texts[-1]
    view = max((embedded.image for embedded in pages[0].images), key=lambda image: image.width * image.height)
    box = seen.page.locator(".lp-stage").bounding_box()
    printed = len(red_in(np.asarray(view.convert("RGB")) / 255)) / (view.width * view.height)
    assert on_screen > 1000 and printed == pytest.approx(on_screen / (box["width"] * box["height"]), rel=0.3)


def _a_check_marks_its_part_and_its_place(seen):
    page = seen.page
    page.locator(".ranking a", has_text="stress:").dispatch_event("click")
    faded = "[...viewer.machine.parts.values()].filter(part => part.surface.faces.material.opacity < 1)"
    assert in_viewer(page, f"{faded}.map(part => part.name)") == [TROLLEY]
    assert page.text_content(".lp-callout").startswith(f"stress: {ARM}") and page.locator(".lp-outline").count() == 1
    assert "1000 mm, slew 90°" in page.inner_text(".lp-caption")  # the check's own pose
    root = in_viewer(page, "viewer.project([0, 0, 0])")  # where a cantilever's stress is highest
    dot = [float(page.get_attribute(".lp-stage circle", name)) for name in ("cx", "cy")]
    assert dot == pytest.approx([root["x"], root["y"]], abs=0.01)


def _it_reads_and_scrolls_on_a_phone(seen):
    page = seen.page
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("() => document.querySelector('#diagrams .plot').layout.grid.columns === 2")
    seen.settle()
    edges = "[...document.querySelectorAll('td, .plot svg, .lp-stage text')].map(e => e.getBoundingClientRect().right)"
    assert page.evaluate(f"() => Math.max(...{edges})") <= 390

    screen = page.context.new_cdp_session(page)
    screen.send("Emulation.setTouchEmulationEnabled", {"enabled": True, "maxTouchPoints": 2})

    def touch(selector, *paths):
        """Each finger goes from one point to another, measured from the middle of the element."""
        page.locator(selector).first.evaluate("element => element.scrollIntoView({block: 'center'})")
        before = page.evaluate("() => scrollY")
        for kind, share in (("touchStart", 0), ("touchMove", 0.5), ("touchMove", 1)):
            places = [np.add((195, 400), start) + share * np.subtract(end, start) for start, end in paths]
            fingers = [{"id": finger, "x": x, "y": y} for finger, (x, y) in enumerate(np.array(places).tolist())]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        return before

    span = "document.getElementById('model').viewer.stage.span"
    wide = page.evaluate(span)
    touch(".lp-stage", ((-40, 0), (-100, 0)), ((40, 0), (100, 0)))
    page.wait_for_function(f"() => Math.abs({span} - {0.4 * wide}) < {0.01 * wide}")  # as the fingers parted
    for chart in (".lp-stage", "#search .plot"):
        page.wait_for_function(f"() => scrollY > {touch(chart, ((0, 50), (0, -70))) + 50}")
