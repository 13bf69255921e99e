"""Finds advice by trying changes to the rules.

A trial is a short search under one change, which starts from the plan in hand. A ladder is the
changes to one rule, from the mildest to the boldest, as `changes` lists them.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from prepack_core.model import Plan, PrepackError, Problem, Progress, Result, check
from prepack_core.model.checker import require_same_names
from prepack_core.model.results.advice import Advice, Change

from ..api import lower_bound, warm_up
from ..budget import TimeBudget
from ..run import StopFlag
from .buying import extra_order, limits_for, may_buy_more, over_the_buy, raises_a_limit, trimmed
from .changes import Ladder, is_in_order, ladders
from .starts import with_extra_configuration
from .timing import is_good, setup_seconds, time_for_advice
from .wording import advice_message

MOST_ADVICE = 3
# A change is advised only if it saves this share of the plan's cost.
_LEAST_SAVING = 0.05
# Of a ladder, the mildest step is advised that brings this share of what its best step saves.
_NEARLY_ALL = 0.85
# Under Fair share a plan may break the limit that is trimmed to it. It is sought again this often.
_MOST_TRIMS = 4
# The share of the time that may go to ordering the changes by their lower bounds.
_SORTING_SHARE = 0.2
# A trial gets these seconds even if that misses the target time, as long as the limit is far off.
_FAIR_TRIAL_SECONDS = 0.15


def find_advice(
    problem: Problem,
    result: Result,
    *,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: StopFlag | None = None,
) -> tuple[Advice, ...]:
    """Find the few changes to the rules that would lower a plan's cost most.

    Args:
        problem: The demand and the rules.
        result: What `solve` or `review` returned for the problem.
        time_limit: The most seconds to take. Default: what `result` left of the problem's time
            limit. Within that, the aim is a tenth of the problem's limit, or two seconds if more.
        workers: The number of threads. Default: one for each core.
        progress: Called about ten times a second, with the time counted on from `result.seconds`.
        stop: Once this flag is set, the advice found so far is returned.

    Returns:
        Up to three pieces of advice, the greatest saving first. At most one of them buys more, and
        it comes last. There is none for a plan that is good already, or that breaks a rule.

    Raises:
        InputError: The plan is for other stores or items.
    """
    require_same_names(problem, result.plan)
    if not result.evaluation.valid or is_good(problem, result.plan, result.evaluation):
        return ()
    seconds = time_for_advice(problem, result, time_limit)
    if seconds.limit < 2 * setup_seconds(problem) or (stop and stop.is_set()):
        return ()
    if problem.parameters.solver == "auto":
        warm_up(progress)

    def report(trial: Progress) -> None:
        """Show the trials as more time spent on `result`, whose cost they do not change."""
        if progress:
            progress(
                replace(
                    trial,
                    seconds=result.seconds + trial.seconds,
                    time_limit=problem.parameters.time_limit,
                    cost=result.cost,
                    lower_bound=result.lower_bound,
                )
            )

    budget = TimeBudget(seconds.limit, workers=workers, progress=report, stop=stop)
    trials = _ChangeTrials(problem, result, budget, seconds.target)
    return _best_advice(trials, ladders(problem, result.plan))


def _best_advice(trials: "_ChangeTrials", all_ladders: list[Ladder]) -> tuple[Advice, ...]:
    """Run three rounds of trials, and advise one step of each of the ladders that save most.

    In each round the changes that buy nothing more go first, in case time runs out.
    """

    def best_saving(ladder: Ladder) -> float:
        return max(map(trials.saving, ladder))

    def buys_more(ladder: Ladder) -> bool:
        return any(map(trials.buys_more, ladder))

    def best_ladders() -> tuple[list[Ladder], list[Ladder]]:
        """Return the few free ladders that have saved most, and the best that buys more, if any."""
        saving = sorted(filter(best_saving, all_ladders), key=best_saving, reverse=True)
        free = [ladder for ladder in saving if not buys_more(ladder)]
        return free[:MOST_ADVICE], list(filter(buys_more, saving))[:1]

    def mildest_good_step(ladder: Ladder) -> Change:
        # Units cost money, so buying without a limit is advised only if no milder step saves.
        if buys_more(ladder) and any(map(trials.saving, ladder[:-1])):
            ladder = ladder[:-1]
        enough = _NEARLY_ALL * best_saving(ladder)
        return next(step for step in ladder if trials.saving(step) >= enough)

    def milder_steps(some_ladders: list[Ladder]) -> list[Change]:
        return [step for ladder in some_ladders for step in ladder[:-1]]

    # Round 1: the boldest step of each ladder shows whether its rule matters.
    trials.run(trials.likeliest_first([ladder[-1] for ladder in all_ladders]), share=0.5)

    # Round 2: the milder steps of the best ladders. Where the steps are alternatives, the last
    # one shows nothing about the others, so those are tried too.
    free, buying = best_ladders()
    free += [each for each in all_ladders if not is_in_order(each) and each not in free]
    trials.run(milder_steps(free), share=0.5 if buying else 0.6)
    trials.run(milder_steps(buying), share=0.35)

    # Round 3: more time for the steps to advise. If they are few, others get a second chance.
    free, buying = best_ladders()
    second_chances = [ladder[-1] for ladder in all_ladders if not best_saving(ladder)]
    steps = [*map(mildest_good_step, free), *second_chances][: MOST_ADVICE - len(buying)]
    trials.run([*steps, *map(mildest_good_step, buying)], share=0.95)

    free, buying = best_ladders()
    steps = sorted(map(mildest_good_step, free + buying), key=trials.saving, reverse=True)
    # Those that use Extra units which are allowed already come between the others and the last.
    steps = sorted(steps[:MOST_ADVICE], key=lambda step: trials.advice(step).extra_units > 0)
    return tuple(map(trials.advice, sorted(steps, key=trials.buys_more)))


class _ChangeTrials:
    """Runs the trials for one result, and keeps the best plan found under each change.

    The trials aim to end `target_seconds` into the `budget`, and never to pass its limit.
    """

    def __init__(
        self, problem: Problem, result: Result, budget: TimeBudget, target_seconds: float
    ) -> None:
        self._problem = problem
        self._result = result
        self._budget = budget
        self._target_seconds = target_seconds
        self._setup_seconds = setup_seconds(problem)
        # The most by which a trial has passed its time limit. That much is held in reserve.
        self._overrun = self._setup_seconds
        # A change cannot be hashed, so these three go by its words, which no other change has.
        self._found: dict[str, Advice] = {}
        self._bounds: dict[str, float] = {}
        # The changes that more time cannot improve.
        self._settled: set[str] = set()

    def saving(self, change: Change) -> float:
        """Return what `change` has been shown to save, or 0 if no trial of it has succeeded."""
        found = self._found.get(change.words)
        return self._result.cost - found.cost if found else 0.0

    def advice(self, change: Change) -> Advice:
        """Return `change`, which must have a saving, as advice with the best plan found for it."""
        return self._found[change.words]

    def buys_more(self, change: Change) -> bool:
        """Whether the best plan found under `change` needs units that the buyer has not allowed."""
        found = self._found.get(change.words)
        return bool(found and found.buys_more)

    def likeliest_first(self, changes: list[Change]) -> list[Change]:
        """Return `changes` with the lowest lower bound first, in case time runs out for the rest.

        Those that may buy more come last. Otherwise the order stays as it is if the bounds take
        too long to work out.
        """
        may_cost_money = partial(may_buy_more, self._problem)
        until = self._end_of_share(_SORTING_SHARE)
        for change in changes:
            if self._budget.seconds > until:
                return sorted(changes, key=may_cost_money)
            self._bound(change)
        return sorted(changes, key=lambda change: (may_cost_money(change), self._bound(change)))

    def run(self, changes: list[Change], share: float) -> None:
        """Try `changes` in turn, in `share` of the time that is left until the target.

        Settled changes are skipped. The others get equal parts, and what one trial leaves unused
        goes to those after it. No trial starts once the limit is too near or a stop is asked for.
        """
        budget = self._budget
        changes = [change for change in changes if change.words not in self._settled]
        until = self._end_of_share(share)
        for done, change in enumerate(changes):
            started = budget.seconds
            most = budget.time_limit - started - self._overrun
            least = max(2 * self._setup_seconds, min(_FAIR_TRIAL_SECONDS, most / 20))
            equal_part = (until - started) / (len(changes) - done)
            seconds = min(max(equal_part, least), most)
            if seconds < self._setup_seconds or budget.is_asked_to_stop:
                return
            self._try(change, seconds)
            self._overrun = max(self._overrun, budget.seconds - started - seconds)

    def _end_of_share(self, share: float) -> float:
        """Return the time on the budget's clock that is `share` of the way to the target."""
        now = self._budget.seconds
        return now + share * (self._target_seconds - now)

    def _bound(self, change: Change) -> float:
        """Return a cost that no plan under `change` can beat."""
        if change.words not in self._bounds:
            self._bounds[change.words] = lower_bound(change.applied_to(self._problem))
        return self._bounds[change.words]

    def _try(self, change: Change, seconds: float) -> None:
        """Search under `change`, and keep the plan if it saves enough and needs the change.

        The change is marked as settled if its lower bound rules out such a saving, in which case
        there is no search, or if the search returns a plan and was not ended by its time limit.
        """
        changed = change.applied_to(self._problem)
        cost_to_reach = (1 - _LEAST_SAVING) * self._result.cost
        if self._bound(change) > cost_to_reach:
            self._settled.add(change.words)
            return
        start = self._found.get(change.words, self._result).plan
        if "configurations" in change.parameters:
            start = with_extra_configuration(changed, start)
        try:
            found = self._budget.solve_for(changed, seconds, start=start)
        except PrepackError:
            return
        if found.ending != "time limit":
            self._settled.add(change.words)
        for _ in range(_MOST_TRIMS):
            if found.cost > cost_to_reach or not self._needs_all_of(change, found):
                return
            advice = self._as_advice(change, found.plan)
            if advice.evaluation.valid:
                if self._result.cost - advice.cost >= self.saving(change):
                    self._found[change.words] = advice
                return
            left = min(seconds / _MOST_TRIMS, self._budget.time_limit - self._budget.seconds)
            if left < self._setup_seconds:
                return
            try:
                found = self._budget.solve_for(advice.change.applied_to(self._problem), left)
            except PrepackError:
                return

    def _as_advice(self, tried: Change, plan: Plan) -> Advice:
        """Trim a change to the `plan` that was found under it, and check the plan again."""
        problem, result = self._problem, self._result
        change = trimmed(problem, result.plan, tried, plan)
        evaluation = check(change.applied_to(problem), plan)
        units, value = extra_order(problem, result.plan, change, plan)
        message = advice_message(change, result.evaluation, evaluation)
        is_allowed = units > 0 and not may_buy_more(problem, change)
        if is_allowed:
            message += f" {over_the_buy(units)}"
        return Advice(
            change=change,
            plan=plan,
            evaluation=evaluation,
            message=message,
            extra_units=units,
            extra_value=value,
            is_allowed=is_allowed,
        )

    def _needs_all_of(self, change: Change, found: Result) -> bool:
        """Whether the plan would break a rule or cost more if any part of `change` were undone.

        If it would not, the saving came from searching for longer, or from the other parts alone.
        """
        if raises_a_limit(change):
            # Trimming drops any part of it that the plan does not need.
            return bool(limits_for(self._problem, found.evaluation.units))
        parts = change.parameters
        partly_changed = [
            self._problem.with_parameters(**{name: parts[name] for name in parts if name != undone})
            for undone in parts
        ]
        # A change that only ignores rules sets no parameter, and is undone as a whole.
        evaluations = (check(problem, found.plan) for problem in partly_changed or [self._problem])
        return all(not each.valid or each.cost > found.cost for each in evaluations)
