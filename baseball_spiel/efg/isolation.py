"""Running a native solver in a process of its own.

Such a solver answers no signal until it is done. From outside it can be stopped at once, by Ctrl-C
or when memory runs out, and what it prints can be read as progress.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import psutil

from baseball_spiel import memory
from baseball_spiel.errors import SolverError, TooLargeError

_POLL_SECONDS = 0.1
_RESERVE_BYTES = 100_000_000
_OUT_OF_MEMORY = "The LP's factors outgrew the free memory. Use CFRSolver, which needs far less."


def python_running(module: str, **streams: Any) -> psutil.Popen:
    """Starts one of the package's modules, with this process's import path."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "PYTHONHASHSEED": "0"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return psutil.Popen([sys.executable, "-m", module], env=environment, **pipes, **streams)


def private_output() -> Any:
    """In the child: the pipe to the parent. Whatever is printed goes to standard error instead."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what an interrupt means
    stream = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return stream


def leave_with_parent() -> None:
    def watch() -> None:
        psutil.Process(os.getppid()).wait()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def call(
    function: Callable[..., Any],
    make_arguments: Callable[[], tuple[Any, ...]],
    on_line: Callable[[str], None] = lambda line: None,
) -> Any:
    """`function(*make_arguments())`. The arguments are made late, so that none is kept here."""
    child = python_running(__name__, stderr=subprocess.PIPE)
    last_words: deque[str] = deque([""], 1)

    def listen() -> None:
        for line in child.stderr:
            last_words.append(line.decode(errors="replace").strip())
            on_line(last_words[0])

    with child, ThreadPoolExecutor(2) as pool:
        try:
            pool.submit(listen)
            reply = pool.submit(pickle.load, child.stdout)
            with contextlib.suppress(BrokenPipeError):  # its death is reported below
                pickle.dump((function, make_arguments()), child.stdin, pickle.HIGHEST_PROTOCOL)
                child.stdin.close()
            while wait([reply], _POLL_SECONDS).not_done:
                if memory.free_bytes() < _RESERVE_BYTES:
                    raise TooLargeError(_OUT_OF_MEMORY)
        finally:
            with contextlib.suppress(psutil.Error):
                child.kill()
    if reply.exception():
        raise SolverError(f"The LP solver's process died. {last_words[0]}".strip())
    if isinstance(answer := reply.result(), Exception):
        raise answer
    return answer


def _serve() -> None:
    replies = private_output()
    leave_with_parent()
    if hasattr(signal, "SIGPIPE"):  # ends a solver that holds the interpreter, when it next prints
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    function, arguments = pickle.load(sys.stdin.buffer)
    try:
        answer = function(*arguments)
    except MemoryError:
        answer = TooLargeError(_OUT_OF_MEMORY)
    except SolverError as error:
        answer = error
    pickle.dump(answer, replies, pickle.HIGHEST_PROTOCOL)
    replies.close()


if __name__ == "__main__":
    _serve()
