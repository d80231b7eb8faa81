"""Things that are joined into groups, two at a time."""


class Groups:
    """Each group goes by the place of its first member."""

    def __init__(self, size: int) -> None:
        self._parent = list(range(size))

    def first(self, at: int) -> int:
        parent = self._parent
        while parent[at] != at:
            parent[at] = parent[parent[at]]
            at = parent[at]
        return at

    def join(self, one: int, other: int) -> None:
        earlier, later = sorted((self.first(one), self.first(other)))
        self._parent[later] = earlier
