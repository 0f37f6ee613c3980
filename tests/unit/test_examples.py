"""The comparison behind the manual's examples notices what is out of date, and only that."""

import pytest

from tools.manual.__main__ import refresh
from tools.manual.examples import Reader, faults_of
from tools.manual.outputs import agrees


@pytest.mark.parametrize(
    ("shown", "printed"),
    [
        ("time  0.7789005\n", "time 0.7789006"),
        ("uncertainty 5.3e-10", "uncertainty 6.1e-10"),
        ("lower 1.1018...\nupper", "lower 1.101827429\nupper"),
        ("...\n4 passed in ...", "....s\n4 passed in 3.00s"),
        ("at 1 and 2.0", "at 1.0 and 2"),
        ("", "\n"),
    ],
)
def test_rounding_white_space_and_what_is_left_out_do_not_count(shown, printed):
    assert agrees(shown, printed)


@pytest.mark.parametrize(
    ("shown", "printed"),
    [
        ("time 0.7789005", "time 0.7789007"),
        ("time 0.7789005", "time -0.7789005"),
        ("time 0.7789005", "time 0.7789005e-3"),
        ("time 0.7789005", "time 0.78"),
        ("uncertainty 5.3e-10", "uncertainty 5.3e-09"),
        ("sigma = 1.8", "sigma = 1.9"),
        ("128 pass", "129 pass"),
        ("order 2 ...", "order 2.5 and so on"),
        ("...\n4 passed ...", "14 passed in 3.00s"),
        ("lower 1.1018...", "lower 1.1019"),
        ("passed", "failed"),
        ("passed", "passed\nwarning: something new"),
        ("", "anything"),
    ],
)
def test_another_word_number_or_line_counts(shown, printed):
    assert not agrees(shown, printed)


def block(language, code):
    return f"```{language}\n{code}\n```\n\n"


@pytest.mark.parametrize(
    ("page", "message"),
    [
        (block("sh", "echo 2") + block("text", "3"), "the output is\n2"),
        (block("sh", "echo 2; echo warning >&2") + block("text", "2"), "warning"),
        (block("sh", "false\ntrue"), "the exit status is 1"),
        (block("sh", "true    # exit status 1"), "the exit status is 0"),
        (block("python", "1/0"), "ZeroDivisionError"),
        (block("text", "3"), "no command comes before"),
        ("![A curve](../pictures/curve.png)", "no example draws ../pictures/curve.png"),
    ],
)
def test_a_page_that_is_not_true_is_caught(page, message, tmp_path):
    (fault,) = faults_of(page, Reader(tmp_path))
    assert message in fault.message


def test_a_reader_keeps_the_folder_and_the_files_that_the_page_names(tmp_path):
    page = (
        block("sh", "pip install .\nmkdir mine\ncd mine") + "Save this as `two.py`.\n\n" + block("python", "print(2)")
    )
    assert not list(faults_of(page + block("sh", "python ../mine/two.py") + block("text", "2"), Reader(tmp_path)))


def test_refreshing_rewrites_a_whole_output_and_leaves_a_shortened_one(tmp_path):
    page, command = tmp_path / "page.md", block("sh", "echo new")
    page.write_text(command + block("text", "old") + command + block("text", "old ..."))
    assert len(refresh(page, Reader(tmp_path))) == 1
    assert page.read_text() == command + block("text", "new") + command + block("text", "old ...")


def test_refreshing_keeps_a_page_whose_command_fails(tmp_path):
    page, text = tmp_path / "page.md", block("sh", "echo error; false") + block("text", "right")
    page.write_text(text)
    assert refresh(page, Reader(tmp_path)) and page.read_text() == text
