"""The binary tree of a branch and bound.

Solvers subclass it, to give each node its own data and bound. The leaves together cover every plan,
so the least of their bounds holds for the whole problem. A certificate lists the nodes in preorder,
from which the verifier rebuilds the tree.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Self


@dataclass(eq=False)
class Tree:
    """A node, which is a leaf until it is given two halves."""

    halves: list[Self] = field(default_factory=list, init=False)

    def walk(self) -> Iterator[Self]:
        """Yield the nodes in preorder. There is no recursion, so any depth will do."""
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += reversed(node.halves)

    def leaves(self) -> list[Self]:
        """Return the nodes that have not been branched, in preorder."""
        return [node for node in self.walk() if not node.halves]
