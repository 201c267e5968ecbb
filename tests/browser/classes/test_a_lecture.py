"""One lecture, with a lecturer and three students. Each step goes on from where the last one ended."""

import csv
import re
from collections import Counter
from contextlib import ExitStack

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.tab import Tab
from tests.support import Server

LAPTOP = {"size": (1100, 700)}
PHONE = {"size": (390, 760), "has_touch": True, "is_mobile": True}
NAME = "=Ann <b>Lee</b>"
QUESTION = "<img src=x onerror=alert(1)> costs $5, or $6?"
ANSWER = "Those parts start ahead"
# What a browser logs while its server is down.
_WHILE_DOWN = re.compile(r"ERR_CONNECTION|ERR_EMPTY_RESPONSE|WebSocket connection")


class Lecture(ExitStack):
    def __init__(self, browser, *arguments):
        super().__init__()
        self._browser = browser
        self._arguments = arguments
        self.tabs = []
        self.server = self.enter_context(Server(*arguments))

    def open(self, path, **options):
        self.tabs.append(tab := Tab(self._browser, self.server.url + path, wait=False, **options))
        self.callback(tab.page.context.close)
        return tab

    def kill_and_restart(self):
        assert "Traceback" not in self.server.log, self.server.log
        self.server.process.kill()
        self.server.process.wait()
        self.server = self.enter_context(Server(*self._arguments, port=self.server.port))

    def lead_to(self, path):
        self.lecturer.page.goto(self.server.url + path)
        self.lecturer.wait()

    def followers_see(self, **settings):
        for student in self.students:
            sees(student, **settings)

    def vote(self, *choices):
        for student, choice in zip(self.students, choices, strict=True):
            student.page.locator(f'[data-choice="{choice}"]').click()
            expect(student.page.locator("#vote-status")).to_contain_text("Your answer is in")
        expect(self.lecturer.page.locator("#vote-status")).to_contain_text("3 of 3 answered")


@pytest.fixture
def lecture(browser, practice_dir, tmp_path):
    with Lecture(browser, "--data-dir", practice_dir, "--state-dir", tmp_path) as running:
        yield running


def mirror(student):
    return student.page.frame_locator("#mirror iframe:not(.loading)")


def sees(student, **settings):
    """On the page of their own, or in the mirror."""
    student.page.wait_for_function(
        "(wanted) => Object.entries(wanted).every(([k, v]) => new URLSearchParams(window.pmlr?.query ?? '').get(k) == v)",
        arg={name: str(value) for name, value in settings.items()},
    )


def counts(tab):
    return tab.page.locator("#vote .count")


def join(lecture):
    lecturer = lecture.lecturer = lecture.open("class", size=(1280, 720))
    lecturer.press("Start a class")
    lecture.code = lecturer.page.locator("[data-class-code]").inner_text()
    lecture.students = []
    for device in LAPTOP, LAPTOP, PHONE:
        lecture.students.append(student := lecture.open(f"join/{lecture.code}", **device))
        expect(student.page.locator("#class-name")).to_have_text(f"Student {len(lecture.students)}")
    lecture.ann, lecture.bob, lecture.phone = lecture.students
    expect(lecturer.page.locator("#class-here")).to_have_text("3 here")

    lecture.ann.press("Student 1")
    lecture.ann.page.get_by_label("Your name, which").fill(NAME)
    lecture.ann.press("Save")
    expect(lecture.ann.page.locator("#class-name")).to_have_text(NAME)


def hand_in_a_mystery(lecture):
    lecturer, phone = lecture.lecturer, lecture.phone
    lecturer.page.get_by_role("link", name="Set homework").click()
    lecturer.page.get_by_label("Mysteries").fill("1")
    lecturer.press("Set homework")
    phone.page.get_by_role("link", name="Homework 0/1").tap()
    phone.page.get_by_role("link", name="Mystery 1").tap()
    phone.wait()
    expect(phone.page.locator("main figure:visible")).to_have_count(4)
    delays = phone.card("lined_up").locator(".caption").inner_text()
    phone.card("pointing").locator("canvas").tap()
    expect(phone.card("lined_up").locator(".caption")).not_to_have_text(delays)
    assert phone.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    phone.page.get_by_label("A wave", exact=True).check()
    phone.press("Hand in")
    # A set of one mystery is always a wave.
    expect(phone.page.locator("#marking")).to_contain_text(
        re.compile(r"was right\. Your position was .*° off")
    )
    expect(phone.card("adaptive").locator(".legend")).to_contain_text("your position")
    phone.page.get_by_role("link", name="Follow the lecturer").tap()


def follow_across_pages(lecture):
    lecturer = lecture.lecturer
    lecture.lead_to("study?trials=10&statistics=sl&scale=5")
    lecture.followers_see(trials=10, statistics="sl")
    lecturer.page.get_by_role("link", name="Events", exact=True).click()
    for student in lecture.students:
        expect(mirror(student).locator("#sentence")).to_contain_text("wave")

    lecturer.page.get_by_role("link", name="Explore", exact=True).click()
    lecture.followers_see(turned=1)
    lecturer.wait()
    lecturer.type("penalty", 5)
    lecturer.press("Enlarge", lecturer.card("pmlr"))
    lecturer.press("Globe", lecturer.card("pmlr"))
    lecture.followers_see(penalty=5)
    caption = lecturer.card("pmlr").locator(".caption").inner_text()
    for student in lecture.students:
        enlarged = mirror(student).locator('.enlarged[data-plot="pmlr"]')
        expect(enlarged.locator(".caption")).to_have_text(caption)
        student.page.wait_for_function("pmlr.cards.get('pmlr').camera?.isGlobe")
        expect(mirror(student).get_by_role("textbox", name="Penalty alpha")).to_have_value("5")


def wander_and_return(lecture):
    bob = lecture.bob
    mirror(bob).get_by_role("slider", name="Signal scale G").press("Home")
    bob.page.wait_for_url(re.compile(r"/\?.*penalty=5.*enlarge=pmlr"))
    bob.page.wait_for_function("window.pmlr?.query && !pmlr.query.includes('scale=5&')")
    lecture.lecturer.type("penalty", 7)
    sees(lecture.ann, penalty=7, scale=5)
    assert bob.settings["penalty"] == "5"
    bob.page.get_by_role("link", name="Follow the lecturer").click()
    sees(bob, penalty=7, scale=5)


def point_at_the_source(lecture):
    lecturer = lecture.lecturer
    lecturer.press("Point at the source")
    for student in lecture.students:
        card = mirror(student).locator('[data-plot="pmlr"]')
        expect(card.locator(".legend")).not_to_contain_text("source")
        canvas = card.locator("canvas")
        canvas.tap() if student is lecture.phone else canvas.click()
        expect(card.locator(".legend")).to_contain_text("you")
    lecturer.press("Reveal")
    expect(lecturer.card("pmlr").locator(".legend")).to_contain_text(re.compile(r"source.*the class \(3\)"))
    lecturer.press("Done")


def keep_uploads_to_herself(lecture):
    curve = "".join(f"{frequency} 1e-23\n" for frequency in range(5, 2100, 5)).encode()
    lecture.lecturer.upload("spectra", {"name": "asd.txt", "mimeType": "text/plain", "buffer": curve})
    expect(lecture.phone.page.locator("#class-note")).to_contain_text("uploaded files")


def vote_twice(lecture):
    lecturer = lecture.lecturer
    lecture.lead_to("learn?lesson=5&step=4")
    lecture.followers_see(step=4)
    expect(lecture.phone.page.locator("#class-note")).to_be_hidden()
    lecturer.press("Ask")
    lecture.vote(2, 2, 1)
    expect(counts(lecturer)).to_have_count(0)
    lecturer.press("Ask again")
    for student in lecture.students:
        expect(student.page.locator("#vote-status")).to_contain_text("Second vote")
    lecture.vote(1, 2, 1)
    lecturer.press("Show votes")
    for tab in lecturer, lecture.phone:
        expect(counts(tab)).to_have_text(["1", "2", "2", "1"])

    expect(mirror(lecture.phone).locator("#answer")).not_to_contain_text(ANSWER)
    assert lecture.phone.page.evaluate("pmlr.cards.get('pmlr').data") is None
    lecturer.press("Reveal")
    expect(mirror(lecture.phone).locator("#answer")).to_contain_text(ANSWER)
    expect(mirror(lecture.phone).locator('[data-plot="pmlr"] canvas')).to_be_visible()
    expect(lecture.phone.page.locator("#vote-status")).to_have_text("Correct.")
    expect(lecture.bob.page.locator("#vote-status")).to_contain_text("Not quite")
    assert lecture.phone.page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def dots(tab, name):
    """Once they have landed."""
    overlay = f"pmlr.cards.get('{name}').overlays.get('pool')"
    tab.page.wait_for_function(f"{overlay}?.points.length == 3 && {overlay}.sizes.every(Number.isInteger)")
    return tab.page.evaluate(f"{overlay}.points")


def pool_an_experiment(lecture):
    lecturer = lecture.lecturer
    lecturer.press("Done")
    lecture.lead_to("learn?lesson=7&step=4")
    lecturer.press("Pool")
    for student in lecture.students:
        student.press("Map the burst in my own noise")
        expect(student.page.locator("[data-own-map=pmlr]")).to_contain_text(re.compile(r"PMLR is .*° off"))
    unpenalised = dots(lecturer, "sl")
    assert dots(lecturer, "pmlr") == unpenalised and len(set(map(tuple, unpenalised))) == 3

    lecturer.type("penalty", 1500)
    for tab in lecturer, lecture.phone:
        expect(tab.page.locator("#pool-about")).to_contain_text("penalty 1500")
    has_moved = "(before) => String(pmlr.cards.get('pmlr').overlays.get('pool').points) != String(before)"
    lecturer.page.wait_for_function(has_moved, arg=unpenalised)
    np.testing.assert_allclose(dots(lecturer, "sl"), unpenalised)
    expect(mirror(lecture.phone).locator('[data-plot="sl"] .legend')).to_contain_text("of 3 within 8°")
    lecturer.page.get_by_text("Our own Fig. 6").click()
    for tab, part in (lecturer, "#pool-curve"), (lecture.phone, "#pool-maps"):
        expect(tab.page.locator(f"{part}:not(.behind)")).to_be_visible()
        is_painted = "(it) => it.getContext('2d').getImageData(0, 0, it.width, it.height).data.some(Boolean)"
        assert tab.page.locator(f"{part} canvas").last.evaluate(is_painted)
    lecture.shares = lecturer.page.locator("#pool [data-share]").all_inner_texts()


def ask_a_typed_question(lecture):
    lecturer = lecture.lecturer
    lecturer.press("Type a question")
    lecturer.page.get_by_label("Question", exact=True).fill(QUESTION)
    lecturer.page.get_by_label("Options, one on each line").fill("<b>Yes</b>\nNo")
    lecturer.press("Ask the class")
    for student in lecture.students:
        expect(student.page.locator("#vote-question")).to_have_text(QUESTION)
        expect(student.page.locator("[data-choice]")).to_have_text(["<b>Yes</b>", "No"])
    lecture.vote(1, 1, 2)


def kill_the_server(lecture):
    lecturer = lecture.lecturer
    with lecturer.page.expect_event("load", timeout=120_000):
        lecture.kill_and_restart()
    lecturer.wait()


def find_everything_again(lecture):
    lecturer = lecture.lecturer
    lecture.ann.page.reload()
    expect(lecture.ann.page.locator("#class-name")).to_have_text(NAME)
    expect(lecture.ann.page.locator('[data-choice="1"]')).to_have_attribute("aria-pressed", "true")
    lecturer.press("Reveal")
    lecturer.press("No")
    expect(counts(lecturer)).to_have_text(["2", "1"])
    expect(lecture.phone.page.locator("#vote-status")).to_have_text("Correct.")
    lecturer.press("Done")
    expect(lecturer.page.locator("#pool [data-share]")).to_have_text(lecture.shares, use_inner_text=True)
    expect(lecture.ann.page.locator("[data-own-map=pmlr]")).to_contain_text("° off")
    assert len(dots(lecturer, "pmlr")) == 3
    lecturer.press("End")
    expect(lecture.phone.page.locator("#pool")).to_be_hidden()
    lecturer.page.get_by_role("link", name="Back").click()
    lecture.followers_see(step=3)


def find_everything_in_the_csv(lecture):
    lecturer = lecture.lecturer
    expect(lecture.phone.page.locator("#homework-link")).to_have_text("Homework 1/1")
    lecturer.page.get_by_role("link", name="Homework").click()
    lecturer.page.get_by_text("Show the names and answers").click()
    expect(lecturer.page.get_by_role("row", name="Student 3")).to_contain_text(re.compile(r"wave ✓ \d+° off"))
    with lecturer.page.expect_download() as download:
        lecturer.page.get_by_role("link", name="All answers as CSV").click()
    rows = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
    # Three questions, one of them asked twice; and two statistics for each student.
    assert Counter(row["activity"] for row in rows) == {"member": 3, "vote": 12, "pool": 6, "mystery": 1}
    assert {row["student"] for row in rows} == {f"'{NAME}", "Student 2", "Student 3"}
    twice = [row["is_right"] for row in rows if (row["activity"], row["number"]) == ("vote", "2")]
    assert twice == ["0", "0", "1", "1", "0", "1"]
    typed = [(row["answer"], row["is_right"]) for row in rows if row["question"] == QUESTION]
    assert typed == [("<b>Yes</b>", "0"), ("<b>Yes</b>", "0"), ("No", "1")]
    call = rows[-1]
    assert (call["student"], call["answer"], call["is_right"]) == ("Student 3", "wave", "1")
    assert all(float(row["error_deg"]) >= 0 for row in rows if row["activity"] in ("pool", "mystery"))


STEPS = [
    join,
    hand_in_a_mystery,
    follow_across_pages,
    wander_and_return,
    point_at_the_source,
    keep_uploads_to_herself,
    vote_twice,
    pool_an_experiment,
    ask_a_typed_question,
    kill_the_server,
    find_everything_again,
    find_everything_in_the_csv,
]


def test_a_lecture(lecture):
    for step in STEPS:
        step(lecture)
    assert not [
        problem for tab in lecture.tabs for problem in tab.problems if not _WHILE_DOWN.search(problem)
    ]
    assert "Traceback" not in lecture.server.log, lecture.server.log
