"""The disk cache of compiled kernels.

Numba keys a kernel's cache on the file that defines it. It misses a change to a callee or a
``NamedTuple`` elsewhere, and then runs stale machine code. Here the key is the source of every
module that the kernel's own imports, however indirectly. It is part of each file's name, so the
files of other source are never opened.

The files are Numba's: for each kernel an index (``.nbi``), and machine code (``.nbc``) for each
*signature*, or tuple of argument types. Numba has no public way to change the key, so this module
extends its private classes. If those have changed too much, kernels get no disk cache, and each
process compiles them anew. Numba's public ``cache=True`` could give wrong results after an upgrade.
"""

import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

from duewindow._jit.internals import find

LAST_TRIED_NUMBA = (0, 68)  # Raise it once the tests pass twice, the second time from the cache.
PACKAGE = Path(__file__).parents[1]
# Only imports at the top of a module can reach a kernel. `tests/test_layers.py` keeps this form.
IMPORT = re.compile(rb"^from duewindow([\w.]*) import (\([^)]*|.*)", re.MULTILINE)
KEY_DIGITS = 16

_NumbaCache: Any = find("numba.core.caching:FunctionCache") or object
_NumbaFileNames: Any = find("numba.core.caching:CompileResultCacheImpl") or object
_start_runtime = find("numba.core.runtime:rtsys.initialize")
_version = find("numba:version_info.short")
# Before it loads a kernel, Numba imports all that it needs to compile, which takes a third of a
# small command's time. In the versions that were tried, machine code needs only the runtime.
_LOADS_DIRECTLY = (
    _version is not None
    and _version <= LAST_TRIED_NUMBA
    and _start_runtime is not None
    and hasattr(_NumbaCache, "_load_overload")
)
_MAY_COMPILE = ContextVar("may_compile", default=True)


class CacheMiss(Exception):
    """A kernel would have to be compiled, inside :func:`without_compiling`."""


@contextmanager
def without_compiling() -> Iterator[None]:
    """Make a kernel that its cache cannot supply raise :class:`CacheMiss`, on this thread."""
    token = _MAY_COMPILE.set(False)
    try:
        yield
    finally:
        _MAY_COMPILE.reset(token)


def attach_cache(kernel: Any) -> Callable[[], bool]:
    """Give a kernel its cache if possible, and return a quick test of whether that has files."""
    # This fails if no folder is writable, the package is zipped or frozen, or Numba has changed.
    with suppress(Exception):
        if hasattr(kernel, "_cache"):
            kernel._cache = files = _KernelCache(kernel.py_func)  # noqa: SLF001
            return files.index.exists
    return lambda: False


@cache
def _read(path: Path) -> tuple[bytes, list[Path]]:
    """Return a module's digest, and the modules of the package that it imports."""
    source = path.read_bytes()
    imported: list[Path] = []
    for module, names in IMPORT.findall(source):
        home = PACKAGE.joinpath(*module.decode().split("."))
        # What is imported from a folder may be a module itself.
        inner = re.findall(r"\w+", names.decode()) if home.is_dir() else []
        for stem in (home, *(home / name for name in inner)):
            imported += filter(Path.is_file, (stem / "__init__.py", stem.with_suffix(".py")))
    return hashlib.sha256(source).digest(), imported


@cache
def source_key(path: Path) -> str:
    """Hash a module and all that it imports, however indirectly."""
    key = hashlib.sha256()
    reached, seen = [path], {path}
    for module in reached:  # The list grows meanwhile.
        digest, imported = _read(module)
        key.update(digest)
        reached += [new for new in dict.fromkeys(imported) if new not in seen]
        seen.update(imported)
    return key.hexdigest()[:KEY_DIGITS]


def _source_of(function: Any) -> Path:
    return Path(function.__code__.co_filename)


def _field_names(numba_type: Any) -> tuple[Any, ...]:
    """List the fields of every ``NamedTuple`` in a signature or a type, at any depth."""
    parts = numba_type if isinstance(numba_type, tuple) else getattr(numba_type, "types", ())
    return getattr(numba_type, "fields", None), *map(_field_names, parts)


class _KeyedFileNames(_NumbaFileNames):  # type: ignore[misc]
    """Puts the source key before the name that Numba gives to a kernel's files."""

    def __init__(self, function: Any) -> None:
        self.key = source_key(_source_of(function))
        super().__init__(function)

    def get_filename_base(self, *arguments: Any) -> str:
        return f"{self.key}-{super().get_filename_base(*arguments)}"


class _KernelCache(_NumbaCache):  # type: ignore[misc]
    """Numba's cache for one kernel, with our key. Any failure to load or save is only a miss."""

    _impl_class = _KeyedFileNames

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self.source = _source_of(function)
        self.index = Path(self._cache_file._index_path)  # noqa: SLF001
        has_our_name = self.index.name.startswith(source_key(self.source))
        if not (has_our_name and hasattr(_NumbaCache, "_index_key")):
            raise NotImplementedError("Numba no longer asks for our keys")

    def _index_key(self, signature: Any, *arguments: Any) -> Any:
        """Add the names of fields, to which Numba's own key for a signature is blind.

        The source key does not cover them: a caller may pass a ``NamedTuple`` that the kernel's
        module does not import.
        """
        return super()._index_key(signature, *arguments), _field_names(signature)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the machine code for a signature, or ``None``, upon which Numba compiles it."""
        code = None
        try:
            if _LOADS_DIRECTLY:
                _start_runtime(context)
                code = self._load_overload(signature, context)
            else:
                code = super().load_overload(signature, context)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.index.unlink()  # A damaged index would keep new code from being saved.
        if code is None and not _MAY_COMPILE.get():
            raise CacheMiss
        return code

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            _remove_other_keys(self.index.parent, self.source.parent)
            super().save_overload(*arguments)


@cache
def _remove_other_keys(folder: Path, sources: Path) -> None:
    """Keep upgrades from piling up. Numba gives each source folder a cache folder of its own."""
    current = tuple(f"{source_key(path)}-{path.stem}." for path in sources.glob("*.py"))
    for path in folder.glob("*.nb[ic]"):
        if not path.name.startswith(current):
            with suppress(OSError):
                path.unlink()
