"""The viewer in headless Chromium, as the editor, a comparison and a notebook use it."""

from __future__ import annotations

import numpy as np
import pytest
from browser import drawn_parts, in_viewer, opened, picture_of

from loadpath import Design, X, check
from loadpath.output.report.notebook import html_of
from loadpath.output.report.page import page, write_page
from loadpath.output.report.scene import scene_of
from loadpath.output.report.viewer import viewer_block

NAME = "<b>arm</b>"


def arm(depth: int, length: int = 1000) -> Design:
    design = Design("arm", self_weight=False)
    member = design.member(NAME, f"FLAT {depth}x40", "S235", start=(0, 0, 0), along=X, length=length)
    design.fix(member.start)
    design.load(member.end, force=(0, 0, -500), case="lift")
    return design


def on_screen(page, point) -> tuple[float, float]:
    pixel = in_viewer(page, f"viewer.project({list(point)})")
    return pixel["clientX"], pixel["clientY"]


def set_scene(page, shown) -> None:
    page.evaluate("scene => document.getElementById('model').viewer.setScene(scene)", shown and scene_of(shown))


# One test, so that tests run side by side start one browser between them.
@pytest.mark.slow
def test_the_viewer_overlays_picks_drags_and_runs_in_a_notebook(tmp_path):
    block = viewer_block(scene_of(arm(120)), overlay=scene_of(check(arm(60))), names=("old", "new"), changed=[NAME])
    write_page(tmp_path / "both.html", page("both", [block], []))
    with opened(tmp_path / "both.html", width=900, height=700) as seen:
        _both_designs_are_in_one_view(seen.page)
        _a_point_is_picked_where_it_is_projected(seen.page)
        _a_new_scene_keeps_the_camera_and_the_view(seen.page)
        _a_drag_moves_a_marker_or_else_the_camera(seen.page)
        _a_notebook_s_frame_draws_the_design(seen.page, tmp_path)
        assert seen.errors == [] and seen.requests == []


def _both_designs_are_in_one_view(page):
    def colour_at(height):
        pixel = in_viewer(page, f"viewer.project([400, 0, {height}])")
        return picture_of(page)[round(pixel["y"]), round(pixel["x"])]

    page.click("text=Front")
    red, green, blue = colour_at(0)
    assert red > green > blue  # the new bar, in amber
    red, green, blue = colour_at(45)
    assert red > blue > green > 0.6  # the old bar's ghost, where it alone reaches
    page.select_option("[name=design]", "new")
    assert colour_at(45).min() == 1


def _a_point_is_picked_where_it_is_projected(page):
    page.click("text=Iso")
    in_viewer(page, "viewer.setGrid({ origin: [0, 0, -100] })")
    x, y = on_screen(page, (300, 5, 30))
    hit = in_viewer(page, f"viewer.pick({x}, {y})")
    assert (hit["part"], hit["point"]) == (NAME, pytest.approx([300, 5, 30], abs=0.01))
    assert (hit["distance"], *hit["onAxis"]) == pytest.approx((300, 300, 0, 0), abs=0.01)
    page.mouse.move(x, y)
    assert page.inner_text(".lp-tip").startswith(f"{NAME}, FLAT 60x40")
    beside = in_viewer(page, "viewer.pick({}, {})".format(*on_screen(page, (200, -150, -100))))
    assert (beside["part"], beside["onPlane"]) == (None, pytest.approx([200, -150, -100], abs=0.01))


def _a_new_scene_keeps_the_camera_and_the_view(page):
    before = on_screen(page, (100, 200, 300))
    page.select_option("[name=view]", index=1)
    for shown in (None, arm(60), check(arm(80, length=2000))):
        set_scene(page, shown)
    assert on_screen(page, (100, 200, 300)) == pytest.approx(before)
    assert in_viewer(page, "viewer.shown.most") == pytest.approx(
        500 * 2000**3 / (3 * 210e3 * 40 * 80**3 / 12), rel=0.01
    )


def _a_drag_moves_a_marker_or_else_the_camera(page):
    def drag(start, end):
        page.mouse.move(*start)
        page.mouse.down()
        page.mouse.move(*end, steps=2)
        page.mouse.up()

    move = "(hit) => viewer.setMarkers([{ id: 'node', at: hit.onPlane }])"
    in_viewer(page, f"void viewer.on('dragstart', (hit) => hit.marker === 'node').on('drag', {move})")
    in_viewer(page, "viewer.setMarkers([{ id: 'node', at: [200, -150, -100] }])")
    facing = in_viewer(page, "viewer.direction")
    start, end = on_screen(page, (200, -150, -100)), on_screen(page, (600, 100, -100))
    drag(start, end)
    assert in_viewer(page, "viewer.markers[0].at") == pytest.approx([600, 100, -100], abs=5)
    assert in_viewer(page, "viewer.direction") == facing
    drag(start, np.add(start, (80, 0)).tolist())
    turned = in_viewer(page, "viewer.direction")
    assert turned[2] == pytest.approx(facing[2]) and abs(turned[0] - facing[0]) > 0.3


def _a_notebook_s_frame_draws_the_design(page, folder):
    output = folder / "both.html"
    output.write_text(f'<meta charset="utf-8">{html_of(check(arm(60)))}', encoding="utf-8")
    page.reload()
    frame = page.query_selector("iframe").content_frame()
    frame.wait_for_selector(".lp-drawn")
    assert np.ptp(drawn_parts(frame)[NAME], axis=0) == pytest.approx([1000, 40, 60])
    assert frame.text_content(".lp-callout").startswith(f"stress: {NAME}")
