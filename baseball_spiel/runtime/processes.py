"""Starting, feeding and ending the package's child processes, on any system."""

import contextlib
import errno
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO, Self

import psutil

_POLL_SECONDS = 0.2
WATCH_SECONDS = 0.02
_DEATH = object()


def is_dead_pipe(error: OSError) -> bool:
    """Says whether the error is of a pipe with no reader.

    Windows reports that as an invalid argument, which names no file.
    """
    is_invalid = error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and is_invalid)


def _holds_standard_library(folder: str) -> bool:
    return Path(folder) == Path(os.__file__).parent or Path(folder).name in ("lib-dynload", "DLLs")


class Child:
    """One of the package's modules, run in a process that ends with the `with` block.

    It imports from this process's path, but from the standard library first, so that a user's
    `queue.py` cannot stand in for Python's. The module starts with `join_parent`.
    """

    def __init__(self, module: str, stderr: Any) -> None:
        path = sorted(map(str, sys.path), key=_holds_standard_library, reverse=True)
        self.process = psutil.Popen(
            # -P keeps the working folder off the front of the path.
            [sys.executable, "-P", "-m", module, str(os.getpid())],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(path), "PYTHONHASHSEED": "0"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=stderr,
        )
        self._messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        # A message that a death cuts short can fail to load in many ways.
        with self.process.stdout as stream, contextlib.suppress(Exception):
            while True:
                self._messages.put(pickle.load(stream))
        self._messages.put(_DEATH)

    def receive(self, patience: float, watch: Callable[[], None]) -> Any:
        """Returns the child's next message, and calls `watch` often while it waits.

        Raises:
            EOFError: The child has died.
            TimeoutError: No message came within `patience` seconds.
        """
        deadline = time.monotonic() + patience
        while time.monotonic() < deadline:
            watch()
            with contextlib.suppress(queue.Empty):
                if (message := self._messages.get(timeout=WATCH_SECONDS)) is _DEATH:
                    raise EOFError
                return message
        raise TimeoutError

    def send(self, message: Any) -> None:
        """Sends the child a message. If it has died, whoever reads from it finds that out."""
        try:
            pickle.dump(message, self.process.stdin, pickle.HIGHEST_PROTOCOL)
            self.process.stdin.flush()
        except OSError as error:
            if not is_dead_pipe(error):
                raise

    def family(self) -> list[psutil.Process]:
        """Returns the child's process with its own children.

        On Windows the first may only be a launcher for Python.
        """
        try:
            return [self.process, *self.process.children(recursive=True)]
        except psutil.Error:  # it has ended
            return [self.process]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in self.family():
            with contextlib.suppress(psutil.Error):
                process.kill()
        self.process.wait()
        with contextlib.suppress(OSError):  # closing sends again what a dead pipe refused
            self.process.stdin.close()


def _leave_with(parent: int) -> None:
    with contextlib.suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_POLL_SECONDS)
    os._exit(1)


def join_parent() -> BinaryIO:
    """Returns, in a child, the pipe to its parent.

    Whatever is printed goes to standard error instead.

    The child ends when its parent does, and leaves it to the parent what Ctrl-C means.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_leave_with, args=[int(sys.argv[1])], daemon=True).start()
    stream = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return stream
