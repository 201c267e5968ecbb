import pytest
from playwright.sync_api import expect

from pmlr_app import lessons
from pmlr_app.settings import fields
from pmlr_app.settings.lessons import LessonSettings

COURSE = lessons.read_all(None).lessons


def use(tab, name):
    field, control = LessonSettings.fields()[name], tab.control(name)
    with tab.answered():
        if isinstance(field, fields.Several):
            control.get_by_role("button", name="K1").click()
        elif isinstance(field, fields.Choice):
            control.locator("select").select_option(label=list(field.options.values())[2])
        elif isinstance(field, fields.Switch):
            control.locator("input").click()
        elif field.stops:
            at = min(range(len(field.stops)), key=lambda k: abs(field.stops[k] - float(tab.settings[name])))
            control.locator("input").fill(str(field.stops[(at + len(field.stops) // 3) % len(field.stops)]))
            tab.page.keyboard.press("Enter")
        else:
            tab.press("Draw new noise")


@pytest.mark.parametrize("name", COURSE)
def test_walk_the_lesson(visit, name):
    tab = visit("learn", size=(1280, 720))
    tab.page.get_by_role("link", name=COURSE[name].title).first.click()
    for step in COURSE[name].steps:
        expect(tab.page.locator("h1")).to_have_text(step.title)
        tab.wait()
        expect(tab.page.locator("#answer")).to_be_hidden()
        with tab.answered():
            tab.page.locator("[data-option]").nth(step.right[0] - 1 if step.right else 0).click()
        expect(tab.page.locator("#answer")).to_be_visible()
        expect(tab.page.locator("#verdict")).to_have_text("Yes." if step.right else "")
        for control in step.controls:
            before = tab.pictures()
            use(tab, control)
            assert tab.changed_since(before), (step.title, control)
        text = tab.page.locator("article").inner_text()
        assert not any(raw in text for raw in ("$", "\\", "{{", "…", "nan°")), text
        assert not tab.page.locator(".katex-error, .message:visible").count()
        tab.page.locator("[rel=next]").click()


def test_dragging_the_data_point_and_linking_to_the_result(visit, new_tab):
    tab = visit("learn?lesson=3&step=3&penalty=0.0001")
    tab.page.mouse.move(*tab.point("sample_plane", 2, -1))
    tab.page.mouse.down()
    tab.page.mouse.move(*tab.point("sample_plane", -1, 3), steps=10)
    tab.page.mouse.up()
    tab.wait_for(x1=-1, x2=3)
    expect(tab.page.locator("article")).to_contain_text("SL fits (−1.00, 3.00)")
    assert (
        new_tab(tab.page.url).page.locator("article").inner_text() == tab.page.locator("article").inner_text()
    )
    tab.press("Reset this step")
    tab.wait_for(x1=2, penalty=0, step=3)


def test_an_unknown_lesson_shows_the_index(visit):
    tab = visit("learn?lesson=<x>")
    expect(tab.page.locator("#notice")).to_contain_text('no lesson "<x>"')
    expect(tab.page.locator(".course li")).to_have_count(8)
