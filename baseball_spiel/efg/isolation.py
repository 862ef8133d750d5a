"""Running a native solver in a process of its own.

Such a solver answers no signal until it is done. From outside it can be stopped at once: by Ctrl-C,
at a time limit or when memory runs out. What it prints can be read as progress.
"""

import math
import pickle
import signal
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from baseball_spiel.errors import InputError, SolverError, TooLargeError
from baseball_spiel.runtime import memory
from baseball_spiel.runtime.processes import Child, join_parent

_RESERVE_BYTES = 100_000_000
_OUT_OF_MEMORY = "The LP's factors outgrew the free memory. Use CFRSolver, which needs far less."


def _require_memory() -> None:
    if memory.free_bytes() < _RESERVE_BYTES:
        raise TooLargeError(_OUT_OF_MEMORY)


def call(
    function: Callable[..., Any],
    make_arguments: Callable[[], tuple[Any, ...]],
    on_line: Callable[[str], None] = lambda line: None,
    time_limit: float = math.inf,
) -> Any:
    """Returns `function(*make_arguments())` from a child process.

    The arguments are made late, so that none is kept here.

    After `time_limit` seconds it raises `TimeoutError`.
    """
    deadline, last_words = time.monotonic() + time_limit, deque([""], 1)

    def listen(stream: Any) -> None:
        with stream:
            for line in stream:
                last_words.append(line.decode(errors="replace").strip())
                on_line(last_words[0])

    # The child ends first, which ends the listener.
    try:
        with ThreadPoolExecutor(1) as pool, Child(__name__, stderr=subprocess.PIPE) as child:
            pool.submit(listen, child.process.stderr)
            child.send((function, make_arguments()))
            answer = child.receive(deadline - time.monotonic(), _require_memory)
    except EOFError:
        raise SolverError(f"The LP solver's process died. {last_words[0]}".strip()) from None
    if isinstance(answer, Exception):
        raise answer
    return answer


def _serve() -> None:
    replies = join_parent()
    if hasattr(signal, "SIGPIPE"):  # ends a solver that holds the interpreter, when it next prints
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    function, arguments = pickle.load(sys.stdin.buffer)
    try:
        answer = function(*arguments)
    except MemoryError:
        answer = TooLargeError(_OUT_OF_MEMORY)
    except (InputError, SolverError) as error:
        answer = error
    pickle.dump(answer, replies, pickle.HIGHEST_PROTOCOL)
    replies.close()


if __name__ == "__main__":
    _serve()
