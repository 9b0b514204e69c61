import base64
import math
import re
from xml.etree import ElementTree

from gbas_air.formats.page import Page, new_figure, plain

MARKUP = '<script>alert("1")</script> & $\\frac$'


def written(page, tmp_path):
    page.write(tmp_path / "page.html")
    return (tmp_path / "page.html").read_text(encoding="utf-8")


def page_with_a_plot(label):
    figure, axes = new_figure()
    axes.plot([0, 1], [1, 2])
    axes.set_title(plain(label))
    page = Page("Plot")
    page.figure(figure, label)
    return page


def test_users_text_stays_text_everywhere(tmp_path):
    page = Page(MARKUP)
    page.heading(MARKUP)
    page.text(MARKUP)
    page.verdict(MARKUP, "good")
    page.facts({MARKUP: MARKUP})
    page.table([MARKUP], [[MARKUP]])
    html = written(page, tmp_path)
    assert "<script" not in html
    assert html.count("&lt;script&gt;") == 9


def test_a_plot_is_embedded_with_its_label_as_typed(tmp_path):
    html = written(page_with_a_plot(MARKUP), tmp_path)
    (source,) = re.findall(r'(?:src|href)="([^"]*)"', html)
    svg = ElementTree.fromstring(
        base64.b64decode(source.removeprefix("data:image/svg+xml;base64,"))
    )
    assert MARKUP in svg.itertext()
    assert "<script" not in html


def test_the_same_page_is_the_same_bytes(tmp_path):
    assert written(page_with_a_plot("a"), tmp_path) == written(page_with_a_plot("a"), tmp_path)


def test_numbers_are_rounded_and_set_to_the_right(tmp_path):
    page = Page("Table")
    page.table(["name", "value"], [["pi", math.pi], ["none", math.nan], ["far", "12 km"]])
    html = written(page, tmp_path)
    assert '<td>pi</td><td class="number">3.142</td>' in html
    assert '<td class="number">-</td>' in html
