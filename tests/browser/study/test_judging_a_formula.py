"""An idea is typed on Explore, and judged on Study."""

import re

from playwright.sync_api import expect

FORMULA = "(along_q0**2 + epsilon**2 * along_q1**2) / 2"


def judge(explore):
    """Five actions, and the page with the finished study. `benchmarks.study_page --formula` times them."""
    explore.page.get_by_text("Your own statistic", exact=True).first.click()
    explore.page.get_by_role("textbox", name="Formula").click()
    explore.page.keyboard.type(FORMULA)
    with explore.answered():
        explore.page.keyboard.press("Enter")
    expect(explore.card("own")).to_be_in_viewport()
    assert "Your own" in explore.table()
    with explore.page.expect_popup() as opened:
        explore.press("Judge it on Study")
    expect(opened.value.locator("#status")).to_have_text("Finished: 400 of 400 trials", timeout=180_000)
    return opened.value


def test_from_the_bare_page_to_an_answer_in_five_actions(visit):
    with judge(visit()) as study:
        answer = study.locator('[data-plot="answer"]')
        expect(answer).to_contain_text("400 trials")
        expect(answer).to_contain_text("The paper's network is H1-L1-G1.")
        gain = r"\(. ?[\d.]+ ± [\d.]+ points\)"
        expect(answer.locator("p").first).to_have_text(
            re.compile(rf"Your own localises [\d.]+% .* PMLR.* {gain}, and .* the hard constraint.* {gain}")
        )

        box = study.get_by_role("textbox", name="Formula")
        expect(box).to_have_value(FORMULA)
        box.fill("a * epsilom")
        box.press("Enter")
        expect(study.locator(".formula mark")).to_have_text("epsilom")
        expect(answer).to_contain_text(f"own = {FORMULA}")
