"""The HTML report in Chromium."""

import pytest

from tests.support.browser import DESKTOP, PHONE, visit


@pytest.mark.parametrize("size", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_it_loads_alone_fits_the_screen_and_works_by_keyboard(chromium, june, size):
    with visit(chromium, june.html, size) as seen:
        page = seen.page
        assert not seen.scrolls_sideways
        assert page.locator(".headline").first.bounding_box()["y"] < size[1] / 2
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0 && !!image.alt)") == [True] * 16
        assert page.evaluate("[...document.links].every(link => document.querySelector(link.hash))")

        page.keyboard.press("Tab")
        assert page.locator(":focus").get_attribute("aria-label").startswith("By block")
        assert page.evaluate("getComputedStyle(document.activeElement).outlineStyle") == "solid"
        if size == PHONE:
            page.keyboard.press("ArrowRight")
            page.wait_for_function("() => document.activeElement.scrollLeft > 0")
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        assert page.locator(":target h2").inner_text() == "1. All blocks"

        statuses = page.evaluate(
            "[...document.querySelectorAll('.status')].map(one => [one.classList[1], one.innerText])"
        )
    assert (seen.errors, seen.requests) == ([], [])
    marks = {tone: text[0] for tone, text in statuses}
    assert len(set(marks.values())) == len(marks) == 4
    assert len({text[2:] for _, text in statuses}) == len({tuple(status) for status in statuses})
    assert all(text[2].isalpha() for _, text in statuses)
