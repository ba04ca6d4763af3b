"""The tree of a branch and bound, which certificates store in preorder."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Self


@dataclass(eq=False)
class Tree:
    """A node, which is a leaf until it is given two halves."""

    halves: list[Self] = field(default_factory=list, init=False)

    def walk(self) -> Iterator[Self]:
        """Yield the nodes in preorder, at any depth."""
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += reversed(node.halves)

    def leaves(self) -> list[Self]:
        return [node for node in self.walk() if not node.halves]
