"""Takes an instance, and solves it and all that it calls, callees first."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from itertools import islice

from lfpl.bounds.linear import System
from lfpl.bounds.sizes.certificates import Sum, TooMuchWork
from lfpl.bounds.sizes.conditions import ConditionTerms
from lfpl.bounds.sizes.facts import Premises, Unknowns
from lfpl.bounds.sizes.gauges import Gauges
from lfpl.bounds.sizes.induction import Induction
from lfpl.bounds.sizes.paths import Charter
from lfpl.bounds.sizes.profiles import Ceiling, Chart, Profile
from lfpl.bounds.sizes.tariff import Tariff
from lfpl.bounds.slots import Slots, TooManySlots
from lfpl.contracts.terms import ZERO, number, term_of
from lfpl.core.arrays import DISCARD, THAW
from lfpl.core.builtins import BYTES
from lfpl.core.primitives import COPY, DISPOSE, FREE, NEW
from lfpl.core.traverse import subexpressions
from lfpl.core.tree import Call, Operation
from lfpl.instances.instance import Instance, reachable
from lfpl.modules.files import is_std
from lfpl.walk import recursive_groups

# A function that calls none, and has no more expressions than this, is read where it is called.
SMALL = 60
_FREEING = FREE, DISPOSE, DISCARD


class Sizes:
    """If it `trusts` them, each `requires` of the user's has been proved.

    Raises TooManySlots, and CompileError if there are too many instances.
    """

    def __init__(self, slots: Slots, degree: int, trusts: bool, tariff: Tariff) -> None:
        self.gauges, self.unknowns = Gauges(slots, tariff), Unknowns()
        self.degree, self.trusts = degree, trusts
        self.profile_of, self.is_small = cache(self._profile_of), cache(_is_small)
        self.inductions: dict[Profile, Induction] = {}
        self.too_large: set[Profile] = set()
        self._solved: set[Instance] = set()
        self._allocating: set[Instance] = set()
        self._freeing: set[Instance] = set()

    def _profile_of(self, instance: Instance) -> Profile:
        return Profile(instance, self.gauges, self.unknowns)

    def solved(self, root: Instance) -> Profile:
        def unsolved(instance: Instance) -> list[Instance]:
            return [each for each in instance.callees.values() if each not in self._solved]

        if root not in self._solved:
            reachable([root])
            for group in recursive_groups([root], unsolved):
                self._classify(group)
                if root in group or not self.is_small(group[0]):
                    self._solve(group)
        return self.profile_of(root)

    def _callee(self, instance: Instance) -> Profile:
        """A small one is solved only if it is not read in place after all."""
        return self.solved(instance) if self.is_small(instance) else self.profile_of(instance)

    def _classify(self, group: list[Instance]) -> None:
        called = {callee for each in group for callee in each.callees.values()}
        steps = [
            (expr, self._is_charged(each, expr))
            for each in group
            for expr in subexpressions(each.function.body)
            if isinstance(expr, Call | Operation)
        ]
        freeing = [
            isinstance(s, Operation) and s.primitive in _FREEING for s, is_on in steps if is_on
        ]
        allocates = not all(freeing) or not called.isdisjoint(self._allocating)
        frees = self.gauges.tariff.refunds and (
            any(freeing) or not called.isdisjoint(self._freeing)
        )
        self._allocating.update(group * allocates)
        self._freeing.update(group * frees)

    def _is_charged(self, instance: Instance, step: Call | Operation) -> bool:
        """Whether it may take anything, or give anything back."""
        tariff = self.gauges.tariff
        if isinstance(step, Call):
            return bool(tariff.frame(instance, step))
        if step.primitive in (NEW, DISPOSE):
            return bool(tariff.cell(instance, step))
        if step.primitive in (FREE, COPY, THAW):
            return True
        is_a_block = step.primitive.allocates or step.primitive is DISCARD
        return is_a_block and bool(tariff.block(BYTES, number(1)).terms)

    def _solve(self, group: list[Instance]) -> None:
        profiles = list(map(self.profile_of, group))
        allocates, frees = group[0] in self._allocating, group[0] in self._freeing
        self._solved.update(group)
        for profile in profiles if not allocates else ():
            profile.peaks = [Ceiling({})]
            if frees:
                profile.facts.append(-term_of(profile.gain))
            else:
                profile.exact[profile.gain] = ZERO
        try:
            charts = [self._chart(each, profiles) for each in profiles]
        except (TooMuchWork, TooManySlots):
            self.too_large.update(profiles * allocates)
            return
        induction = Induction(self.gauges, self.unknowns, charts, self.degree)
        self.inductions |= dict.fromkeys(profiles, induction)
        if any(each.unbounded for each in charts):
            return
        with suppress(TooMuchWork):
            for profile in profiles:
                induction.relate(profile)
        with suppress(TooMuchWork):
            induction.work = 0
            for profile in profiles if allocates or frees else ():
                induction.find_gain(profile)
        try:
            induction.work = 0
            for profile in profiles if allocates else ():
                profile.peaks = induction.find_peaks(profile)
        except TooMuchWork:
            self.too_large.update(each for each in profiles if not each.peaks)

    def assumed(self, profile: Profile) -> Premises:
        """The library checks its own `requires` only as it runs."""
        function = profile.instance.function
        if not (function.contract and self.trusts) or is_std(function.span.source):
            return Premises(self.unknowns)
        terms = ConditionTerms(self.gauges, self.unknowns, profile, clamps=False)
        return terms.assumed(function.contract.requires)

    def _chart(self, profile: Profile, group: list[Profile]) -> Chart:
        def read(is_coarse: bool) -> Chart:
            chart = Chart(profile, self.assumed(profile))
            callees = group, self._callee, self.is_small
            Charter(self.gauges, self.unknowns, chart, *callees, is_coarse).run()
            return chart

        with suppress(TooMuchWork):
            return read(is_coarse=False)
        return read(is_coarse=True)

    def are_kin(self, one: Instance, other: Instance) -> bool:
        own, others = (self.inductions.get(self.profile_of(each)) for each in (one, other))
        return own is others

    def culprit(self, root: Instance) -> tuple[Instance, Call | Operation | None]:
        """Of one with no bound: where that starts, and a step that takes cells, if it was read."""
        profile = self.profile_of(root)
        while profile not in self.too_large:
            charts = self.inductions[profile].charts
            if callee := next(filter(None, (each.unbounded for each in charts)), None):
                profile = callee
                continue
            chart, step = next((s, t.step) for s in charts for t in s.summits if not t.lap)
            return chart.profile.instance, step
        return profile.instance, None

    def can_meet(self, profile: Profile, demand: Callable[[System, Sum], None]) -> bool:
        """Whether some bound of it meets the rows that `demand` adds. Raises TooMuchWork."""
        if not (profile.peaks and (induction := self.inductions.get(profile))):
            return False
        induction.work = 0
        return bool(induction.find_peaks(profile, demand))


def _is_small(instance: Instance) -> bool:
    exprs = subexpressions(instance.function.body)
    return not instance.callees and not any(islice(exprs, SMALL, None))
