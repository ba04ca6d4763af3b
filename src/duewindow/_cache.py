"""The disk cache of compiled kernels.

Numba keys a kernel's cache on the file that defines it. It misses a change to a callee or a
``NamedTuple`` elsewhere, and then runs stale machine code. Here the key is the source of the
whole package, and it is part of each file's name: another release's files are never opened.
"""

import hashlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache

PACKAGE = Path(__file__).parent


@cache
def source_key() -> str:
    """Hash every source file of the package."""
    sources = sorted(PACKAGE.rglob("*.py"))
    if not sources:  # A zipped or frozen package.
        raise RuntimeError("the package's source cannot be read")
    digest = hashlib.sha256()
    for path in sources:
        digest.update(path.relative_to(PACKAGE).as_posix().encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()[:16]


class _KeyedNames(CompileResultCacheImpl):  # type: ignore[misc]
    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        return f"{source_key()}-{super().get_filename_base(fullname, abiflags)}"


class KernelCache(FunctionCache):  # type: ignore[misc]
    """Treats every failure as a miss. Creating one raises if no folder is writable."""

    _impl_class = _KeyedNames

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()  # An empty index lets the new compilation be saved.
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            _remove_other_keys(self.cache_path)
            super().save_overload(sig, data)


@cache
def _remove_other_keys(folder: str) -> None:
    """Keep upgrades from piling up. Numba gives each source folder a cache folder of its own."""
    for path in Path(folder).glob("*.nb[ic]"):
        if not path.name.startswith(source_key()):
            with suppress(OSError):
                path.unlink()
