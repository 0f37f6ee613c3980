"""A value is judged only if its problem bears out all the text around it, and the message says which options do."""

import shlex
from pathlib import Path

import pytest

import cases
from cases import InputError
from harness.audit.printed.reading import Options, read_entries
from harness.cli import command

TIME, LENGTH = "a & T \\\\ 2 & 0.7789", "b & a^* \\\\ 0 & 1.5303"


def options_of(line):
    given = command.get_command(None, "audit").make_context("audit", ["file", *shlex.split(line)]).params
    own = ("file", "identify", "out", "column", "across", "fill_down", "sheet", "table", "ignore", "jobs", "as_json")
    settings = {key: value for key, value in given.items() if key not in own and value is not None}
    columns = dict(each.rpartition("=")[::2] for each in given["column"])
    return Options(settings, columns, given["across"], given["fill_down"], ignore=given["ignore"])


@pytest.fixture
def read(tmp_path):
    def of(text, line=""):
        (tmp_path / "table").write_text(text, encoding="utf-8")
        return read_entries(tmp_path / "table", options_of(line))

    return of


def table(caption, rows=TIME, after=""):
    return rf"\begin{{table}}\caption{{{caption}}}\begin{{tabular}}{{ll}}{rows}\end{{tabular}}{after}\end{{table}}"


def advice(entry):
    """Return the options that the message offers, and those that strike the words out."""
    first, _, second = entry.fault.partition(". If that is not about these values, give ")
    return first.partition("; give ")[2], second


@pytest.mark.parametrize(
    ("caption", "settings"),
    [
        (r"with $d_+=d_-=1$.", {"d_plus": "1", "d_minus": "1"}),
        (r"$d_\pm = 1$", {"d_plus": "1", "d_minus": "1"}),
        (r"$d_+(x)=x$ and $d_{-}(x)=a-x$", {"d_plus": "x", "d_minus": "a-x"}),
        (r"$c(x)=0.4/x$, $\sigma=1.8$.", {"c": "0.4/x", "sigma": "1.8"}),
        (r"$c(x,t)=\frac{b}{x}$ with $b=-0.4$", {"b": "-0.4"}),
        (r"$c=b/x=0.4/x$", {"c": "0.4/x"}),
        (r"$\theta=\sqrt{2}$, $\sigma=(\sqrt{17}-1)/2$", {"theta": "sqrt(2)", "sigma": "(sqrt(17)-1)/2"}),
        (r"$\sigma=\frac{1+\sqrt5}{2}$", {"sigma": "(1+sqrt(5))/2"}),
        (r"$\sigma=3/2=1.5\quad b=0.4$", {"sigma": "3/2", "b": "0.4"}),
        (r"$\kappa=\theta=2$", {"kappa": "2", "theta": "2"}),
        (r"$\psi(x)=0.1\sin(\pi x/a)$", {"psi": "0.1*sin(pi*x/a)"}),
        (r"($\theta=2;\,b=-0.5$)", {"theta": "2", "b": "-0.5"}),
        (r"for a $\sigma = 1.8$, 100 intervals", {"sigma": "1.8"}),
        (r"$\sigma\approx1.8$ -- our results", {"sigma": "1.8"}),
        (r"$\lambda=2$ and $b = 4\times10^{-1}$", {"load": "2", "b": "0.4"}),
        ("left_flux = 0", {"left_flux": "0"}),
        ("𝜎 = 1.8", {"sigma": "1.8"}),
    ],
)
def test_every_setting_in_a_caption_is_read(read, caption, settings):
    (entry,), *_ = read(table(f"Quenching times {caption}"))
    assert (entry.fault, entry.settings) == ("", {"length": "2"} | settings)


@pytest.mark.parametrize(
    "caption",
    [
        r"Quenching times of Kawarada's problem with homogeneous Dirichlet boundary conditions and zero initial data.",
        r"Comparison with \cite{mooney, sheng} and Table~\ref{t}, as in [3, 4]; $h=0.01$, $\tau=2\times10^{-4}$.",
        r"$N=200$, $M=1000$, $L=100$, $\Delta t = 10^{-5}$, $k=0.001$, tol $=10^{-8}$, $\varepsilon=10^{-6}$",
        r"Times of $u_t=u_{xx}+\frac{1}{1-u}$, $0<x<a$, $t>0$, $u(0,t)=u(a,t)=0$, $u(x,0)=0$.",
        r"$u_t-u_{xx}=(1-u)^{-p}$ on $(0,a)\times(0,T)$ with $p=1$",
        r"$\frac{\partial u}{\partial t}=\frac{\partial^2u}{\partial x^2}+\frac{1}{1-u}$, $x\in[0,a]$",
        r"$v_t = v_{xx} + \frac{b}{x}v_x + (\kappa-v)^{-\theta}$ and $u_0=0$",
        r"$u_t=u_{xx}-u^{-1}$",
        "ut = uxx + 1/(1 − u), but our cut is a guy's",
        r"$w_t=\Delta w+1/(1-w)$, as we wrote, with $w(x,0)=0$",
        "ut − uxx = (1 − u)−1, with the convection term (b/x)ux",
        r"Source $f(u)=1/(1-u)$, stopped when $\max u > 0.99$ or $u=0.999$, on $(-a/2,a/2)$",
        "Exponential time differencing, a fourth-order scheme, least squares, and an exponentially graded grid.",
        "One-dimensional convection-diffusion without convection; von Neumann stable; upwind convection.",
        r"Quenching times $T$, at which $u_t$ blows up, and their errors $|T-T_{ref}|$ in the $L^2$ norm",
        r"The limit of $T_a$ as $a\to\infty$, for $a>a^*$, $a^*=1.5303$ and $d_+=d_-$",
        r"$v_t=d_+D_+^\sigma v+d_-D_-^\sigma v+c(x)v_x+(1-v)^{-\theta}$, two-sided fractional, $\sigma=2$",
        r"With the mesh ratio $r=\tau/h^2=0.4$, and RelTol $=10^{-10}$",
        r"Times on $(0,2)$ by a radial basis method, method = CN, with the initial step $\tau_0=10^{-3}$",
    ],
)
def test_a_caption_of_our_problem_is_no_obstacle(read, caption):
    (entry,), *_ = read(table(caption))
    assert entry.fault == ""


@pytest.mark.parametrize(
    ("caption", "offered"),
    [
        ("with Neumann boundary conditions", "--left-flux 0 --right-flux 0"),
        ("between insulated ends", "--left-flux 0 --right-flux 0"),
        ("$u_x(0,t)=u_x(a,t)=0$", "--left-flux 0 --right-flux 0"),
        (r"$\partial u/\partial n=0$", "--left-flux 0 --right-flux 0"),
        ("Blow-up of $u_t = u_{xx} + e^u$ with Dirichlet conditions", "--reaction 'exp(v)' --kappa inf"),
        ("$u_t = u_{xx} + u^p$, $p=3$", "--reaction 'v^3' --kappa inf"),
        (r"$u_t-\Delta u=\lambda(1-u)^{-2}$", "--reaction '(1-v)^-2'"),
        ("$u_t=u_{xx}-u^{-2}$", "--reaction '(1 - v)^-2'"),
        ("$u_t=2u_{xx}+1/(1-u)$", "--d-plus 1 --d-minus 1"),
        ("$x^2u_t=u_{xx}+1/(1-u)$", "--weight 'x^2'"),
        (r"$u_t=u_{xx}+\frac{0.4}{x}u_x+1/(1-u)$", "--c 0.4/x"),
        ("$f(u)=(1-u)^{-2}$", "--reaction '(1-v)^-2'"),
        ("$u_t=u_{xx}+1/(2-u)^3$", "--reaction '1/(2-v)^3' --kappa 2"),
        ("$u_t=u_{xx}+3/(0.5-u)$", "--reaction '3/(0.5-v)' --kappa 0.5"),
        ("$u_t=u_{xx}+e^u/1000$", "--reaction 'exp(v)/1000' --kappa inf"),
        ("x0.1ut − uxx = (1 − u)−1", "--weight 'x^0.1'"),
        ("ut = uxx − u−2", "--reaction '(1 - v)^-2'"),
        ("ut = uxx + up with p = 3", "--reaction 'v^3' --kappa inf"),
        ("yt = yxx + (1 – y)–2", "--reaction '(1-v)^-2'"),
        ("$w_t=w_{xx}+2e^{-x}/(1-w)$", "--reaction '2*exp(-x)/(1-v)'"),
        ("xut = uxx + 1/(1 − u)", "--weight x"),
        ("x2ut = uxx + 1/(1 − u)", "--weight 'x^2'"),
        ("ut = uxx + 1/(1 − u)2", "--reaction '1/(1-v)^2'"),
        ("ut = uxx + (1 − u)−2", "--reaction '(1-v)^-2'"),
        ("ut = uxx + u3", "--reaction 'v^3' --kappa inf"),
        ("ut = uxx + λeu", "--reaction 'exp(v)' --kappa inf"),
        ("ut = uxx + (0.5/x)ux + 1/(1 − u)", "--c '(0.5/x)'"),
        ("ux(0, t) = ux(a, t) = 0", "--left-flux 0 --right-flux 0"),
        ("with the source $e^{u}$", "--reaction 'exp(v)' --kappa inf"),
        ("$f(x)=|2x/a-1|$", "--profile 'abs(2*x/a-1)'"),
        (r"$u_0(x)=0.1\sin(\pi x/a)$", "--psi '0.1*sin(pi*x/a)'"),
        ("$u(x,0)=0.5$", "--psi 0.5"),
        ("of the Bratu problem", "--reaction 'exp(v)' --kappa inf"),
        ("of a MEMS membrane", "--theta 2"),
        ("on a disk", "--ball 2"),
        ("in a sphere", "--ball 3"),
        ("on the square", "--aspect 1"),
        ("on $(-a, a)$", "--column a=length/2"),
        ("for $-a<x<a$", "--column a=length/2"),
        (r"for $|x|\le a$", "--column a=length/2"),
        (r"with $u(\pm a,t)=0$", "--column a=length/2"),
        ("against the half-length", "--column a=length/2"),
        (r"for $\alpha=1.8$", "--column 'α=sigma'"),
        ("when the singularity is at $u=2$", "--kappa 2"),
        ("on $(0,a)^2$", "--aspect 1"),
        ("for $p=2$", "--column p=theta"),
        ("for $N=2$", "--column N=ball"),
        ("in a ball, for $N=3$", "--column N=ball"),
        ("with an insulated left end and a cold right end", "--left-flux 0"),
        (r"$u_0=\kappa\sin x\sin\pi x/4$", "--psi 'kappa*sin(x)*sin(pi*x/4)'"),
        (r"$u_{xx}=\lambda f(x)/(1+u)^2$", "--reaction '1/(1+(-v))^2'"),
        ("$f(x)=|x|$ on $[-1,1]$", "--profile 'abs((x + (-1)))'"),
    ],
)
def test_another_problem_is_not_judged_until_the_options_that_are_offered_are_given(read, caption, offered):
    text = table(f"Times {caption}.")
    (entry,), *_ = read(text, "--sigma 2" * ("α" not in offered))
    assert (entry.problem, advice(entry)[0]) == (None, offered)
    for line in advice(entry):
        assert read(text, line)[0][0].fault == ""


@pytest.mark.parametrize(
    ("caption", "words", "line"),
    [
        ("Robin conditions", "--left-flux Q --right-flux Q", "--left-flux -v --right-flux -v"),
        ("a singular flux at the right end", "give --right-flux Q", "--right-flux 1/(1-v)"),
        ("mixed Dirichlet and Neumann ends", "--left-flux or --right-flux 0", "--left-flux 0"),
        ("blow-up", "--reaction G --kappa inf", "--reaction v^2 --kappa inf"),
        ("$u_t=u_{xx}+f(u)$", "--reaction", "--theta 2"),
        ("the fractional problem", "--sigma ORDER", "--sigma 1.8"),
        (r"$1<\sigma<2$", "--sigma VALUE", "--sigma 1.8"),
        (r"$\theta=1,2$", "--theta VALUE", "--theta 2"),
        (r"$\theta=1$ (left) and $\theta=2$ (right)", "--theta VALUE", "--theta 2"),
        ("$b=0.2$--$0.4$", "--b VALUE", "--b 0.2"),
        (r"$\sigma=\ourorder$", "--sigma VALUE", "--sigma 1.8"),
        (r"$\sigma=2-\eps$", "--sigma VALUE", "--sigma 1.8"),
        (r"$b=2\,\theta$", "--b VALUE", "--b 2"),
        (r"$c(x)=\beta/x$", "--c VALUE", "--c 1/x"),
        (r"$\alpha=1.8$", "α=sigma", "--sigma 1.8"),
        (r"$\epsilon=0.1$", "--column", "--column ε=skip"),
        ("$u_t=u_{xx}+(r/x)u_x+1/(1-u)$ with $r=0.4$", "--c '((r)/x)'", "--column r=b"),
        ("gt = gxx + 2/(1 − g)", '"gt = gxx"', None),
        ("wt = wxx + 2/(1 − w)", "--reaction '2/(1-v)'", "--ignore 'wt = wxx + 2/(1 − w)'"),
        ("constant advection, $b=1$", "--column b=c or --c C", "--column b=c"),
        ("a medium that moves with constant speed 0.5", "--c C", "--c 0.5"),
        (r"a 2\% increase in the source", "--load FACTOR", "--load 1.02"),
        ("a ball", "--ball DIMENSION", "--ball 5"),
        ("two dimensions", "--ball 2 or --aspect RATIO", "--aspect 2"),
        (r"$\Omega=(0,a)\times(0,b)$", "--aspect RATIO", "--aspect 2"),
        ("nonzero initial data", "--psi PSI", "--psi 0.1"),
        ("a degenerate problem", "--weight W", "--weight x"),
        ("$u_t=u_{xx}+1/(1-u)$ on $(0,1)$", "--length 1", "--ignore (0,1)"),
        *((each, "no option can express", None) for each in ("periodic ends", "an annulus", "a Caputo derivative")),
        *((each, "no option can express", None) for each in ("$u_{tt}=u_{xx}+1/(1-u)$", "$u_t=(u^2)_{xx}+u^3$")),
        ("$u_t=u_{xx}+uu_x+1/(1-u)$", "no option can express", None),
    ],
)
def test_what_the_caption_leaves_open_is_asked_for(read, caption, words, line):
    text = table(f"Times for {caption}.")
    (entry,), *_ = read(text)
    assert (entry.problem, words in entry.fault) == (None, True), entry.fault
    assert read(text, line or advice(entry)[1])[0][0].fault == ""


@pytest.mark.parametrize(
    ("caption", "line"),
    [
        ("Neumann conditions", "--left-flux 0"),
        ("Neumann conditions", "--left-flux -v --right-flux -v"),
        ("Neumann conditions on a disc", "--left-flux 0 --right-flux 0"),
        ("Dirichlet conditions", "--right-flux 0"),
        ("Blow-up for $u_t=u_{xx}+e^u$", "--reaction v^2 --kappa inf"),
        ("Blow-up", "--reaction exp(v)"),
        ("$u_t=u_{xx}+1/(1-u)$", "--load 2"),
        ("a disc", "--ball 3"),
        ("a slab", "--ball 2"),
        ("$p=2$", "--sigma 2"),
        ("the interval $(-a,a)$", "--column a=length"),
    ],
)
def test_an_option_that_says_something_else_settles_nothing(read, caption, line):
    assert "does not bear out" in read(table(caption), line)[0][0].fault


@pytest.mark.parametrize(
    "text",
    [
        "a,T,T (Neumann)\n2,0.7789,0.5",
        "Dirichlet and Neumann ends\na,T (Dirichlet),T (Neumann)\n2,0.7789,0.5",
        "ends,a,T\nDirichlet,2,0.7789\nNeumann,2,0.5",
        "a,T,notes\n2,0.7789,\n2,0.5,Neumann ends",
        "a,T\n2,0.7789\nNeumann ends,\n2,0.5",
        "a,T\n2,0.7789\n2,0.5†\n† with Neumann ends, and h = 0.1",
        "a,T,T†\n2,0.7789,0.5\n† Neumann ends",
        "| a | T |\n|-|-|\n| 2 | 0.7789 |\n| 2[^n] | 0.5 |\n\n[^n]: Neumann ends.",
        table("Times", r"a & T \\ 2 & 0.7789 \\ 2 & 0.5\footnote{Neumann ends}"),
        table("Times", r"a & T \\ 2 & 0.7789 \\ 2 & 0.5$^{\dagger}$", r"\par $^{\dagger}$ Neumann ends."),
        table("Times", r"a & T \\ 2 & 0.7789$^{*}$ \\ 2 & 0.5$^{\ddagger}$", r"$^{*}$ Ours. $^{\ddagger}$ Neumann."),
        table("Times", r"a & T & T$^{\dagger}$ \\ 2 & 0.7789 & 0.5", r"$^{\dagger}$ Neumann ends."),
        table("Times", r"a & T \\ 2 & 0.7789\tnote{a} \\ 2 & 0.5\tnote{b}", r"\item[a] Ours. \item[b] Neumann."),
        table("Times", r"a & T \\ 2 & 0.7789 \\ 2 & 0.5$^{1}$ \\ \multicolumn{2}{l}{$^{1}$ Neumann ends}"),
        table("Times", r"a & T \\ 2 & 0.7789 \\ 2 & 0.5\footnotemark", r"\footnotetext{Neumann ends}"),
        r"$a$ & 2 \\" "\n" r"$T$ & 0.7789 \\ \multicolumn{2}{c}{Neumann} \\ $T$ & 0.5 \\",
    ],
)
def test_a_heading_a_label_or_a_footnote_speaks_only_of_its_own_values(read, text):
    (ours, other), *_ = read(text)
    assert (ours.fault, advice(other)[0]) == ("", "--left-flux 0 --right-flux 0")
    assert read(text, "--left-flux 0 --right-flux 0")[0][1].fault == ""


@pytest.mark.parametrize(
    "text",
    [
        "a,T\n2,0.7\nNote: all runs have σ = 1.8, b = 0",
        "a T\n2 0.7\n# σ = 1.8",
        "a T\n2 0.7 # sigma = 1.8",
        "# Results\n\nHere σ = 1.8.\n\nThe times follow.\n\n| a | T |\n|-|-|\n| 2 | 0.7 |",
        table("Times", after=r"\par In all runs $\sigma=1.8$."),
    ],
)
def test_a_setting_in_other_text_near_the_table_is_not_dropped(read, text):
    assert advice(read(text)[0][0])[0] == "--sigma 1.8"
    assert read(text, "--sigma 1.8")[0][0].fault == ""


@pytest.mark.parametrize(
    ("text", "sigmas"),
    [
        ("b,a*\n0,1.3\n\nTable 2: Lengths for θ = 1, σ = 1.8", ["1.8"]),
        ("## Lengths for σ = 1.8\n\nThey are these.\n\n| b | a* |\n|-|-|\n| 0 | 1.3 |", ["1.8"]),
        ("| b | a* |\n|-|-|\n| 0 | 1.3 |\n\n: Lengths for $\\sigma=1.8$", ["1.8"]),
        ("b,a*\n0,1.5\n0,1.3*\n* for σ = 1.8", ["2", "1.8"]),
        ("b,a*\nσ = 1.8,\nθ = 1,\n0,1.3\nθ = 2,\n0,1.1\nσ = 1.6,\nθ = 1,\n0,1.0", ["1.8", "1.8", "1.6"]),
        ("b,a*\nσ = 1.8, θ = 2\n0,1.3", ["1.8"]),
        ("b 0 0.4\nσ = 1.8\na* 1.3 1.1", ["1.8", "1.8"]),
        (r"\begin{longtable}{ll}\caption{$\sigma=1.8$}\\ b & a^* \\ \endhead 0 & 1.3 \end{longtable}", ["1.8"]),
        (r"\begin{table}\begin{tabular}{ll}b & a^* \\ 0 & 1.3\end{tabular}\caption{$\sigma=1.8$}\end{table}", ["1.8"]),
    ],
)
def test_a_setting_reaches_the_values_that_it_stands_over(read, text, sigmas):
    assert [each.problem and each.problem.sigma for each in read(text)[0]] == sigmas


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a/b,Area\n0.5,5.598", "--column a/b=aspect"),
        ("a,a/b,T\n2,0.5,0.7", "--column a/b=aspect"),
        ("a,T,Biot\n2,0.7,3", "Biot=KEY"),
        ("speed,a,T\n3,2,0.7", "speed=KEY"),
        ("a,T,speed\n2,0.7,3\n2,0.6,4", "speed=KEY"),
        ("N,a,T\n2,2,0.7\n3,2,0.8", "--column N=ball"),
        ("b,1/σ,a*\n0,0.6,1.1", "1/σ=1/sigma"),
        ("b,a*^2\n0,2.34", "--column 'a*^2=a*^2'"),
        ("a,2T\n2,1.55", "--column '2T=2*T'"),
        ("a,T/a^2\n2,0.19", "--column 'T/a^2=T/a^2'"),
        ("Errors in the quenching time, a = 2\nb,θ=1,θ=2\n0,1e-3,2e-3", '"Errors in"'),
        ("θ,a,T (θ=2)\n1,2,0.3", "θ as both 1 and 2"),
        ("b,a*(θ=1)\nb,a*(θ=2)\n0,1.1\nb,a*(θ=3)\n0,1.0", "starts another table"),
    ],
)
def test_a_column_that_is_not_understood_stops_the_verdicts(read, text, words):
    entry = read(text)[0][-1]
    assert (entry.problem, words in entry.fault) == (None, True), entry.fault


@pytest.mark.parametrize(
    ("caption", "line", "length"),
    [("0 < x < 1", "", "1"), ("on (-1, 1)", "", "2"), ("on (0, π)", "", "pi"), ("on the unit disc", "--ball 2", "1")],
)
def test_a_domain_in_numbers_gives_the_length_that_nothing_else_does(read, caption, line, length):
    (entry,), *_ = read(f"Critical values, {caption}\nθ,λ*\n2,1.4", line)
    assert (entry.fault, entry.problem.length) == ("", length)


def test_our_own_tables_of_the_whole_family_are_read(read):
    for name in ("benchmark-classical", "benchmark-wider"):
        entries = read((Path(cases.__file__).parent / f"tables/{name}.csv").read_text("utf-8"))[0]
        assert (len(entries) > 20, {each.fault for each in entries}) == (True, {""})


def test_other_results_beside_the_values_are_named_and_stop_nothing(read):
    entries, notes, reading = read("No.,N,h,a,Mooney,T,x*,CPU (s),Newton calls\n1,100,0.02,2,0.779,0.7789,1,3,812")
    assert [each.fault for each in entries] == [""]
    assert 'passed over: "N", "h", "Mooney", "x*", "CPU (s)", "Newton calls"' in notes[0]
    assert [each.role.startswith("not used") for each in reading.columns] == [*[True] * 3, False, True, False] + [
        True
    ] * 3


@pytest.mark.parametrize(
    ("text", "line", "settings", "printed"),
    [
        ("λ*\n2.34", "--column λ*=a*^2", {}, 4),
        ("b,λ^* (θ=2)\n0,1.4", "--column λ*=a*^2", {"b": "0", "theta": "2"}, 4),
        ("Pull-in values λ*\nb,θ=2\n0,1.4", "--column λ*=a*^2", {"b": "0", "theta": "2"}, 4),
        ("b,L\n0,0.76", "--column L=a*/2", {"b": "0"}, 1),
        ("a,tau\n3,0.06", "--column tau=T/a^2", {"length": "3"}, 2 / 9),
        ("a,T\n1.1,0.679", "--column a=length/2", {"length": "2.2"}, 2),
        ("a = 1.1\nb,T\n0,0.679", "--column a=length/2", {"length": "2.2", "b": "0"}, 2),
        ("b,T_1\n0,0.779", "--column a=length/2", {"length": "2", "b": "0"}, 2),
        ("b\\a,1\n0,0.779", "--column a=length/2", {"length": "2", "b": "0"}, 2),
        ("on (-a, a)\nb,a*\n0,0.765", "--column a=length/2", {"b": "0"}, 1),
        ("λ,T\n4,0.779", "--column λ=a^2", {"length": "2"}, 2),
        ("r,a*\n0.4,1.65", "--column r=-b", {"b": "-0.4"}, 2),
        ("s,a*\n0.9,1.3", "--sigma 2*s", {"sigma": "2*s", "s": "0.9"}, 2),
        ("b×10,a*\n4,1.39", "", {"b": "0.4"}, 2),
    ],
)
def test_a_meaning_is_applied_whole_and_wherever_its_name_stands(read, text, line, settings, printed):
    (entry,), *_ = read(text, line)
    assert (entry.fault, entry.settings, entry.as_printed(2)) == ("", settings, pytest.approx(printed))


@pytest.mark.parametrize("meant", ["a*+1", "T-0.5", "log(T)", "sigma-1", "a*b", "T*a*", "", "speed"])
def test_a_meaning_that_cannot_be_applied_whole_is_refused(read, meant):
    with pytest.raises(InputError, match="--column z"):
        read("b,z\n0,1", f"--column z={meant}")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--length 2", "--length has no effect"),
        ("--column p=theta", '--column has no effect on "p"'),
        ("--across theta", "--across has no effect"),
        ("--ignore Robin", "--ignore has no effect"),
        ("--let p=2", "p of let has no effect"),
        ("--theta 2 --reaction 1/(1-v)", "theta has no effect"),
        ("--sigma 1.9", "σ = 1.8 is not used where an option says otherwise"),
        ("", "does not depend on it: h = 0.01"),
        ("", '"Run twice"'),
    ],
)
def test_what_has_no_effect_is_named(read, line, words):
    assert words in "\n".join(read("σ = 1.8 and h = 0.01\nb,a*\n0,1.3\nRun twice", line)[1])


def test_a_caption_after_a_tab_is_no_header(read):
    (entry,), *_ = read("Table 3\tCritical length a* for θ = 2\nb\ta*\n0\t1.1832")
    assert (entry.fault, entry.series, entry.settings) == ("", "", {"theta": "2", "b": "0"})


@pytest.mark.parametrize("gap", ",; \t")
@pytest.mark.parametrize(
    "title", ["Table 3\tCritical length L* for (1 – y)–β", "Critical length L*", "Critical length"]
)
def test_a_title_is_no_header_where_the_true_one_has_only_unknown_letters(read, title, gap):
    with pytest.raises(InputError, match='"β" may be a parameter'):
        read(f"{title}\nβ{gap}L*\n2{gap}1.1832")


def test_a_constant_of_ones_own_is_no_derivative(read):
    (entry,), *_ = read("Times for vx = 2\na,T\n2,0.7", "--c vx")
    assert (entry.fault, entry.settings["vx"]) == ("", "2")


@pytest.mark.parametrize("text", ["Times for a = 2\nA,T\n0.1,0.69", "A,a,T\n0.1,2,0.69", "a,A,T\n2,0.1,0.69"])
def test_a_capital_beside_its_small_letter_is_another_parameter(read, text):
    assert "--column A=" in read(text)[0][0].fault
    for line in ("--column A=psi", "--psi A"):
        (entry,), *_ = read(text, line)
        assert (entry.fault, entry.settings["length"], "psi" in entry.settings) == ("", "2", True)


def test_an_amplitude_stays_in_its_formula(read):
    text = "Times on (0, 1) with u0(x) = A sin πx\nA T\n0.1 0.69"
    assert "--psi 'A*sin(pi*x)'" in read(text)[0][0].fault
    assert [bool(read(text, f"--psi {each}")[0][0].fault) for each in ("A", "A*sin(pi*x)")] == [True, False]


LAPLACIAN = "--d-plus '-1/(2*cos(pi*sigma/2))' --d-minus '-1/(2*cos(pi*sigma/2))'"


@pytest.mark.parametrize(
    "caption",
    [
        r"$u_t+(-\Delta)^s u=1/(1-u)$",
        r"$u_t=-(-\Delta)^{\alpha/2}u+1/(1-u)$",
        r"$(-\Delta)^s u=1/(1-u)$",
        r"$-(-\Delta)^s u+1/(1-u)=0$",
        "with the fractional Laplacian",
        "with Riesz's derivative",
        r"for the operator $(-\Delta)^s$",
        r"for $(-\partial_{xx})^{\alpha/2}$",
        r"for $\Delta^{\alpha/2}$",
        r"for $\frac{\partial^\alpha}{\partial |x|^\alpha}$",
    ],
)
def test_a_fractional_laplacian_needs_its_own_coefficients_and_the_message_gives_them(read, caption):
    assert advice(read(table(caption, LENGTH), "--sigma 1.6")[0][0])[0] == LAPLACIAN
    assert not read(table(caption, LENGTH), f"--sigma 1.6 {LAPLACIAN}")[0][0].fault


@pytest.mark.parametrize(
    "caption",
    [
        r"for $(-\Delta)^{0.75}$",
        r"for $(-\triangle)^{\frac34}$",
        r"for $(-\nabla^2)^s$ with $s=3/4$",
        r"for $(-\Delta)^{\alpha/2}$, $\alpha=1.5$",
        r"$u_t=-(-\Delta)^s u+1/(1-u)$, $s=0.75$",
        "for (−∆)s with s = 0.75",
    ],
)
def test_the_power_of_a_laplacian_is_half_of_sigma(read, caption):
    def entry(line):
        return read(table(caption, LENGTH), line)[0][0]

    assert advice(entry(""))[0] == f"--sigma 1.5 {LAPLACIAN}"
    assert advice(entry(f"--sigma 1.8 {LAPLACIAN}"))[0] == "--sigma 1.5"
    assert advice(entry("--sigma 1.5 --d-plus 0.7"))[0] == LAPLACIAN
    assert not entry(f"--sigma 1.5 {LAPLACIAN}").fault


@pytest.mark.parametrize("line", ["--column s=sigma/2", "--sigma 2*s"])
def test_each_row_has_its_own_power_of_the_laplacian(read, line):
    text = table(r"for $(-\Delta)^s$", r"s & a^* \\ 0.75 & 1.3 \\ 1 & 1.53")
    assert [advice(each)[0] for each in read(text, line)[0]] == [LAPLACIAN, ""]
    assert [each.problem.parameters["sigma"] for each in read(text, f"{line} {LAPLACIAN}")[0]] == [1.5, 2]


def test_an_s_below_one_is_offered_as_half_of_sigma(read):
    text = table("for the fractional Laplacian with $s=3/4$", LENGTH)
    assert "--column s=sigma/2" in advice(read(text)[0][0])[0]
    assert advice(read(table("for the fractional Laplacian", LENGTH), LAPLACIAN)[0][0])[0] == "--sigma ORDER"
    assert not any(read(text, f"{line} {LAPLACIAN}")[0][0].fault for line in ("--column s=sigma/2", "--sigma 1.5"))


@pytest.mark.parametrize(
    ("caption", "line"),
    [
        (r"$(-\Delta)^2 u=1/(1-u)$", ""),
        ("for (-Δ)²", ""),
        (r"for $(-\Delta)^{1/2}$", ""),
        ("for the spectral fractional Laplacian", ""),
        (r"for $(-\Delta)^s$", "--aspect 1"),
    ],
)
def test_a_laplacian_that_is_not_our_operator_has_no_option(read, caption, line):
    assert "no option can express" in read(table(caption, LENGTH), f"--sigma 1.6 {LAPLACIAN} {line}")[0][0].fault


@pytest.mark.parametrize("caption", [r"$(-\Delta)u=1/(1-u)$", r"for $(-\Delta)^1$", r"for $(-\Delta)w$"])
def test_the_ordinary_laplacian_needs_no_option(read, caption):
    assert LAPLACIAN not in read(table(caption, LENGTH))[0][0].fault


def test_an_equation_and_its_laplacian_are_struck_out_as_the_message_says(read):
    text = table(r"for $u_t=-(-\Delta)^s u+e^u$, $s=0.75$", LENGTH)
    assert not read(text, advice(read(text)[0][0])[1])[0][0].fault


def test_a_power_in_sigma_does_not_take_its_default(read):
    text = table(r"for $(-\Delta)^{\sigma/2}$", LENGTH)
    assert [advice(read(text, line)[0][0])[0] for line in ("", "--sigma 2")] == [f"--sigma ORDER {LAPLACIAN}", ""]
