import re
from pathlib import Path

import pytest

from pmlr_app import lessons
from pmlr_app.plots.lessons.figures import FIGURES
from pmlr_app.plots.lessons.numbers import NUMBERS
from pmlr_app.server.running import PAGES

ROOT = Path(__file__).resolve().parents[1]


def page(name):
    return (ROOT / "docs" / name).read_text()


@pytest.mark.parametrize(
    "path", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda path: path.name
)
def test_links_lead_to_files(path):
    targets = re.findall(r"\]\((?!show:|colour:)([^)#]+)", path.read_text())
    assert [target for target in targets if not (path.parent / target).exists()] == []


def test_the_python_examples_run(data_dir, tmp_path, monkeypatch):
    (tmp_path / "data").symlink_to(data_dir)
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", page("python.md"), re.DOTALL)), {})
    assert (tmp_path / "map.fits").exists()


def test_the_sample_lesson_works_and_every_name_is_listed(tmp_path):
    (tmp_path / "9-sample.md").write_text(
        re.search(r"````markdown\n(.*?)````", page("lessons.md"), re.DOTALL)[1]
    )
    assert lessons.read_all(tmp_path).lessons["9-sample"].steps[0].right == (2,)
    settings = [name for kind in PAGES.values() for name in kind.settings_class.fields()]
    listed = re.findall(r"`([\w-]+)[`=]", page("lessons.md") + page("dashboard.md"))
    assert {*FIGURES, *NUMBERS, *settings} <= set(listed)
