"""The words near a table that we neither understand nor know to be harmless. No list of problems can be complete."""

import re

from harness.audit.printed.labels import Label

# The words with which captions speak of tables, methods and our own problem. An ending s, es, d, ed or ly is allowed.
_USUAL = """
about above absolute accuracy accurate adaptive against agree agreement algorithm all along also among analysis and
another approach approximate approximation are article author available average backward based baseline been behavior
behaviour below benchmark best between bold both bound boundary bracket but calculate calculation can case cell central
choice coarse code coefficient collocation column compare comparison compute computation computational condition
constant convection converge convergence correlation correspond corresponding cpu crank critical current data decimal
denote dependence derivative determine difference different diffusion digit direct discrete discretization
discretisation documented domain each earlier effect element equation error estimate euler exact example existing
experiment explicit extrapolate extrapolation figure fine finite first five fixed follow following for forward found
four fourth from function galerkin give given grid has have here homogeneous implicit increasing initial interval into
iteration its known large last length limit line list literature location mesh method model monotonic near new newton
nicolson node nonlinear note number numerical observation observe obtain one only order other our paper parameter
place point predict present previous print problem propose publish quench quenching rate reaction reference refine
region relative report respect respective result rounded row run same scheme second section see select set several
show shown side sided significant simulate simulation singular size small solution solve solver some source space
spatial spectral step stop study summary table taken temporal term test than that the their them theoretical these
they third this those three time tolerance two type under uniform unit upwind use using value variation various varying
versus via volume was were when where which while with within without work zero
"""
# Units are a scale, where "unit" is only the size of a domain.
_KNOWN = re.compile(f"(?!units)(?:{'|'.join(_USUAL.split())})(?:e?[sd]|ly)?")


def unread_words(label: Label) -> list[str]:
    """Inside a sentence a capital starts a name, and a short word says little."""
    text = label.rest
    for claim in label.claims:
        text = text.replace(re.sub("[,;:]", " ", claim.text), " ")
    words = re.findall(r"(?<![\w\\])[^\W\d_]{3,}(?![\w(])", text)
    words = [each for k, each in enumerate(words) if not k or each.islower()]
    return list(dict.fromkeys(each for each in words if not _KNOWN.fullmatch(each.lower())))
