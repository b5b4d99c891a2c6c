"""DP and CBJ as they are published: recursive, with every clause read again at every step."""


class Reference:
    """After a search, `model` holds the true literals, or is `None`."""

    def __init__(self, clauses, *, backjumps):
        self.clauses = [list(dict.fromkeys(clause)) for clause in clauses]
        self.backjumps = backjumps
        self.nodes, self.model, self.last_conflict_set = 0, None, None
        self.visit(frozenset())

    def visit(self, true):
        """The node's conflict set, or `None` if a model is found."""
        self.nodes += 1
        implied = []
        while True:
            unsatisfied = [clause for clause in self.clauses if true.isdisjoint(clause)]
            if not unsatisfied:
                self.model = true
                return None
            clause = min(unsatisfied, key=lambda clause: sum(-x not in true for x in clause))
            unassigned = [x for x in clause if -x not in true]
            if len(unassigned) != 1:
                break
            implied.append((unassigned[0], clause))
            true |= {unassigned[0]}

        conflict = self.split(true, unassigned[0]) if unassigned else set(clause)
        if conflict is not None:
            for literal, reason in reversed(implied):
                if -literal in conflict:
                    conflict = (conflict - {-literal}) | (set(reason) - {literal})
            self.last_conflict_set = conflict
        return conflict

    def split(self, true, literal):
        both = set()
        for branch in literal, -literal:
            conflict = self.visit(true | {branch})
            if conflict is None or (self.backjumps and -branch not in conflict):
                return conflict
            both |= conflict - {-branch}
        return both
