"""The atlas in a real browser. With LOOPGRAPH_REQUIRE_BROWSER set, having none is a failure."""

import os
import re
import shutil
import subprocess
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import loopgraph as lg

TOTAL = lg.kernel(2, 2, theory="qcd")
AWKWARD = '</script><img src="x" onerror="window.ran=1"><!-- $x$ & "'
QUIET = "--disable-gpu --disable-quic --disable-background-networking --disable-component-update"


@pytest.fixture(scope="module")
def tab():
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if chromium is None or find_spec("playwright") is None:
        give_up = pytest.fail if os.environ.get("LOOPGRAPH_REQUIRE_BROWSER") else pytest.skip
        give_up("needs chromium on the PATH, and playwright")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET.split())
        yield browser.new_page(offline=True, permissions=["clipboard-read", "clipboard-write"])
        browser.close()


@pytest.fixture(scope="module")
def atlas(tmp_path_factory):
    path = tmp_path_factory.mktemp("atlas") / "atlas.html"
    lg.draw(TOTAL, path)
    return path


@pytest.fixture
def visit(tab):
    """Opens a file. Afterwards the page must have asked for nothing else, and raised no error."""
    opened, seen = [], []
    listeners = {
        "request": lambda request: seen.append(request.url.partition("#")[0]),
        "pageerror": lambda error: seen.append(error),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def visit(path, address="", width=1100, scheme="light"):
        tab.goto("about:blank")
        tab.set_viewport_size({"width": width, "height": 700})
        tab.emulate_media(color_scheme=scheme)
        opened.append(path.as_uri())
        tab.goto(path.as_uri() + address)
        return tab

    yield visit
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert seen == opened


def shown(page):
    """The first index on each tile."""
    names = page.locator("#grid strong").all_inner_texts()
    return [int(re.match(r"#(\d+)", name)[1]) for name in names]


def wait_for(page, diagram):
    page.locator("#printed").get_by_text(str(diagram), exact=True).wait_for()


def facts(page, where="#facts"):
    terms, values = (page.locator(f"{where} {tag}").all_inner_texts() for tag in ("dt", "dd"))
    return dict(zip(terms, values, strict=True))


def test_topologies_open_and_filters_sorting_and_search_agree_with_the_sum(visit, atlas):
    page = visit(atlas)
    groups = {}
    for index, diagram in enumerate(TOTAL):
        groups.setdefault(diagram.shape, []).append(index)
    assert shown(page) == [group[0] for group in groups.values()]
    page.locator("#grid a").nth(4).click()
    page.get_by_text("All topologies").wait_for()
    assert shown(page) == list(groups.values())[4]
    page.get_by_text("All topologies").click()
    page.get_by_label("by topology").uncheck()
    for key, value in {
        "r": 0,
        "S": "1/2",
        "sign": -1,
        "ghosts": 4,
        "quarks": 1,
        "quartic": 1,
    }.items():
        page.select_option(f"[name={key}]", str(value))
        assert shown(page) == list(TOTAL.where(f"{key}={value}").indices)
        page.select_option(f"[name={key}]", "")
    page.select_option("[name=sort]", "S")
    assert shown(page) == sorted(range(len(TOTAL)), key=lambda i: TOTAL[i].symmetry_factor)
    page.select_option("[name=sort]", "")
    for text, found in {"#3, 7-9": [3, 7, 8, 9], repr(TOTAL[12]): [12], "(9": []}.items():
        page.get_by_label("Search").fill(text)
        assert shown(page) == found


def test_a_link_leads_to_a_diagram_and_its_parents_to_one_loop(visit, atlas):
    index = TOTAL.where("quarks=1").indices[0]
    page, diagram = visit(atlas, f"#{index}"), TOTAL[index]
    wanted = {"sign": "\N{MINUS SIGN}1", "S": "1/2", "r": "0", "g": "1/4", "quark loops": "1"}
    assert wanted.items() <= facts(page).items()
    divisions = page.locator(".sewing code").all_inner_texts()
    assert divisions == [str(step.division) for step in diagram.sewings]
    page.locator(".sewing a").last.click()
    wait_for(page, diagram.sewings[-1].parent)
    assert page.locator(".sewing").count() == 1 and page.locator(".sewing a").count() == 0
    page = visit(atlas, "#" + page.url.partition("#")[2])  # a parent has a link of its own
    wait_for(page, diagram.sewings[-1].parent)
    assert "no diagram 99" in visit(atlas, "#99").inner_text("#count")


def test_the_keyboard_is_enough(visit, atlas):
    page = visit(atlas)
    page.keyboard.press("/")
    page.keyboard.type("5-8")
    for key in ("Enter", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    wait_for(page, TOTAL[6])
    page.keyboard.press("ArrowRight")
    wait_for(page, TOTAL[7])
    page.keyboard.press("Escape")
    assert page.inner_text("#grid a:focus strong") == "#7"


def copied(page, kind):
    page.get_by_role("button", name=f"Copy {kind}").click()
    page.get_by_text(f"Copied the {kind}").wait_for()
    return page.evaluate("navigator.clipboard.readText()")


def test_what_is_copied_is_the_diagram(visit, atlas, tmp_path):
    def spots(text):
        drawn = text[text.index(r"\draw") : text.index(r"\node")]
        points = np.array(re.findall(r"\(([\d.]+),([\d.]+)\)", drawn), float)
        return points - points[0]

    page = visit(atlas, "#7")
    assert lg.Diagram.parse(copied(page, "printed form")) == TOTAL[7]
    svg = copied(page, "SVG")
    assert ElementTree.fromstring(svg).tag.endswith("}svg") and "var(" not in svg
    full = copied(page, "TikZ")
    assert r"$\ell_{1}+k_{1}$" in full
    page.get_by_label("momenta", exact=True).uncheck()
    page.get_by_label("loop values").uncheck()
    assert abs(spots(copied(page, "TikZ")) - spots(lg.tikz(TOTAL[7]))).max() < 0.15
    if shutil.which("pdflatex"):
        start = r"\documentclass{article}\usepackage{tikz}\begin{document}"
        (tmp_path / "a.tex").write_text(start + full + r"\end{document}")
        command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "a.tex"]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)


@pytest.mark.parametrize(("scheme", "address"), [("light", ""), ("dark", "#7")])
def test_it_fits_a_phone_in_light_and_dark(visit, atlas, scheme, address):
    page = visit(atlas, address, width=340, scheme=scheme)
    assert page.evaluate("document.documentElement.scrollWidth") == 340
    paper = page.evaluate("getComputedStyle(document.body).backgroundColor")
    line = page.locator("[style*='--gluon'], [style*='stroke:var(--ink']").first
    ink = line.evaluate("path => getComputedStyle(path).stroke")
    red = [int(re.search(r"\d+", colour)[0]) for colour in (paper, ink)]
    assert (red[0] - red[1]) * (1 if scheme == "light" else -1) > 200


def test_titles_and_leg_names_stay_text(visit, tmp_path):
    lg.draw(lg.kernel(1, 2), tmp_path / "a.html", title=AWKWARD, leg_names=[AWKWARD, "p"])
    page = visit(tmp_path / "a.html", "#1")
    assert page.inner_text("h1") == page.title() == AWKWARD
    assert page.locator("img").count() == 0 and page.evaluate("window.ran") is None
    assert r"\textless{}/script" in copied(page, "TikZ")


def test_any_theory_has_a_legend_and_filters_for_its_fields_and_vertices(visit, tmp_path):
    # The keys r and S are also the names of quantities. The last field needs a letter.
    fields = dict.fromkeys(["r", "S", "pP", "x", "y", "z"], "scalar")
    vertices = dict.fromkeys(["rrr", "rSS", "rpP", "rzz", "rrzz"], "1")
    model = lg.Theory(fields, vertices, name=AWKWARD)
    total = lg.kernel(2, 2, theory=model)
    lg.draw(total, tmp_path / "a.html", colour={"pP": "red"})
    page = visit(tmp_path / "a.html", width=340)
    names = page.locator("#legend span").all_inner_texts()
    assert [name.strip() for name in names] == [f"scalar {key}" for key in fields]
    samples = page.locator("#legend svg")
    assert len({sample.inner_html() for sample in samples.all()}) == len(fields)
    red = samples.nth(2).locator("path").first.evaluate("path => getComputedStyle(path).stroke")
    assert red == "rgb(255, 0, 0)"

    page.get_by_label("by topology").uncheck()
    page.get_by_text("By field and vertex").click()
    assert page.evaluate("document.documentElement.scrollWidth") == 340
    for key, value in {":r": 3, ":S": 4, ":pP": 4, ":rrzz": 1, "r": 0}.items():
        page.select_option(f"[name='{key}']", str(value))
        assert shown(page) == list(total.where(f"{key}={value}").indices) != []
        page.select_option(f"[name='{key}']", "")

    index = total.where("z=4").indices[0]
    page = visit(tmp_path / "a.html", f"#{index}")
    assert page.locator("#flows").text_content().count("scalar z,") == 4
    tikz = copied(page, "TikZ")
    assert tikz.count("{$z$}") == 4


def test_gluino_loops_are_filtered_and_shown(visit, atlas, tmp_path):
    assert visit(atlas).locator("[name=gluinos]").count() == 0
    total = lg.kernel(1, 3, theory="n4")
    lg.draw(total, tmp_path / "a.html", colour={"gluino": "red"}, linewidth=0.2)
    page = visit(tmp_path / "a.html")
    page.get_by_label("by topology").uncheck()
    page.select_option("[name=gluinos]", "1")
    (index,) = total.where("gluinos=1").indices
    assert shown(page) == [index]
    page = visit(tmp_path / "a.html", f"#{index}")
    assert {"gluino loops": "1", "quark loops": "0"}.items() <= facts(page).items()
    widths = re.findall(r'stroke="#ff0000" stroke-width="(.*?)"', copied(page, "SVG"))
    assert widths == ["0.1", "0.68"] * 3  # a coil, and the line through it


def test_an_open_quark_line_is_no_loop_and_the_rim_of_photons_is_one(visit, tmp_path):
    lg.draw(lg.kernel(1, "qaQ", theory="qcd"), tmp_path / "open.html")
    page = visit(tmp_path / "open.html")
    assert page.locator("#grid [style*='fill:var(--quark']").count() == 4  # arrowheads
    assert page.locator("#grid [style*='--photon']").count() == 1
    assert page.locator("#grid [style*='--gluon']").count() == 0  # the tile is a topology
    page = visit(tmp_path / "open.html", "#0")
    page.get_by_text("Lines and momenta").click()
    flows = facts(page, "#flows")
    assert facts(page)["quark loops"] == "0"
    assert flows["k1"].startswith("quark, flowing from leg 1 to")
    assert flows["k2"].startswith("photon, flowing from leg 2 to")
    assert flows["-k3"].startswith("quark") and flows["-k3"].endswith("to leg 3")

    lg.draw(lg.kernel(2, "aa", theory="qcd"), tmp_path / "rim.html")
    page = visit(tmp_path / "rim.html", "#0")
    assert {"quark loops": "1", "sign": "\N{MINUS SIGN}1"}.items() <= facts(page).items()
    page.locator(".sewing a").first.click()
    page.get_by_role("heading", name="1-loop kernel").wait_for()
    assert page.locator("#flows").text_content().count("against its arrow") == 1  # the leg Q


def test_an_audit_shows_its_wrong_rows_first_with_their_findings(visit, tmp_path):
    result = lg.audit(1, 3, rule="printed-ghost-signs")
    result.write(tmp_path / "audit.html")
    page, wrong = visit(tmp_path / "audit.html", width=340), result.problems
    assert page.inner_text("h1") == result.verdict
    assert shown(page) == [row.index for row in wrong + [row for row in result if row.ok]]
    assert page.locator("#grid .wrong svg").count() == len(wrong) == 2
    page.get_by_text("The table", exact=True).click()
    assert page.evaluate("document.documentElement.scrollWidth") == 340
    page.locator("#grid a").nth(1).click()
    wait_for(page, wrong[1].vertices)
    wanted = {"weight": "-1", "demanded": "1", "status": "weight", "index": str(wrong[1].index)}
    assert wanted.items() <= facts(page, "#findings").items()


def test_the_audit_of_a_list_pictures_its_wrong_graphs_first(visit, tmp_path):
    log = (Path(__file__).parents[1] / "data" / "form_diagrams.log").read_text()
    (tmp_path / "list.log").write_text(
        log[log.index("   G =") :].replace("1/2*topo_(2)", "1/4*topo_(2)")
    )
    result = lg.audit_graphs(tmp_path / "list.log")
    result.write(tmp_path / "list.html")
    page, (wrong,) = visit(tmp_path / "list.html", width=340), result.problems
    right = [row.index for row in result if row.ok for _ in row.drawings]
    assert shown(page) == [wrong.index] * len(wrong.drawings) + right
    assert page.evaluate("document.documentElement.scrollWidth") == 340
    assert page.inner_text("body > pre").strip() == str(result)
    page.locator("#grid .wrong").first.click()
    wait_for(page, str(wrong.drawings[0].diagram))
    wanted = {"claimed": "+1/4", "right": "+1/2", "status": "factor"}
    assert wanted.items() <= facts(page, "#findings").items()
