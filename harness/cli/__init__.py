"""The `quench-vv` command. Each subcommand imports what it needs when it runs, so that `--help` is quick."""

import errno
import os
import signal
import sys
import threading
from contextlib import suppress
from typing import Any

import click

from cases.errors import InputError, SolverError
from harness.cli import audit, catalogue, proofs, single, studies
from harness.cli.output import BAD_INPUT, FAILED, SIGNALLED
from harness.running.extension import paper_commands


class _Signalled(KeyboardInterrupt):
    """A request to end, which is treated as Ctrl-C is. Its argument is the signal."""


def _end_on(number: int, _frame: object) -> None:
    raise _Signalled(number)


class _Group(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (InputError, SolverError) as error:
            click.echo(f"error: {error}", err=True)
            ctx.exit(BAD_INPUT if isinstance(error, InputError) else FAILED)
        except OSError as error:
            if error.errno not in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):
                raise
            click.echo(f"error: {error.filename or 'the output'}: cannot write: {error.strerror}", err=True)
            ctx.exit(BAD_INPUT)
        except KeyboardInterrupt as stop:
            # After a hang-up there is no terminal to write to.
            with suppress(OSError):
                click.echo("interrupted; no file was left half written", err=True)
            ctx.exit(SIGNALLED + (stop.args[0] if isinstance(stop, _Signalled) else signal.SIGINT))

    def list_commands(self, ctx: click.Context) -> list[str]:
        self._add_the_papers()
        return list(self.commands)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.commands:
            self._add_the_papers()
        return self.commands.get(cmd_name)

    def _add_the_papers(self) -> None:
        for each in paper_commands():
            self.add_command(each)


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="quench-vv", message="quench-vv %(version)s")
def command() -> None:
    """Compute and verify numerical results on quenching, MEMS pull-in and blow-up.

    `quench-vv COMMAND --help` lists the options of a command, and ends with an example.

    Exit status: 0 done and nothing failed, 1 a check or a computation failed, 2 bad input.
    """


for _each in (*catalogue.COMMANDS, *single.COMMANDS, *proofs.COMMANDS, *studies.COMMANDS, *audit.COMMANDS):
    command.add_command(_each)


def main() -> None:
    # The matrices are small and the cores go to cases, so BLAS threads only get in each other's way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Messages hold Greek letters; a console that cannot show them must not end the run.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    for number in (getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)):
        # One that is ignored, as under nohup, stays so.
        if signal.getsignal(number) == signal.SIG_DFL and threading.current_thread() is threading.main_thread():
            signal.signal(number, _end_on)
    # On Windows click would take the * of an expression or a selector for a pattern of file names.
    command(prog_name="quench-vv", windows_expand_args=False)
