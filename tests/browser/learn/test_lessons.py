"""The lessons on a server with no real data. tests/app/learn/test_lesson_claims.py checks what they say."""

import re
import shutil

import numpy as np
import pytest
from playwright.sync_api import expect

from pmlr_app.learn.settings import LessonSettings
from pmlr_core.display.teaching.plane import plane_axes
from tests.app.learn.lesson_steps import COURSE, instructions_in, scene
from tests.app.learn.test_lesson_mistakes import GOOD
from tests.app.learn.test_lessons import FIRST_RELEASE
from tests.browser.test_layout import FAULTS
from tests.support import Server

PROJECTOR, PHONE = {"width": 1280, "height": 720}, {"width": 390, "height": 844}
OVERFLOW = """() => Math.max(...[document.documentElement, ...document.querySelectorAll("article")].map(
    (part) => part.scrollHeight - part.clientHeight
))"""
STAGE = "(await import('./assets/learn/main.js')).stages[0]"
# The pixel of the picture that is nearest to a handle.
HANDLE = f"""async (index) => {{
    const {{sketch, surface}} = {STAGE}, box = surface.getBoundingClientRect()
    let best = [Infinity]
    for (let x = 0; x < box.width; x += 3) for (let y = 0; y < box.height; y += 3) {{
        const distance = sketch.handles[index].distance([x, y])
        if (distance < best[0]) best = [distance, box.x + x, box.y + Math.max(y, 5)]
    }}
    return best.slice(1)
}}"""
COUNT_MESSAGES = """() => {
    const send = WebSocket.prototype.send
    window.sent = 0
    WebSocket.prototype.send = function (part) { sent++; send.call(this, part) }
}"""


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    return tmp_path_factory.mktemp("own")


@pytest.fixture(scope="module")
def learn(tmp_path_factory, own):
    shutil.copy(FIRST_RELEASE / "3-the-paradox.md", own / "20-old.md")
    with Server("--data-dir", tmp_path_factory.mktemp("empty"), "--lessons-dir", own) as server:
        yield server.url + "learn"
        assert "Traceback" not in server.log, server.log


def check_layout(tab, where):
    assert tab.page.evaluate(OVERFLOW) <= 0, where
    assert not tab.page.evaluate(FAULTS), where
    assert not tab.page.locator(".katex-error, .message:visible").count(), where


def values_of(texts):
    """A link spells a value in its own way, as "400 Mpc" for "400"."""
    return {name: LessonSettings.fields()[name].parse(text) for name, text in texts.items()}


def walk_step(tab, step):
    page = tab.page
    expect(page.locator("h1")).to_have_text(step.title)
    tab.wait()
    assert page.locator("#answer").is_hidden()
    covered = [tab.card(name).locator("figcaption") for name in step.covered]
    assert not any(part.is_visible() for part in covered)
    with tab.answered():
        page.locator("[data-option]").nth(step.right[0] - 1 if step.right else 0).press("Enter")
    assert page.locator("#outcome").inner_text() == ("Correct." if step.right or step.judge else "")
    assert all(part.is_visible() for part in covered)
    check_layout(tab, step.title)

    for place, settings in enumerate(instructions_in(step.text + step.answer)):
        before = tab.pictures()
        with tab.answered():
            page.locator("[data-show]").nth(place).press("Enter")
        assert values_of({name: tab.settings[name] for name in settings}) == values_of(settings), step.title
        assert tab.changed_since(before), step.title
        check_layout(tab, step.title)
    assert not any(raw in page.locator("article").inner_text() for raw in ("$", "{{", "…", "](", "nan°"))
    page.set_viewport_size(PHONE)
    tab.settle()
    assert not page.evaluate(FAULTS), step.title
    page.set_viewport_size(PROJECTOR)


def test_walk_the_course_by_keyboard(learn, new_tab):
    tab = new_tab(learn, size=(1280, 720), reduced_motion="reduce")
    check_layout(tab, "index")
    tab.page.get_by_role("link", name="Start").press("Enter")
    for lesson in COURSE.lessons.values():
        for step in lesson.steps:
            walk_step(tab, step)
            tab.page.locator("[rel=next]").press("Enter")
        expect(tab.page.locator("h1")).to_have_text("Recap")
        assert tab.page.evaluate(OVERFLOW) <= 0
        tab.page.locator("[rel=next]").press("Enter")

    expect(tab.page.locator("h1")).to_have_text("Two detectors, almost alike")  # the lecturer's own
    tab.page.goto(learn)
    done = [f"{len(lesson.steps)} of {len(lesson.steps)} done" for lesson in COURSE.lessons.values()]
    expect(tab.page.locator(".count")).to_have_text([*done, ""])
    assert "lesson=20-old" in tab.page.get_by_role("link", name="Continue").get_attribute("href")
    tab.press("Forget my progress")
    expect(tab.page.locator(".done")).to_have_count(0)


@pytest.mark.parametrize(
    ("link", "handle", "setting"),
    [
        ("lesson=1&step=3", 1, "misalignment"),
        ("lesson=2&step=1", 0, "phi"),
        ("lesson=4&step=4", 1, "x3"),
        ("lesson=9&step=2", 0, "threshold"),
    ],
)
def test_a_picture_plays_pauses_and_is_dragged_with_no_word_to_the_server(
    learn, new_tab, link, handle, setting
):
    tab = new_tab(f"{learn}?{link}", size=(1280, 720))
    page = tab.page
    page.evaluate(COUNT_MESSAGES)
    start = tab.pictures()
    page.wait_for_function(f"async () => {STAGE}.moment.seconds > 0")
    page.wait_for_timeout(800)
    page.locator(".canvas").press("Space")
    tab.settle()
    paused = tab.pictures()
    page.wait_for_timeout(200)
    assert start != paused == tab.pictures()

    x, y = page.evaluate(HANDLE, handle)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 50, y + 30, steps=5)
    tab.settle()
    assert tab.pictures() != paused and page.evaluate("sent") == 0
    before = tab.settings[setting]
    with tab.answered():
        page.mouse.up()
    assert tab.settings[setting] != before


def test_the_plane_stands_still_if_asked_turns_saves_and_draws_the_cores_fit(learn, new_tab):
    tab = new_tab(f"{learn}?lesson=4&step=4&enlarge=plane&present=1", reduced_motion="reduce")
    still = tab.pictures()
    tab.page.wait_for_timeout(200)
    assert tab.pictures() == still and not tab.page.evaluate(FAULTS)
    tab.page.locator(".canvas").press("ArrowLeft")
    tab.settle()
    assert tab.pictures() != still
    tab.page.keyboard.press("p")
    assert "PMLR&#39;s fit" in tab.download("Save as SVG").path().read_text().replace("'", "&#39;")

    rng = np.random.default_rng(0)
    samples = rng.uniform(-4, 4, (50, 3))
    scenes = [scene("4.4", x1=a, x2=b, x3=c, penalty=10 ** rng.uniform(-3, 1)) for a, b, c in samples]
    axes = np.array(plane_axes(scenes[0].trio_variability))
    drawn = tab.page.evaluate(
        """async (cases) => {
            const {fitOf} = await import("./assets/learn/plane.js")
            return cases.map(([point, penalty]) => fitOf(pmlr.cards.get("plane").data, point, penalty))
        }""",
        [[(axes @ at.trio_sample).tolist(), at.penalty] for at in scenes],
    )
    np.testing.assert_allclose(drawn, [axes @ at.trio_solution("pmlr") for at in scenes], atol=0.05)


def test_show_me_walks_the_slider_a_term_opens_and_a_wrong_pick_is_told(learn, new_tab):
    tab = new_tab(f"{learn}?lesson=0&step=4")
    tab.page.get_by_role("link", name="SNR", exact=True).press("Enter")
    expect(tab.page.locator(":popover-open")).to_contain_text("The length of the signal")
    tab.page.keyboard.press("Escape")
    tab.press("It stays")
    expect(tab.page.locator("#outcome")).to_have_text("Not quite.")
    answers = tab.page.evaluate("pmlr.frames")
    tab.press("Show me")
    tab.wait_for(scale=2)
    assert tab.page.evaluate("pmlr.frames") > answers + 2
    assert tab.download("Save as WAV: Burst alone").path().read_bytes().startswith(b"RIFF")


def test_a_file_of_the_first_release_drags_links_and_resets(learn, new_tab):
    tab = new_tab(f"{learn}?lesson=20&step=3&penalty=0.0001")
    tab.page.mouse.move(*tab.point("sample_plane", 2, -1))
    tab.page.mouse.down()
    tab.page.mouse.move(*tab.point("sample_plane", -1, 3), steps=10)
    tab.page.mouse.up()
    tab.wait_for(x1=-1, x2=3)
    for one in tab, new_tab(tab.page.url):
        expect(one.page.locator("article")).to_contain_text("SL fits (−1.00, 3.00)")
    tab.press("Reset this step")
    tab.wait_for(x1=2, penalty=0, step=3)


def test_the_sheets_and_an_unknown_lesson(learn, new_tab):
    tab = new_tab(f"{learn}?lesson=<x>")
    expect(tab.page.locator("#notice")).to_contain_text('no lesson "<x>"')
    tab.page.get_by_role("link", name="Worksheet").click()
    sheet = tab.page.locator(".sheet")
    expect(sheet).to_contain_text("Where does SL's fit go?")
    assert "☑" not in sheet.inner_text() and "two-detector paradox" not in sheet.inner_text()
    tab.page.goto(f"{learn}?sheet=answers")
    for words in "☑ It jumps onto the data", "SL now fits (0.50, 0.50)", "A class of 90 minutes":
        expect(sheet).to_contain_text(words)
    expect(tab.page.locator("output:empty")).to_have_count(0)
    tab.page.emulate_media(media="print")
    expect(tab.page.locator("header")).to_be_hidden()


def test_the_index_lists_mistakes_and_what_katex_refuses(learn, own, new_tab):
    files = {
        own / "30-slips.md": GOOD.replace("frac", "frak{a}\\Gama").replace("colour:", "color:"),
        own / "31-faults.md": GOOD.replace("polar", "<b>polar"),
    }
    try:
        for path, text in files.items():
            path.write_text(text)
        tab = new_tab(f"{learn}?lesson=31")
    finally:
        for path in files:
            path.unlink()
    expect(tab.page.locator("#notice")).to_contain_text('The lesson "31" is left out')
    expect(tab.page.locator("#mistakes :is(h2, li):visible")).to_have_text(
        [
            "30-slips.md opens, with warnings",
            re.compile(r"Warning on line 16: .* Undefined control sequence: \\Gama"),
            re.compile('Warning on line 27: "color:"'),
            "31-faults.md is left out",
            'Fault on line 10: There is no figure "<b>polar". Did you mean "polar"?',
        ]
    )
