"""The transition systems again, slowly and on tuples."""

from dataclasses import dataclass, replace

from raybook.algorithms.links import LEFTWARD, RIGHTWARD
from raybook.algorithms.transitions import DIG, NAIVE, PER_TRACK, PLANAR, POP, SHIFT, SWAP, System


@dataclass(frozen=True)
class PlainConfiguration:
    system: System
    length: int
    front: int = 0
    stack: tuple = ()
    passed: tuple = ()
    links: frozenset = frozenset()
    just_swapped: bool = False
    tree_stack: tuple = ()
    tree_arcs: tuple = ()  # (dependent, head)
    tree_front: int = 0

    @property
    def finished(self):
        return self.front == self.length

    @property
    def trees_turn(self):
        return self.system.synchronous and self.tree_front == self.front

    @property
    def top(self):
        return (-1, *(self.tree_stack if self.trees_turn else self.stack))[-1]

    @property
    def parents(self):
        return [dict(self.tree_arcs).get(word, -1) for word in range(self.length)]

    def legal_moves(self):
        is_last = self.front == self.length - 1
        if self.top < 0:
            return [PER_TRACK * self.trees_turn + SHIFT]
        if self.trees_turn:
            loose = [word for word in self.tree_stack if self.parents[word] < 0]
            moves = [POP + LEFTWARD * (self.top in loose)] + [SHIFT] * (not is_last)
            moves += [SHIFT + RIGHTWARD] * (not is_last or len(loose) == 1)
            return [PER_TRACK + move for move in moves]
        is_linked = any(link[:2] == (self.top, self.front) for link in self.links)
        directions = range(1 if is_linked else 3 + self.system.two_way)
        may_dig = self.system.kind != PLANAR and len(self.stack) > 1
        actions = [POP] if is_last else [POP, SHIFT] + [DIG] * may_dig
        moves = [action + direction for action in actions for direction in directions]
        return [move for move in moves if not (move == DIG and self.just_swapped)]

    def after(self, move):
        direction, action = move % 4, move % PER_TRACK - move % 4
        if self.trees_turn:
            arc = {0: (), RIGHTWARD: ((self.front, self.top),), LEFTWARD: ((self.top, self.front),)}
            stack = self.tree_stack[:-1] if action == POP else (*self.tree_stack, self.front)
            arcs, front = self.tree_arcs + arc[direction], self.front + (action == SHIFT)
            return replace(self, tree_stack=stack, tree_arcs=arcs, tree_front=front)
        links = self.links | {(self.top, self.front, direction)} if direction else self.links
        new = replace(self, links=links, just_swapped=action == DIG and self.system.kind == SWAP)
        if action == SHIFT:
            stack = (*self.stack, *self.passed, self.front)
            return replace(new, stack=stack, passed=(), front=self.front + 1)
        if action == POP:
            return replace(new, stack=self.stack[:-1])
        if self.system.kind == NAIVE:
            return replace(new, stack=self.stack[:-1], passed=(self.top, *self.passed))
        return replace(new, stack=(*self.stack[:-2], self.top, self.stack[-2]))
