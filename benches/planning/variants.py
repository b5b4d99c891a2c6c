"""A `CpModel` with its variables and constraints shuffled, or with a side constraint."""

from random import Random

from ortools.sat.python.cp_model import CpModel


class _Deferred:
    def __init__(self, method, arguments):
        self.method, self.arguments, self.enforcement = method, arguments, []

    def only_enforce_if(self, literal):
        self.enforcement.append(literal)


class _Recording:
    """Has its variables made by `new_variable`, and keeps the constraints for later."""

    def __init__(self, model, new_variable):
        self.model, self.new_variable, self.constraints = model, new_variable, []

    def __getattr__(self, name):
        method = getattr(self.model, name)

        def defer(*arguments):
            self.constraints.append(_Deferred(method, arguments))
            return self.constraints[-1]

        if name in ("new_int_var", "new_bool_var"):
            return lambda *arguments: self.new_variable(name, arguments)
        return defer if name.startswith("add") else method


def shuffled(problem, seed):
    random, draft, model, calls = Random(seed), CpModel(), CpModel(), []

    def note(name, arguments):
        calls.append((getattr(model, name), arguments))
        return getattr(draft, name)(*arguments)

    problem.for_cpsat(_Recording(draft, note))
    order = random.sample(range(len(calls)), len(calls))
    variables = {place: calls[place][0](*calls[place][1]) for place in order}
    in_turn = map(variables.get, range(len(calls)))
    problem.for_cpsat(recorder := _Recording(model, lambda *_: next(in_turn)))
    for deferred in random.sample(recorder.constraints, len(recorder.constraints)):
        deferred.method(*deferred.arguments).only_enforce_if(deferred.enforcement)
    return model


def add_side_constraint(model, variables, value, seed):
    """A sum of ten variables, which a solution with these values only just keeps."""
    random = Random(seed)
    chosen = random.sample([x for x in variables if value(x)], 5) + random.sample(variables, 5)
    terms = list(zip([-1, -2, -1, -2, -1, 1, 2, 1, 2, 1], chosen, strict=True))
    model.add(
        sum(factor * x for factor, x in terms) <= sum(factor * value(x) for factor, x in terms)
    )
