"""An algorithm of your own, to copy: each UAV claims its nearest open task, again and again.

    cbga plan config/demo.yaml --algorithm config/examples/first_claim.py:FirstClaim

Where two UAVs claim one task, the one that would start first keeps it. No teams are formed.
"""

import json

from cbga_ros import Algorithm, Booking


class FirstClaim(Algorithm):
    def __init__(self, problem):
        super().__init__(problem)
        self.me = problem.me.id
        self.claims = {self.me: {}}  # by UAV: its tasks in order, each with its start
        self.lost = set()  # it never claims these again, so the claiming must come to an end

    def receive(self, sender, data):
        self.claims[sender] = json.loads(data)

    def step(self, now_s):
        mine, holders = self.claims[self.me], self.holders()
        lost = {task for task in mine if holders[task] != self.me}
        self.lost |= lost
        for task in lost:
            del mine[task]
        has_claimed = self.claim_nearest(holders)
        self.share(json.dumps(mine).encode())
        return not has_claimed

    def schedule(self):
        holders = self.holders().items()
        return [Booking(task, (uav,), self.claims[uav][task]) for task, uav in holders]

    def holders(self):
        """For each task that is claimed, who keeps it. Every UAV works this out alike."""
        claims = [(at, uav, task) for uav, own in self.claims.items() for task, at in own.items()]
        return {task: uav for _, uav, task in sorted(claims, reverse=True)}

    def claim_nearest(self, holders):
        """Add the nearest open task that breaks no rule to the end of the path, if there is one."""
        problem, mine, schedule = self.problem, self.claims[self.me], self.schedule()
        last = next(reversed(mine), None)
        unclaimed = [t.id for t in problem.tasks if t.id not in holders and t.id not in self.lost]
        for task in sorted(unclaimed, key=lambda task: problem.leg(self.me, last, task).seconds):
            # Claims keep their starts when an earlier one is lost, so the order is held by hand.
            for booking in problem.timed([*schedule, Booking(task, (self.me,))]):
                if booking.task == task:
                    mine[task] = max([booking.start_s, *(at + 0.001 for at in mine.values())])
                    return True
        return False
