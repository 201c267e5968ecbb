"""The worksheet, the answer sheet and the plans."""

import re
from urllib.parse import parse_qs

import pytest

from pmlr_app.learn import lessons
from pmlr_app.learn.lessons import worksheet
from pmlr_app.learn.plots.numbers import NUMBERS, PHRASES
from pmlr_app.settings.base import texts_of
from pmlr_assets import text
from tests.app.learn.lesson_steps import COURSE, NO_DATA, STEPS, scene
from tests.app.learn.test_lesson_mistakes import GOOD
from tests.app.learn.test_lessons import words_of


def on_sheet(lesson, place, numbers, has_answers):
    printed = worksheet.printed(lesson, place, has_answers)
    html = " ".join([printed.text, *printed.options, printed.answer])
    html = re.sub(r'<output data-number="([^"]*)">', lambda found: numbers[found[1]], html)
    return words_of(html.replace('<output class="blank">', "____"))


def sheet_of(has_answers):
    numbers = worksheet.numbers_of(COURSE.lessons.values(), NO_DATA, has_answers)
    return numbers, {
        f"{lesson.number}.{place}": on_sheet(lesson, place, numbers, has_answers)
        for lesson in COURSE.lessons.values()
        for place in range(1, len(lesson.steps) + 1)
    }


@pytest.fixture(scope="module")
def answers():
    return sheet_of(has_answers=True)


def test_every_number_is_what_a_reader_sees_at_its_sentence(answers):
    numbers, _ = answers
    expected = []
    for lesson in COURSE.lessons.values():
        _, *sections = text(f"lessons/{lesson.name}.md").split("\n## ")
        for place, section in enumerate(sections, 1):
            followed = {}
            for name, query in re.findall(r"\{\{(\w+)\}\}|\(show:([^)]*)\)", section):
                followed |= texts_of(query)
                if name:
                    expected.append(NUMBERS[name](scene(f"{lesson.number}.{place}", **followed)))
    assert numbers.pop("10-wave-or-glitch/3/right") == "a"
    assert list(numbers.values()) == expected


def test_the_answers_agree_with_their_sentences(answers):
    _, sheet = answers

    def value(step, pattern):
        return float(re.search(pattern, sheet[step])[1])

    assert value("2.2", r"left over \(now ([\d.]+) σ") > 1  # something sticks out
    assert value("5.4", r"The peak is now ([\d.]+)°") > 90  # the tilt has pushed it away
    assert value("9.3", r"PMLR detects (\d+)%") < 80  # a louder burst can still lift it
    assert "The published position is RA 48°, Dec −45°" in sheet["8.1"]
    assert "The source is at RA 247°, Dec −48°" in sheet["10.4"]


def test_the_worksheet_has_blanks_for_numbers_only_and_tells_no_answer():
    numbers, sheet = sheet_of(has_answers=False)
    assert {key.rpartition("/")[2] for key in numbers} <= PHRASES - {"mystery_holds"}
    assert "around a simulated merger" in sheet["0.3"] and "SL now fits ____" in sheet["3.1"]
    for name in "8.1", "8.2":
        assert "a simulated stand-in" in sheet[name]
    for name, step in STEPS.items():
        assert words_of(step.answer)[:30] not in sheet[name]
    assert "Mystery" not in sheet["10.4"]
    anywhere = scene("8.1", draws=2)
    for name in NUMBERS.keys() - PHRASES:
        assert not re.search("[a-z]{4}", NUMBERS[name](anywhere)), name


def test_one_number_twice_in_an_option_and_at_settings_that_clash(tmp_path):
    own = GOOD.replace(
        "[Turn it.](show:misalignment=45)", "{{gamma_share}} [Go](show:misalignment=45) {{gamma_share}}"
    )
    own = own.replace("[ ] One", "[ ] {{draws}}").replace("Which?", "{{snr}}")
    (tmp_path / "own.md").write_text(own.replace("=2\n", "=2&waveform=own\n"))
    numbers = worksheet.numbers_of([lessons.read_all(tmp_path).lessons["own"]], NO_DATA)
    start, snr, draws, before, after = numbers.values()
    assert start == before != after and draws == "50" and "No waveform is uploaded" in snr


def test_every_step_of_the_plans_is_a_link_to_that_step(tmp_path):
    (tmp_path / "9-mine.md").write_text(GOOD)
    plans = str(worksheet.plans(lessons.read_all(tmp_path)))
    links = re.findall(r'<a href="learn\?([^"]*)">(\d+)\.(\d)</a>', plans)
    for query, lesson, step in links:
        assert parse_qs(query.replace("&amp;", "&")) == {"lesson": [COURSE.find(lesson).name], "step": [step]}
    assert {f"{lesson}.{step}" for _, lesson, step in links} == {*STEPS, "4.5"}
    assert re.findall(r"\d+\.\d+", re.sub(r"<a .*?</a>", "", plans)) == ["0.001"]
