"""Runs the manual: the commands, configurations and Python of every page, in order, in one folder.

But for the tutorial's, runs are cut to a few steps. Commands of other programs are left out.
"""

import json
import os
import re
import subprocess
import sys

import pytest
from PIL import Image

import gallery
from program import EJECTA, ROOT, WITH_MPI

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$|\n\n((?:    [^\n]*\n)+)", re.DOTALL | re.MULTILINE)
OWN_COMMAND = re.compile(r"(mpirun -n \d+ (--bind-to none )?)?(build/)?ejecta (?!.* \[)")
SHORTENED = """#!/bin/sh
case $1 in
  run | sweep) exec "{program}" "$@" --set time.max_steps=2 ;;
  bench) exec "{program}" "$@" --particles 2000 --steps 1 ;;
  doctor) exec "{program}" "$@" --only billow ;;
  verify) exec "{program}" "$@" sod ;;
  materials-test | validate) exec "{program}" "$@" --help ;;
  *) exec "{program}" "$@" ;;
esac
"""


def steps_of(page):
    for language, fenced, indented in BLOCK.findall(page.read_text()):
        if language in ("json", "python"):
            yield language, fenced
        for line in indented.replace("\\\n", " ").splitlines():
            if OWN_COMMAND.match(line.strip()):
                yield "shell", line.strip()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("manual")
    (made / "configs").symlink_to(ROOT / "configs")
    (made / "build").mkdir()
    return made


@pytest.mark.parametrize("page", [p for p in PAGES if any(steps_of(p))], ids=lambda p: p.name)
def test_the_page_runs(folder, page):
    command = folder / "build/ejecta"
    command.unlink(missing_ok=True)
    if page.stem == "tutorial":
        command.symlink_to(EJECTA)
    else:
        command.write_text(SHORTENED.format(program=EJECTA))
        command.chmod(0o755)
    environment = WITH_MPI | {"PATH": f"{command.parent}:{os.environ['PATH']}"}

    def check(*words):
        done = subprocess.run(
            words, cwd=folder, env=environment, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, f"{words[-1]}\n{done.stderr}"

    script = ""
    for kind, text in steps_of(page):
        if kind == "shell":
            if "--device cuda" not in text or "--slurm" in text:
                check("sh", "-c", text)
        elif kind == "python":
            script += text
        else:
            name = re.match(r"// (\w+\.json)", text)[1]
            (folder / name).write_text(text)
            check(EJECTA, "run", name, "--dry-run", "--out", "unused")
    if script:
        check(sys.executable, "-W", "error", "-c", script)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
    assert (
        page.stem in ("README", "index") or f"({page.name})" in (ROOT / "docs/index.md").read_text()
    )


def test_the_site_builds_with_every_link_and_can_be_searched(tmp_path):
    subprocess.run([sys.executable, "-m", "mkdocs", "build", "-d", tmp_path], cwd=ROOT, check=True)
    found = json.loads((tmp_path / "search/search_index.json").read_text())["docs"]
    assert any(
        part["location"] == "rock.html#pores" and "distension" in part["text"] for part in found
    )
    for page in PAGES[1:]:
        assert "|---|" not in (tmp_path / f"{page.stem}.html").read_text(), (
            "a table is left as text"
        )


def test_the_gallery_has_every_example():
    assert set(gallery.entries()) == {path.stem for path in ROOT.glob("configs/*.json")}


def test_the_gallery_is_drawn_by_its_own_commands(tmp_path):
    gallery.draw(gallery.entries()["sod"][0], tmp_path / "sod.png", EJECTA)
    assert Image.open(tmp_path / "sod.png").size == Image.open(ROOT / "docs/images/sod.png").size


def test_images_are_small_and_used():
    text = "".join(page.read_text() for page in PAGES)
    for image in ROOT.glob("docs/images/*"):
        assert image.stat().st_size < 160_000, image
        assert f"images/{image.name}" in text
