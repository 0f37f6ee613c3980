"""A command line as the words of a program that is started without a shell."""

import os
import re
import shlex

# Quoted text, a backslash before what a shell treats specially, or (in the group) any other backslash.
_BACKSLASH = re.compile(r"""'[^']*'|"(?:\\.|[^"\\])*"|\\[\s'"\\$`;&|<>()*?\[\]{}#~!,^=]|(\\)""", re.DOTALL)


def split_command(line: str, windows: bool = os.name == "nt") -> list[str]:
    """Split at spaces outside quotes, and keep the backslashes of a Windows path. Raise ValueError for an open quote.

    On Windows a backslash never escapes, and only double quotes group. Elsewhere the rules are a shell's, except
    that a backslash before an ordinary character is kept.
    """
    if not windows:
        return shlex.split(_BACKSLASH.sub(lambda match: match[0] * (2 if match[1] else 1), line))
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace_split, lexer.commenters, lexer.escape, lexer.quotes = True, "", "", '"'
    return list(lexer)
