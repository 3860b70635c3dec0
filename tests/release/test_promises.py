import re
from importlib import import_module
from pathlib import Path

import pytest

import snowcore
from tests.release.surface import promises
from tests.towns import grid

HERE = Path(__file__).parent
ROOT = HERE.parents[1]


@pytest.mark.filterwarnings("ignore:Duplicate Operation ID")
@pytest.mark.parametrize("release", sorted(HERE.glob("promises-*.txt")), ids=lambda path: path.stem)
def test_all_that_a_release_promised_still_holds(release):
    now = promises()
    now |= {line.removesuffix("optional") + "required" for line in now if line.endswith("optional")}
    assert set(release.read_text("utf-8").splitlines()) - now == set()


IMPORTS_SHOWN_BY_1_0 = {
    "snowcore.area_file": ["load_area"],
    "snowcore.gps": ["learn_times", "match_log", "observe", "read_log"],
    "snowcore.streets.build": ["build_network"],
    "snowcore.streets.sources": ["read_map"],
}


@pytest.mark.parametrize(("module", "names"), IMPORTS_SHOWN_BY_1_0.items())
def test_the_imports_that_a_manual_showed_give_the_public_names(module, names):
    for name in names:
        assert getattr(import_module(module), name) is getattr(snowcore, name)


def test_every_public_name_is_documented():
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert [name for name in snowcore.__all__ if not re.search(rf"[`.]{name}\b", page)] == []


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_examples_run(page, tmp_path, monkeypatch):
    town = grid()
    town.write(tmp_path, vehicles=[{"name": "truck", "count": 2, "depot": town.place(1)}])
    monkeypatch.chdir(tmp_path)
    names = {}
    for code in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL):
        exec(code, names)
    assert snowcore.load_plan("tonight/plan.json") == names["plan"]
    assert len(names["plan"].routes) == 2


def test_every_link_between_pages_leads_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target, anchor in re.findall(
            r"\]\(([\w./-]+)(?:#([\w-]+))?\)", page.read_text("utf-8")
        ):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
            if anchor:
                titles = re.findall(r"^#+ (.*)", (page.parent / target).read_text("utf-8"), re.M)
                assert anchor in [
                    re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles
                ]
