"""Contexts: a device with its threads, and the default one of each Python thread."""

from __future__ import annotations

import operator
import os
import re
import threading
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, Literal, Self, TypeAlias

from . import _core
from ._errors import DeviceError, InputError

Device: TypeAlias = Literal["auto", "cpu", "cuda"]
Progress: TypeAlias = Callable[[float], object]

_DEVICES = ("auto", "cpu", "cuda")  # in the order of sunder_device


def _count(name: str, value: int | None, least: int = 1) -> int:
    if value is not None and not least <= operator.index(value) < 1 << 62:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value}")
    return operator.index(value or 0)


def _bytes(memory: int | str | None) -> int:
    if not isinstance(memory, str):
        return _count("memory", memory)
    size = re.fullmatch(r"(\d+\.?\d*)(?:([KMGT])(?:I?B)?)?", memory.upper())
    if not size:
        raise InputError(f"memory: '{memory}' is not a size such as 500M or 4G")
    return _count("memory", int(float(size[1]) * 1024 ** ("KMGT".index(size[2] or "M") + 1)))


class Context:
    """A device and its threads. No setting changes a bit of any result.

    Pass it to a command as `context=`, or make it the default within a `with` block. It runs one
    call at a time, so threads that share it take turns. A child of `fork` opens the device anew.

    device: "auto" takes a GPU if there is one.
    threads: by default, every core that the process may use.
    memory: the most working memory on the device, in bytes or as text such as "4G".
    progress: gets the share of a call that is done, about 20 times a second and at the end. An
        exception that it raises ends the call.
    gpu: which GPU to take, modulo the number that are visible.
    """

    def __init__(
        self,
        device: Device = "auto",
        threads: int | None = None,
        memory: int | str | None = None,
        progress: Progress | None = None,
        *,
        gpu: int = 0,
    ) -> None:
        if device not in _DEVICES:
            raise InputError(f"the device must be auto, cpu or cuda, not {device!r}")
        self.progress = progress
        self._settings = (device, _count("threads", threads), _count("gpu", gpu, 0), _bytes(memory))
        self._open()

    def _open(self) -> None:
        device, threads, gpu, memory = self._settings
        self._handle = _core.context_new(_DEVICES.index(device), threads, gpu, memory)
        self._lock = threading.RLock()
        self._is_running = False
        self._process = os.getpid()

    def _run(
        self,
        command: str,
        models: tuple[object, ...],
        arguments: tuple[tuple[int, str, object], ...],
        progress: Progress | None,
    ) -> object:
        if self._process != os.getpid():
            self._open()
        with self._lock:
            if self._is_running:
                # A progress callback or a signal handler has called Sunder.
                return self._with_settings()._run(command, models, arguments, progress)
            try:
                self._is_running = True
                progress = self.progress if progress is None else progress
                return _core.run(self._handle, command, models, arguments, progress)
            finally:
                self._is_running = False

    def _with_settings(
        self,
        device: Device | None = None,
        threads: int | None = None,
        memory: int | str | None = None,
    ) -> Context:
        """A new context like this one, but for what is given, and without its callback."""
        own_device, own_threads, gpu, own_memory = self._settings
        return Context(
            own_device if device is None else device,
            (own_threads or None) if threads is None else threads,
            (own_memory or None) if memory is None else memory,
            gpu=gpu,
        )

    @property
    def device(self) -> str:
        """Describes the device, such as "CPU, 2 threads, 8 lanes (AVX-512)"."""
        if self._process != os.getpid():
            self._open()
        return _core.context_device(self._handle)

    def cancel(self) -> None:
        """Makes the running call raise `CancelledError`. Any thread may call this."""
        _core.context_cancel(self._handle)

    def __enter__(self) -> Self:
        _entered.set((*_entered.get(), self))
        return self

    def __exit__(self, *exception: object) -> None:
        _entered.set(_entered.get()[:-1])

    def __reduce__(self) -> tuple[Any, ...]:
        device, threads, gpu, memory = self._settings
        return _rebuild, (device, threads or None, memory or None, self.progress, gpu)

    def __repr__(self) -> str:
        return f"<sunder.Context: {self.device}>"


def _rebuild(device: Device, threads: int, memory: int, progress: Progress, gpu: int) -> Context:
    return Context(device, threads, memory, progress, gpu=gpu)


class _ThreadContexts(threading.local):
    default: Context | None = None
    # The context of the last call that had settings of its own, kept for a loop of such calls.
    last: tuple[tuple[object, ...], Context] | None = None


_thread = _ThreadContexts()
_entered: ContextVar[tuple[Context, ...]] = ContextVar("sunder_contexts", default=())


def default_context() -> Context:
    """The context of the innermost `with` block, or else the calling thread's own."""
    if entered := _entered.get():
        return entered[-1]
    if _thread.default is None:
        _thread.default = Context()
    return _thread.default


def context_for_call(
    context: Context | None, device: Device | None, threads: int | None, memory: int | str | None
) -> Context:
    if context is not None and not isinstance(context, Context):
        raise TypeError(f"context must be a sunder.Context, not {type(context).__name__}")
    if device is None and threads is None and memory is None:
        return context or default_context()
    # The thread's default is not opened for this, since it may take a GPU that the call declines.
    base = context or (_entered.get() or (None,))[-1]
    key = (base and base._settings, device, threads, memory)
    if _thread.last is None or _thread.last[0] != key:
        if base:
            _thread.last = key, base._with_settings(device, threads, memory)
        else:
            _thread.last = key, Context("auto" if device is None else device, threads, memory)
    _thread.last[1].progress = base.progress if base else None
    return _thread.last[1]


def devices() -> dict[str, str]:
    """Describes each device that can be used, by its name for `device=`."""
    found = {"cpu": Context("cpu").device}
    try:
        return found | {"cuda": Context("cuda").device}
    except DeviceError:
        return found
