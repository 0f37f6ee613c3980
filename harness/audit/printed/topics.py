"""The words by which a paper speaks of another source, other ends, another domain or another operator."""

import re
from collections.abc import Iterator

from harness.audit.printed.claims import (
    CHANGE,
    ENDS,
    SHAPE,
    SOURCE,
    START,
    Claim,
    Test,
    half_length,
    needs,
    never,
    unless,
    with_flux,
    without_flux,
)
from harness.audit.printed.laplacian import laplacian_lack, riesz_lack


def _ball(dimension: str) -> Test:
    return unless(lambda facts: facts.problem.ball == dimension, ball=dimension)


rectangle = unless(lambda facts: facts.problem.aspect, aspect="RATIO")
square = unless(lambda facts: facts.problem.aspect, aspect="1")
_any_ball = unless(lambda facts: facts.problem.ball, ball="DIMENSION")
_plane = unless(lambda facts: facts.problem.aspect or facts.problem.ball == "2", **{"ball 2 or --aspect": "RATIO"})
_line = unless(lambda facts: not facts.problem.aspect and facts.problem.ball in (None, "1"))
_blows_up = unless(lambda facts: facts.problem.kappa == "inf", reaction="G", kappa="inf")

_TERM = r"[ -](?:source|reaction|non-?linearit|heating|forcing|absorption|term|law)\w*"
_END = r"[ -](?:boundar(?:y|ies)|b\.?c\.?s?|ends?|conditions?|walls?)"
_PROBLEM = r" (?:equation|problem|model|system|operator|term)s?"
_DOMAIN = r" (?:domain|interval|region)s?"

_FIXED = r"dirichlet|cold ends?|(?:absorbing|fixed|clamped|first[ -]kind)" + _END
_INSULATED = r"(?<!von )(?<!nonlinear )(?<!singular )neumann|insulat\w+|adiabatic|reflecting|(?:no|zero)[ -]flux"
_FLUX = (
    r"robin(?! et| and [A-Z])|biot|newton.s law|(?:nonlinear|singular) neumann|(?<!no.)(?<!zero.)(?:out|in)?flux(?:es)?"
    r"(?! limit)|(?:third[ -]kind|second[ -]kind|non-?linear|singular|radiat\w+|convective|natural)" + _END
)
_MIXED = "mixed" + _END
_ONE_END = r"mixed|left|right|(?:one|an|other) end|at [xr](?= ?=)"
_BLOW_UP = r"blow(?:s|ing|n)?[ _-]?up|explosions?|ignition(?! temp)|runaway"

_TOPICS: tuple[tuple[str, str, Test], ...] = (
    (r"(?:anti-?)?periodic|(?:dynamic(?:al)?|non-?local|moving|free|(?:in|non-?)homogeneous)" + _END, "", never),
    (r"dis[ck]s?|circle|circular|cylind\w+", SHAPE, _ball("2")),
    (r"spheres?|spherical|three[ -]dimension\w*|3-?d", SHAPE, _ball("3")),
    (r"balls?|radial(?:ly)?(?! basis)|radi(?:us|i)|axisymmetric|spherically", SHAPE, _any_ball),
    (r"(?<!least.)(?<!mean.)(?<!inverse.)(?<!of )squares?(?![ -](?:root|bracket|law|of (?!side)))", SHAPE, square),
    (r"rectang\w+(?! rule)|aspect ratios?", SHAPE, rectangle),
    (r"two[ -](?:space[ -])?dimension\w*|2-?d", SHAPE, _plane),
    (r"slabs?|planar|one[ -]dimension\w*|1-?d", SHAPE, _line),
    (r"annul\w+|ellip(?:ses?|soids?|tical)|cub(?:es?|oids?)|l-shaped|half[ -](?:line|space|plane)", SHAPE, never),
    (rf"(?:triangular|unbounded|infinite|exterior|irregular){_DOMAIN}|semi-?infinite|cauchy{_PROBLEM}", SHAPE, never),
    (r"(?:whole|real|entire) (?:line|space|axis)", SHAPE, never),
    (
        r"(?:half|semi)[ -]?(?:the )?(?:length|width|thickness|interval)s?|(?:length|width) 2[aLl]|(?:left|right) half",
        "",
        half_length(),
    ),
    (_BLOW_UP, "", _blows_up),
    (
        rf"bratu|gel.?fand|frank[ –-]*kamenet\w+|exponential{_TERM}",
        SOURCE,
        needs("reaction", reaction="exp(v)", kappa="inf"),
    ),
    (r"arrhenius|casimir|van der waals|fujita|combustion model", SOURCE, needs("reaction", reaction="G")),
    (
        rf"(?:logarithmic|polynomial|quadratic|cubic|linear|(?:an)?other|general){_TERM}",
        SOURCE,
        needs("reaction", reaction="G"),
    ),
    (r"mems|pull[ -]?in|touch[ -]?down|inverse[ -]square", SOURCE, needs("theta", "reaction", theta="2")),
    (r"permittivity|dielectric|(?:power[ -]law|exponential) profile", "", needs("profile", "reaction", profile="F")),
    (r"non-?(?:zero|trivial) (?:initial \w+|start)|preheated", START, needs("psi", psi="PSI")),
    (
        r"diffusivity|conductivity|(?<!constant )diffusion (?:coefficient|constant)(?= [Dεk])",
        "",
        needs("d_plus", "d_minus", d_plus="D", d_minus="D"),
    ),
    (r"degenera\w+", "", needs("weight", "d_plus", "d_minus", weight="W")),
    (
        r"(?<!\bzero )(?<!\btrivial )(?<!\bhomogeneous )initial (?:value|dat|condition|profile|function)\w*"
        r"(?! problem)",
        START,
        needs("psi", psi="PSI"),
    ),
    (r"(?<!time.)fractional(?![ -](?:step|laplac|error|difference))", "", needs("sigma", sigma="ORDER")),
    (r"fractional laplac(?:ian|e operator)", "", laplacian_lack),
    (r"riesz", "", riesz_lack),
    (r"(?:spectral|regional|censored) fractional", "", never),
    (r"(?:one|left|right)-sided(?! diff)", "", needs("d_plus", "d_minus", d_plus="D", d_minus="D")),
    (r"with (?:a )?convection(?![ -]diff)|advection(?![ -]diff)|drift", "", needs("b", "c", c="C")),
    (r"(?:constant|uniform) (?:convection|advection|drift)(?![ -]diff)", "", needs("c", **{"column b=c or --c": "C"})),
    (r"(?:constant|uniform) (?:speed|velocity|flow|wind)|moving (?:medium|fluid)", "", needs("b", "c", c="C")),
    (
        r"\d+(?:\.\d+)? ?% (?:increase|decrease|reduction|perturbation) (?:in|of)(?! (?:the )?(?:step|grid|mesh))",
        CHANGE,
        needs("load", "psi", "profile", "reaction", "d_plus", load="FACTOR"),
    ),
    (r"caputo|time[ -]fractional|tempered|variable[ -]order|p-laplac\w+|porous|nonlinear diffusion", "", never),
    (r"biharmonic|hyperbolic(?! tan| sin| cos)|stochastic|fringing|with (?:a )?(?:delay|memory)", "", never),
    (rf"(?:wave|beam|plate|fourth[ -]order|integral|volterra|delay(?:ed)?|coupled|damped){_PROBLEM}", "", never),
    (rf"non-?local(?:{_TERM}|{_PROBLEM}| mems)|(?:concentrated|point|moving|locali[sz]ed){_TERM}", "", never),
    # These say that the numbers may be no times or critical values at all.
    (
        r"(?<!and )(?:(?:errors?|differences?|deviations?) (?:in|of|for|between|from)|(?:orders?|rates?) of conv\w+"
        r"|convergence (?:order|rate)s?|quenching (?:point|location)s?|peak values?|cpu)",
        "",
        unless(lambda facts: facts.is_named, column="NAME=T"),
    ),
)


def _side(text: str, words: str) -> str:
    """Return the end that is named in the same clause as these words, if one is."""
    clause = next(each for each in [*re.split(r"[,;.]|\band\b", text), text] if words in each)
    sides = set(re.findall(r"\b(left|right)\b", re.sub(r"at x ?= ?0(?![.\d])", "left", clause.lower())))
    return sides.pop() if len(sides) == 1 else ""


def claims_in_words(text: str) -> Iterator[Claim]:
    def found(pattern: str) -> list[str]:
        return re.findall(rf"(?i)(?<![^\W_])(?<!without )(?<!no )(?<!non-)(?<!not )({pattern})(?![^\W_])", text)

    fixed, insulated, flux, mixed = map(found, (_FIXED, _INSULATED, _FLUX, _MIXED))
    at_one_end = bool(found(_ONE_END)) or sum(map(bool, (fixed, insulated, flux))) > 1
    yield from (Claim(words, without_flux(at_one_end), ENDS) for words in fixed)
    yield from (Claim(words, with_flux("0", at_one_end, _side(text, words)), ENDS) for words in insulated)
    yield from (Claim(words, with_flux("Q", at_one_end, _side(text, words)), ENDS) for words in flux)
    yield from (
        Claim(words, needs("left_flux", "right_flux", **{"left-flux or --right-flux": "Q"}), ENDS) for words in mixed
    )
    # At quenching it is v_t that blows up.
    is_of_rate = found(r"quench\w*|touch-?down") and found(r"[uv]_t|derivatives?|rates?")
    for pattern, topic, lacks in _TOPICS:
        yield from (Claim(words, lacks, topic) for words in found(pattern) if not (pattern == _BLOW_UP and is_of_rate))
