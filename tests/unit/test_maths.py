"""Our formulas are typeset, and nothing else is."""

import html
import re
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness.report.maths import Maths
from harness.report.text import markdown


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("For σ ≥ (√17 − 1)/2, P is", r"For $\sigma \ge (\sqrt{17} - 1)/2$, $P$ is"),
        ("‖P⁻¹Q‖∞ ≤ 1.", r"$\Vert P^{-1}Q\Vert_{\infty} \le 1$."),
        ("(c) (τₙ/2)|s_kk| ≤ 1", r"(c) $(\tau_{n}/2)\vert s_{kk}\vert \le 1$"),
        ("a step of 2e-4 or 1e-10", r"a step of $2\times 10^{-4}$ or $10^{-10}$"),
        ("a* on a grid (a = 2, b = -0.4), with a.", r"$a^{\ast}$ on a grid ($a = 2$, $b = {-0.4}$), with $a$."),
        ("max v_t grows like (T − t)^-0.75", r"$\max v_t$ grows like $(T - t)^{-0.75}$"),
        ("once Sv⁰ + p′(vⁿ⁻¹) > c_max", r"once $Sv^{0} + p'(v^{n-1}) > c_{\max}$"),
        ("A 50-digit run of (2.8), the paper's, in table-10_b-1: 1/2", None),
    ],
)
def test_formulas_are_found_in_a_sentence(text, expected):
    assert markdown(Maths(text)) == (expected or markdown(text))
    assert Maths(text).__html__().count("<math>") == (expected or "").count("$") / 2


def test_other_text_is_never_typeset_even_beside_ours():
    text = r"$\sigma$ τ = 2 <math>"
    assert markdown(text) == r"\$\\sigma\$ τ = 2 &lt;math&gt;"
    assert [hasattr(each, "__html__") for each in (Maths("τ") + text, f"{Maths('τ')} {text}")] == [False, False]


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([*'avSστ12.()|‖^_*′⁻¹₊√$\\<>&{}[]`"', " = ", " < ", "e-", "max ", "<b>", " "])))
def test_no_text_can_bring_its_own_markup(parts):
    text = Maths("".join(parts))
    page = ElementTree.fromstring(f"<p>{text.__html__()}</p>")
    assert all(re.fullmatch("p|span|math|mrow|m[ino]|msub|msup|msubsup|msqrt", node.tag) for node in page.iter())
    outside = html.unescape(re.sub("<math>.*?</math>", "", text.__html__()))
    assert [outside.count(each) for each in "$\\{&`"] == [text.count(each) for each in "$\\{&`"]
