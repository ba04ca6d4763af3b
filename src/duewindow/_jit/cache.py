"""The disk cache of compiled kernels.

Numba keys a kernel's cache on the file that defines it. It misses a change to a callee or a
``NamedTuple`` elsewhere, and then runs stale machine code. Here the key is the source of every
module that the kernel's own imports, however indirectly. It is part of each file's name, so the
files of other source are never opened.
"""

import hashlib
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba import version_info
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.runtime import rtsys

LAST_TRIED_NUMBA = (0, 68)  # Raise it once the tests pass twice, the second time from the cache.
PACKAGE = Path(__file__).parents[1]
# Only imports at the top of a module can reach a kernel. `tests/test_layers.py` keeps this form.
IMPORT = re.compile(rb"^from duewindow([\w.]*) import (\([^)]*|.*)", re.MULTILINE)


@cache
def _read(path: Path) -> tuple[bytes, list[Path]]:
    """Return a module's digest, and the modules of the package that it imports."""
    source = path.read_bytes()  # In a zipped or frozen package this raises, so nothing is cached.
    found: list[Path] = []
    for module, names in IMPORT.findall(source):
        home = PACKAGE.joinpath(*module.decode().split("."))
        inner = re.findall(r"\w+", names.decode()) if home.is_dir() else []
        for stem in (home, *(home / name for name in inner)):
            found += filter(Path.is_file, (stem / "__init__.py", stem.with_suffix(".py")))
    return hashlib.sha256(source).digest(), found


@cache
def source_key(path: Path) -> str:
    """Hash a module and all that it imports."""
    reached, seen = [path], {path}
    for module in reached:
        reached += [new for new in dict.fromkeys(_read(module)[1]) if new not in seen]
        seen.update(_read(module)[1])
    return hashlib.sha256(b"".join(_read(module)[0] for module in reached)).hexdigest()[:16]


class _KeyedNames(CompileResultCacheImpl):  # type: ignore[misc]
    def __init__(self, function: Any) -> None:
        self.source = Path(function.__code__.co_filename)
        super().__init__(function)

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        return f"{source_key(self.source)}-{super().get_filename_base(fullname, abiflags)}"


def _fields(kind: Any) -> tuple[Any, ...]:
    """List the field names in a signature, to which Numba's own key is blind."""
    parts = kind if isinstance(kind, tuple) else getattr(kind, "types", ())
    return getattr(kind, "fields", None), *map(_fields, parts)


class KernelCache(FunctionCache):  # type: ignore[misc]
    """Treats every failure as a miss. Creating one raises if no folder is writable."""

    _impl_class = _KeyedNames

    def has_files(self) -> bool:
        return Path(self._cache_file._index_path).exists()  # noqa: SLF001

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        """A caller may pass a ``NamedTuple`` that the kernel's module does not import."""
        return super()._index_key(sig, codegen), _fields(sig)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            if version_info.short > LAST_TRIED_NUMBA:
                return super().load_overload(sig, target_context)
            # Numba would first import all that it needs to compile, which takes a third of a
            # small command's time. Machine code needs only the runtime.
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()  # An empty index lets the new compilation be saved.
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            _remove_other_keys(self.cache_path, self._impl.source.parent)
            super().save_overload(sig, data)


@cache
def _remove_other_keys(folder: str, sources: Path) -> None:
    """Keep upgrades from piling up. Numba gives each source folder a cache folder of its own."""
    current = tuple(f"{source_key(path)}-{path.stem}." for path in sources.glob("*.py"))
    for path in Path(folder).glob("*.nb[ic]"):
        if not path.name.startswith(current):
            with suppress(OSError):
                path.unlink()
