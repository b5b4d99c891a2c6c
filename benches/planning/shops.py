"""Job shops, from the OR-Library's form, and flexible ones, from Brandimarte's."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import islice, permutations
from random import Random

from parsolve import cp


@dataclass(frozen=True)
class Shop:
    jobs: list[list[dict[int, int]]]
    """For each step, its duration on each machine that can do it."""
    setups: list[list[int]] | None = None
    """Between the steps of each two jobs."""

    @classmethod
    def read(cls, text):
        head, *rows = (line.split() for line in text.splitlines() if line.strip())
        rows = [iter(map(int, row)) for row in rows]
        if len(head) == 2:
            return cls([[{machine: next(row)} for machine in row] for row in rows])
        return cls(
            [
                [dict(islice(zip(row, row, strict=True), next(row))) for _ in range(next(row))]
                for row in rows
            ]
        )

    @classmethod
    def generated(cls, jobs, machines, seed, longest_setup=0):
        """In the manner of Taillard."""
        random = Random(f"shop {jobs} {machines} {seed}")
        orders = [random.sample(range(machines), machines) for _ in range(jobs)]
        steps = [[{machine: random.randint(1, 99)} for machine in order] for order in orders]
        if not longest_setup:
            return cls(steps)
        return cls(steps, [[random.randint(0, longest_setup) for _ in steps] for _ in steps])

    @property
    def horizon(self):
        setup = max(map(max, self.setups)) if self.setups else 0
        return sum(max(step.values()) + setup for job in self.jobs for step in job)

    def greedy_makespan(self):
        """The step that can start first goes next, and of equals that with most work after it."""
        ready, places = [0] * len(self.jobs), dict.fromkeys(range(len(self.jobs)), 0)
        left, last = [sum(min(step.values()) for step in job) for job in self.jobs], {}

        def start(job, machine):
            end, before = last.get(machine, (0, None))
            setup = self.setups[before][job] if self.setups and before is not None else 0
            return max(ready[job], end + setup)

        while places:
            steps = ((job, self.jobs[job][place]) for job, place in places.items())
            time, _, duration, job, machine = min(
                (start(job, machine), -left[job], duration, job, machine)
                for job, step in steps
                for machine, duration in step.items()
            )
            ready[job], last[machine] = time + duration, (time + duration, job)
            left[job] -= min(self.jobs[job][places[job]].values())
            places[job] += 1
            if places[job] == len(self.jobs[job]):
                del places[job]
        return max(ready)

    def for_cpsat(self, model):
        horizon, queues, starts, ends = self.horizon, defaultdict(list), [], []
        for number, job in enumerate(self.jobs):
            ready = 0
            for step in job:
                start, end = (model.new_int_var(0, horizon, "") for _ in range(2))
                chosen = [model.new_bool_var("") for _ in step] if len(step) > 1 else [True]
                if len(step) > 1:
                    model.add_exactly_one(chosen)
                for (machine, duration), is_on in zip(step.items(), chosen, strict=True):
                    task = model.new_optional_interval_var(start, duration, end, is_on, "")
                    queues[machine].append((task, number, start, end, is_on))
                model.add(ready <= start)
                starts.append(start)
                ready = end
            ends.append(ready)
        for queue in queues.values():
            model.add_no_overlap([entry[0] for entry in queue])
            if self.setups:
                self._add_circuit(model, [entry[1:] for entry in queue])
        model.add_max_equality(makespan := model.new_int_var(0, horizon, ""), ends)
        model.minimize(makespan)
        return starts

    def _add_circuit(self, model, queue):
        nodes = range(len(queue) + 1)
        arcs = [(*ends, model.new_bool_var("")) for ends in permutations(nodes, 2)]
        for tail, head, is_taken in arcs:
            if tail and head:
                (first, _, end, _), (second, start, _, _) = queue[tail - 1], queue[head - 1]
                model.add(end + self.setups[first][second] <= start).only_enforce_if(is_taken)
        loops = enumerate((entry[-1] for entry in queue), 1)
        model.add_circuit(
            arcs + [(node, node, ~is_on) for node, is_on in loops if is_on is not True]
        )

    def for_parsolve(self, model):
        horizon, queues, starts, ends = self.horizon, defaultdict(list), [], []
        for number, job in enumerate(self.jobs):
            ready = 0
            for step in job:
                is_flexible = len(step) > 1
                task = model.task(
                    step.values() if is_flexible else max(step.values()), deadline=horizon
                )
                options = (
                    model.alternatives(task, step) if is_flexible else dict.fromkeys(step, task)
                )
                for machine, option in options.items():
                    queues[machine].append((option, number))
                model.add(ready <= task.start)
                starts.append(task.start)
                ready = task.end
            ends.append(ready)
        for tasks, jobs in (zip(*queue, strict=True) for queue in queues.values()):
            setups = {"setups": self.setups, "families": jobs} if self.setups else {}
            model.add(cp.no_overlap(tasks, **setups))
        model.minimize(cp.max(ends))
        return starts
