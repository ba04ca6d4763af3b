"""Make a fork wait until no other thread compiles.

Numba and LLVM each have a lock that a thread holds while it compiles or loads a kernel. A forked
child inherits the locks but not that thread, so its own first compilation would wait for ever. To
free the locks in the child would not do, as the compiler's state may be half changed. So the thread
that forks takes them first, and both processes release them afterwards.
"""

import os
from functools import partial

from duewindow._jit.internals import find

# Python runs the `before` hooks last to first. A compiling thread takes Numba's lock and then
# LLVM's, and a fork must keep to that order, or each could wait for the other.
LOCKS = ("llvmlite.binding.ffi:lib._lock", "numba.core.compiler_lock:global_compiler_lock")


def hold_compiler_during_forks() -> None:
    """Register the hooks, for those of the locks that exist. Call this once."""
    for lock in map(find, LOCKS):
        if hasattr(os, "register_at_fork") and hasattr(lock, "__enter__"):
            release = partial(lock.__exit__, None, None, None)
            os.register_at_fork(
                before=lock.__enter__, after_in_parent=release, after_in_child=release
            )
