import numpy as np
import pytest
from matplotlib.text import Text

from ivme.display import figures
from ivme_jobs.language import plots_in
from ivme_messages import msg
from ivme_services.registry import REGISTRY  # noqa: F401  It tells the figures where their wording is.
from tests.ivme_services.output.report.reading import Page, stored

USERS = "A 1.5 $x$"


def drawn(language):
    figure, (axes, formulas) = figures.panels(msg("Target: {label}", label=USERS.replace("$", r"\$")), 2)
    axes.plot([0.1, 10], [0, 1], label=figures.plain(msg("Lower limit: {ratio}", ratio=1.3)))
    axes.plot([0.1, 10], [0, 1], label=figures.plain("Mean"))
    figures.period_axis(axes, np.array([0.1, 10]))
    formulas.set(yscale="log", ylim=(1.1, 1.9))
    formulas.set_xticks([0, 1], [msg("Mean"), "RSN1.2"])
    with plots_in(language):
        png = figures.png(figure)
    return png, {text.get_text() for text in figure.findobj(Text)}


def test_messages_and_ticks_are_translated_and_a_users_text_is_not():
    _, texts = drawn("tr")
    assert {r"Hedef spektrum: A 1.5 \$x\$", "Alt sınır: 1,3", "Mean", "Ortalama", "RSN1.2"} <= texts
    assert {"0,1", "0,5", "0,0", "1,0", r"$\mathdefault{1{,}5\times10^{0}}$"} <= texts
    assert {"Lower limit: 1.3", "0.1", "1.0"} <= drawn("en")[1]


@pytest.mark.parametrize(
    ("language", "mark"), [("en", "[labelled in Turkish]"), ("tr", "[şekildeki yazılar İngilizcedir]")]
)
def test_a_report_marks_only_the_plots_in_another_language(tmp_path, language, mark):
    files = {f"plots/{each}.png": drawn(each)[0] for each in ("en", "tr")}
    text = Page(stored(tmp_path, "new", files=files, language=language)("html")).text
    other = "tr" if language == "en" else "en"
    assert f"(plots/{other}.png) {mark}" in text
    assert f"(plots/{language}.png) [" not in text
