"""The lesson files: their two formats, the links to them, and the rules that the built-in ones keep."""

import re
from html import unescape
from pathlib import Path

import pytest

import pmlr_assets
from pmlr_app.frames import pack
from pmlr_app.learn import lessons
from pmlr_app.learn.lessons.terms import all_terms
from pmlr_app.learn.plots.figures import FIGURES, plots_for
from pmlr_app.learn.plots.numbers import NUMBERS
from pmlr_app.learn.settings import LessonSettings, on_the_way
from tests.app.learn.lesson_steps import COURSE, STEPS, frames, scene, stops

FIRST_RELEASE = Path(__file__).with_name("lessons_of_first_release")
# All that a lesson file of the first release could name.
RELEASED_FIGURES = """antenna one-detector line-up response-plane sample-plane cross-weight moved-source polar
    solution-angle prior sl-and-pmlr pmlr-and-hard pmlr-and-series pmlr-and-adaptive centring spread
    spread-and-pmlr redraws pmlr-redraws event-rings event-maps"""
RELEASED_NUMBERS = """guess_response guess_error guess_delays null_energy window snr sl_solution pmlr_solution
    sl_wave sl_weight pmlr_weight gradient gamma gradient_share gamma_share pair_spread median_spread sl_error
    pmlr_error pmlr_max likeness_to_hard draws sl_placed pmlr_placed pmlr_at_mirror event_data event_delays
    event_guess_error event_sl_error event_pmlr_error event_sl_area event_pmlr_area"""
RELEASED_CONTROLS = """sensitivity waveform mass frequency inclination window seed centred misalignment
    penalty scale network turned theta phi polarisation measure nside adaptive compare
    ratio site pattern guess_theta guess_phi guess_ra guess_dec x1 x2 direction
    amplitude draws glitch"""
OWN = """# Mine

A summary.

## A step

```step
figure: polar
controls: misalignment
start: misalignment=2
```

<script>alert(1)</script> $a_1 < b_1 \\{x\\}$ and *this* is {{gamma_share}}.

### Predict

Which?

- [ ] One
- [x] Two

### Answer

Two, for a [burst](colour:sl). [Turn it.](show:misalignment=45)
"""
SECOND_FORMAT = f"format: 2\n\n{OWN}\n## Recap\n\nThat was all.\n"


def read(folder, text, name="own"):
    (folder / f"{name}.md").write_text(text)
    return lessons.read_all(folder)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_lecturer_adds_and_replaces_lessons(tmp_path, encoding):
    for name in "9-mine.md", "1-one-detector.md":
        (tmp_path / name).write_text(OWN, encoding, newline="\r\n")
    course = lessons.read_all(tmp_path)
    assert len(course.lessons) == len(COURSE.lessons) + 1
    assert course.find("1").title == course.find("9").title == "Mine"
    assert course.find("9-detection").title == COURSE.find("9").title == "Detection"
    (step,) = course.lessons["9-mine"].steps
    assert (step.figure, step.start, step.options) == ("polar", {"misalignment": "2"}, ("One", "Two"))
    assert step.right == (2,)
    assert "<script>" not in step.text and "$a_1 &lt; b_1 \\{x\\}$ and <em>this</em>" in step.text


def test_only_the_second_format_has_instructions_terms_and_a_recap(tmp_path):
    first = read(tmp_path, OWN.replace("## A step", "## Recap"), "first").lessons["first"]
    assert (first.format, first.pages, first.steps[0].title) == (1, 1, "Recap")
    assert "<button" not in first.steps[0].answer and "term" not in first.steps[0].answer
    second = read(tmp_path, SECOND_FORMAT).lessons["own"]
    assert (second.format, second.pages) == (2, 2) and "That was all" in second.recap
    for part in 'data-show="misalignment=45"', 'class="term"', "A short gravitational wave", "#E69F00":
        assert part in second.steps[0].answer


def test_files_of_the_first_release_load_and_its_links_open_the_same_subject():
    released = lessons.read_all(FIRST_RELEASE)
    assert not released.problems
    old = [lesson for lesson in released.lessons.values() if lesson.format == 1]
    assert [lesson.number for lesson in old] == list("12345678")
    for lesson in old:
        now = COURSE.find(lesson.name)
        assert now is COURSE.find(lesson.number) and now.title == lesson.title
        assert [step.title for step in now.steps[: len(lesson.steps)]] == [
            step.title for step in lesson.steps
        ]


def test_every_name_of_the_first_release_can_still_be_used(tmp_path):
    numbers = " ".join(f"{{{{{name}}}}}" for name in RELEASED_NUMBERS.split())
    controls = ", ".join(RELEASED_CONTROLS.split())
    steps = [
        f"## A step\n```step\nfigure: {figure}\ncontrols: {controls}\n```\n{numbers}\n"
        for figure in RELEASED_FIGURES.split()
    ]
    course = read(tmp_path, "# All\n" + "".join(steps))
    assert not course.problems and len(course.lessons["own"].steps) == len(steps)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"network": "pair", "misalignment": 0, "penalty": 0, "scale": 0, "x1": 0, "x2": 0, "x3": 0},
        {"network": "H1,H2", "theta": 90, "penalty": 1e12, "misalignment": 90, "answer": 1},
    ],
)
@pytest.mark.filterwarnings("ignore:invalid value")  # a flat map has no correlation
def test_every_figure_and_number_survives_the_edges_with_no_real_data(changes):
    edge = scene("1.1", draws=2, adaptive=1, **changes)
    assert all(pack({"": plot.update(edge)}) for figure in FIGURES.values() for plot in figure())
    assert not [name for name, show in NUMBERS.items() if "nan" in show(edge) and "likeness" not in name]


def test_every_lesson_has_a_question_predictions_and_a_recap():
    assert [lesson.number for lesson in COURSE.lessons.values()] == [str(k) for k in range(12)]
    assert not COURSE.problems
    assert all(
        lesson.summary.striptags().endswith("?") and lesson.recap for lesson in COURSE.lessons.values()
    )
    assert all(step.options and step.answer for step in STEPS.values())


# What a sentence may call each control.
CONTROL_WORDS = {
    "penalty": {"penalty"},
    r"\bG\b|signal scale": {"scale", "strength"},
    r"alpha|α|misalignment|one detector|the arms": {"misalignment", "turn"},
    "threshold": {"threshold"},
    "loud": {"loudness"},
    "the response": {"direction"},
    "guess|crosshair": {"guess_theta", "guess_ra"},
    "the source": {"theta"},
    "glitch": {"glitch", "gated"},
    r"\b(?:H2|V1|K1|I1)\b": {"network", "site"},
}
VERBS = "raise|lower|turn|set|move|drag|add|pick|tick|switch|make|choose|try|lay|press"


def words_of(html):
    return " ".join(unescape(re.sub(r"<span class=\"explanation\".*?</span>|<[^>]*>", "", html)).split())


def faults_in_instructions(step):
    html = str(step.text + step.question + step.answer)
    # The object of a verb is what follows it up to the next comma, full stop or preposition.
    orders = rf"(?:^|[.?!] |You |Show me )(?i:{VERBS}) (.*?)(?=[.,:] | Show me| to | from | onto | until |$)"
    for moved in re.findall(orders, words_of(html)):
        for pattern, controls in CONTROL_WORDS.items():
            if re.search(pattern, moved) and not controls & set(step.controls):
                yield f'no control for "{moved}"'
    unshown = words_of(re.sub(r'<span class="instruction">.*?</button>', ".", html, flags=re.DOTALL))
    for verb in re.findall(rf"(?:^|[.?!] )({VERBS.title()}) ", unshown):
        yield f'no "Show me" for "{verb}"'


def test_no_step_names_a_control_that_it_lacks_and_every_instruction_can_be_shown(tmp_path):
    assert not {
        name: faults for name, step in STEPS.items() if (faults := list(faults_in_instructions(step)))
    }
    (wrong,) = read(tmp_path, SECOND_FORMAT.replace("Which?", "Raise the penalty to 5.")).lessons["own"].steps
    assert list(faults_in_instructions(wrong)) == ['no control for "the penalty"', 'no "Show me" for "Raise"']


def texts_in(value):
    """The words of a frame that are drawn."""
    if isinstance(value, dict):
        for key, part in value.items():
            if key in ("label", "caption", "note", "text", "html", "outcome") and isinstance(part, str):
                yield part
            elif key != "colours":
                yield from texts_in(part)
    elif isinstance(value, list):
        for part in value:
            yield from texts_in(part)


def early_terms(sections):
    """`sections` hold a step's Markdown, and the words of its figure and controls."""
    unknown = list(all_terms())
    for markdown, beside in sections:
        words = re.sub(r"\]\([^)]*\)|\{\{.*?\}\}|\[", "", markdown)
        bold = [found.span() for found in re.finditer(r"\*\*.+?\*\*", words, re.DOTALL)]
        for term in list(unknown):
            symbols = [re.escape(form.strip("$")) for form in term.forms if form.startswith("$")]
            pattern = "|".join([term.pattern.pattern, *symbols])
            first = re.search(pattern, words)
            if first and any(start <= first.start() < end for start, end in bold):
                unknown.remove(term)
            elif first or re.search(pattern, beside):
                yield term.name
    yield from (f"{term.name} is never defined" for term in unknown)


def test_no_term_is_used_before_its_definition():
    sections = []
    for lesson in COURSE.lessons.values():
        _, *parts = pmlr_assets.text(f"lessons/{lesson.name}.md").split("\n## ")
        for place, part in enumerate(parts, 1):
            beside = []
            if step := STEPS.get(name := f"{lesson.number}.{place}"):
                beside = [plot.title for plot in FIGURES[step.figure]()]
                beside += texts_in(frames(name, answer=1))
                beside += [LessonSettings.fields()[control].label for control in step.controls]
            sections.append((part.rpartition("```")[2], " ".join(beside)))
    assert list(early_terms(sections)) == []
    assert list(early_terms([("A burst has an SNR.", "the penalty"), *sections])) == [
        "burst",
        "SNR",
        "penalty",
    ]


@pytest.mark.parametrize("name", STEPS)
def test_every_control_changes_the_figure_and_a_hand_moves_nothing_else(name):
    step = STEPS[name]
    start = pack(frames(name, answer=1))
    for control in step.controls:
        values = ("H1,V1", "H1,K1") if control == "network" else stops(control)[:: len(stops(control)) - 1]
        assert any(pack(frames(name, answer=1, **{control: value})) != start for value in values), control
    assert all(
        set(plot.moves or ()) <= set(step.controls) for plot in plots_for(step.figure, step.controls, True)
    )


def test_show_me_walks_a_slider_over_its_own_stops():
    way = [float(texts["penalty"]) for texts in on_the_way(LessonSettings(penalty=0), {"penalty": "1"})]
    assert way == sorted(set(way)) and way[0] > 0 and way[-1] < 1 and set(way) <= set(stops("penalty"))
    assert (
        on_the_way(LessonSettings(), {"network": "H1,V1"})
        == on_the_way(LessonSettings(), {"penalty": "x"})
        == []
    )


def test_no_words_depend_on_where_a_plot_lies():
    """On a phone the plots follow each other down the page."""
    sides = re.compile(
        r"\b(?:on|at|see|of|and) the (?:top )?(?:left|right)\b(?! delay)|(?:left|right)-hand", re.I
    )
    for name, step in STEPS.items():
        words = words_of(step.text + step.question + "".join(step.options) + step.answer)
        assert not sides.findall(words), name
