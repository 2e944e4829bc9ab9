"""Random changes to a timetable, of every kind that a search makes."""

from cbga_ros.allocation.kernel.insertion import Insertion


def churn(plan, rng):
    """Yields after each change. Some are taken back, which must restore the plan."""
    insertion = Insertion(plan, rng)
    insertion.gaps.skip_rate = 0.3
    kept = plan.rows()
    for task in rng.choices(plan.tasks, k=5 * len(plan.tasks)):
        if task.is_booked:
            plan.remove(task, rng.random() < 0.5, [])
            plan.settle()
            plan.add_stops()
        elif insertion.find(task):
            insertion.make()
        if not plan.is_feasible() or rng.random() < 0.15:
            plan.undo(0)
            assert plan.rows() == kept
        elif rng.random() < 0.6:
            plan.keep()
            kept = plan.rows()
        yield


def times_of(plan):
    names = ("start_s", "latest_s", "tail_s")[: 3 if plan.per_s else 2]
    return {(t.number, n): getattr(t, n) for t in plan.tasks if t.is_booked for n in names}
