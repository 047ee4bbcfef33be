"""The sharing rules, part by part: takes a flow, and gives its conduct and its breaches.

They are the rules of sharing.py, with a footprint for each part of a value in place of one for the
whole. A constructor whose cell is left out takes a new one here, so only named cells, `dispose`,
a declared aspect 1, the assignment of an element and a shared reference destroy anything.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import assert_never

from lfpl.aspects.body import DESTROYED
from lfpl.aspects.conduct import Breach, Conduct, union
from lfpl.aspects.naming import written_use
from lfpl.aspects.regions import Footprint, Regions
from lfpl.aspects.views import escaping
from lfpl.core import arrays
from lfpl.core.builtins import TENSOR_PAIR, WITH_PAIR
from lfpl.core.primitives import DISPOSE, Access, Filing, Referring
from lfpl.core.traverse import children
from lfpl.core.tree import Application, Call, Destructure, Expr, Local, Pattern
from lfpl.core.types import Applied, Constructor
from lfpl.flow.anatomy import Anatomies, Places, is_plain, members, within
from lfpl.flow.needs import Live, Needs
from lfpl.flow.steps import (
    Action,
    Calling,
    Choosing,
    Flow,
    Giving,
    Input,
    Joining,
    Making,
    Operating,
    Parting,
    Stretch,
    Tabling,
    Unpacking,
    constructors_reaching,
    only_plain,
    tested_call,
)
from lfpl.instances.instance import Instance
from lfpl.record import record
from lfpl.walk import Walk, walk


@record
class Portion:
    """One part of one value. It is `doubtful` if it may have come from outside, within a `&`."""

    footprint: Footprint
    tangled: bool = False
    doubtful: bool = False


# None for a part that is known to hold no cell.
Portions = list[Portion | None]


@record
class _Damage:
    """The regions destroyed on the way here, the last of them by `culprit`."""

    regions: int = 0
    culprit: tuple[Application, int] | None = None
    before: tuple[_Damage, ...] = ()


@record
class _PartTrail:
    """One path so far. `by_result` has its damage for each constructor that a call may give."""

    damage: _Damage
    empty: frozenset[Input] = frozenset()
    by_result: tuple[Local, list[_Damage]] | None = None


class PartSharing:
    """One pass over one flow."""

    def __init__(
        self, flow: Flow, anatomies: Anatomies, needs: Needs, of: Callable[[Instance], Conduct]
    ) -> None:
        self.flow = flow
        self.anatomies = anatomies
        self.needs = needs
        self.conduct_of = of
        self.regions = Regions()
        self.breaches: list[Breach] = []
        self.trail = _PartTrail(_Damage())
        self.values: dict[Input, Portions] = {}
        for param in flow.params:
            anatomy = anatomies[param.type]
            self.values[param] = [
                Portion(self.regions.fresh(), doubtful=anatomy.has_open_pair)
                for _ in range(anatomy.count)
            ]
        self.params = [part for param in flow.params for part in self.values[param] if part]
        self.tangled_at: Expr | None = None
        self.constants: list[Operating] = []

    def run(self) -> Conduct:
        ends: list[tuple[Giving, Portions, _PartTrail]] = []
        walk(self.follow(self.flow.body, ends))
        type = self.flow.instance.result
        anatomy, constructors = self.anatomies[type], type.datatype.constructors
        found = Conduct([0] * anatomy.count, [0] * anatomy.count, [0] * max(1, len(constructors)))
        for end, parts, trail in ends:
            for part, near in enumerate(self.overlaps(parts)):
                found.overlaps[part] |= near
                found.sources[part] |= self.params_among(self.reach(parts[part]))
                if near & ~anatomy.may_share[part]:
                    self.tangled_at = self.tangled_at or end.site
            for index, damage in self.damage_by_constructor(end, trail, len(found.destroys)):
                found.destroys[index] |= self.params_among(damage.regions)
            if self.flow.instance.function.host:
                found.culprits |= self.culprits(trail.damage)
        found.breaches, found.tangled_at = self.breaches, self.tangled_at
        found.kept = self.kept(ends)
        return found

    def culprits(self, damage: _Damage) -> dict[int, tuple[Application, int]]:
        found = {at: _culprit(damage, 1 << at) for at in members(self.params_among(damage.regions))}
        return {at: each for at, each in found.items() if not _is_hosted(each[0])}

    def kept(self, ends: list[tuple[Giving, Portions, _PartTrail]]) -> set[Operating]:
        lasting = 0
        for _, parts, trail in ends if self.constants else ():
            lasting |= trail.damage.regions | union([self.reach(part) for part in parts])
        return {
            step
            for step in self.constants
            if any(part and part.footprint.own & lasting for part in self.values[step.dest])
        }

    def reach(self, part: Portion | None) -> int:
        return self.regions.reach(part.footprint) if part else 0

    def params_among(self, regions: int) -> int:
        # The parameters' parts are the first regions.
        return regions & (1 << len(self.params)) - 1

    def damage_by_constructor(
        self, end: Giving, trail: _PartTrail, count: int
    ) -> list[tuple[int, _Damage]]:
        [result] = end.args
        if isinstance(result, Local) and result in self.flow.made:
            return [(self.flow.made[result].site.constructor.index, trail.damage)]
        if trail.by_result and trail.by_result[0] is result:
            return list(enumerate(trail.by_result[1]))
        return [(index, trail.damage) for index in range(count)]

    # The order of evaluation.

    def follow(
        self, stretch: Stretch, ends: list[tuple[Giving, Portions, _PartTrail]]
    ) -> Walk[None]:
        for action in stretch.actions:
            self.trail = _PartTrail(self.trail.damage, self.trail.empty)
            if isinstance(action, Joining):
                yield from self.join(action)
            else:
                self.act(action)
        end = stretch.end
        if isinstance(end, Giving):
            ends.append((end, self.use(end)[0], self.trail))
            return
        [subject], start = self.use(end), self.trail
        damages = [start.damage] * len(end.cases)
        if tested_call(stretch) and start.by_result and len(each := start.by_result[1]) > 1:
            damages = [
                _either([each[c.index] for c in some]) for some in constructors_reaching(end)
            ]
        for case, damage, is_empty in zip(end.cases, damages, only_plain(end), strict=True):
            self.trail = _PartTrail(damage, start.empty | {*end.args} if is_empty else start.empty)
            if case.pattern:
                self.trail.empty |= self.known_empty(case.pattern, end.args[0])
                self.match(
                    case.pattern,
                    [None] * len(subject) if is_empty else subject,
                    self.needs.at[case],
                )
            yield self.follow(case.body, ends)

    def act(self, action: Calling | Operating | Making | Tabling | Unpacking) -> None:
        args = self.use(action)
        match action:
            case Unpacking():
                self.match(action.pattern, args[0], self.needs.changes[action])
            case Calling():
                self.values[action.dest] = self.call(action, args)
            case Making():
                self.values[action.dest] = self.make(action, args)
            case Operating() if isinstance(action.primitive, Access) and args[0]:
                self.values[action.dest] = self.access(action, args)
            case Operating(primitive=Referring() | Filing()):
                self.values[action.dest] = self.effect(action, args)
            case Operating() | Tabling():
                if isinstance(action, Operating) and action.primitive is DISPOSE:
                    self.trail.damage = self.destroyed(action, args[0], 1)
                elif isinstance(action, Operating) and action.primitive is arrays.THAW:
                    self.constants.append(action)
                count = self.anatomies[action.dest.type].count
                self.values[action.dest] = [Portion(self.regions.fresh()) for _ in range(count)]
            case _:
                assert_never(action)

    def use(
        self, step: Calling | Operating | Making | Tabling | Unpacking | Choosing | Giving
    ) -> list[Portions]:
        """The inputs' parts. One that is not needed, or is used in error, counts as empty."""
        found = []
        for position, arg in enumerate(step.args):
            wanted, parts = self.needs.wanted[step][position], self.values.get(arg)
            usable: Portions = [None] * self.anatomies[arg.type].count
            for index in members(wanted) if parts and arg not in self.trail.empty else ():
                assert parts
                if (part := parts[index]) and self.is_destroyed(part):
                    culprit = _culprit(self.trail.damage, part.footprint.own)
                    place = _place(step, position)
                    self.breaches.append(Breach("aspect/use-after-destroy", place, culprit))
                    usable = [None] * len(usable)
                    break
                usable[index] = part
            found.append(usable)
        return found

    def is_destroyed(self, part: Portion) -> bool:
        return bool(part.footprint.own & self.trail.damage.regions)

    # What overlaps what.

    def overlaps(self, parts: Portions) -> list[int]:
        """For each part, the others that it overlaps, and itself if it is tangled."""
        near = [int(bool(part and part.tangled)) << index for index, part in enumerate(parts)]
        footprints = [part.footprint if part else None for part in parts]
        if len(parts) > 1 and self.regions.overlapping(footprints, len(parts)):
            for index, footprint in enumerate(footprints):
                for other in range(index):
                    if self.regions.overlap(footprint, footprints[other]):
                        near[index] |= 1 << other
                        near[other] |= 1 << index
        return near

    def derive(
        self, sources: Sequence[Sequence[Portion | None]], near: list[int], forked: int
    ) -> Portions:
        """New parts, each made from some others. `near` says which overlap, as `overlaps` does."""
        present = [[part for part in some if part] for some in sources]
        wholes = [self.regions.union_of([part.footprint for part in some]) for some in present]
        return [
            Portion(
                footprint,
                bool((near[index] & forked) >> index & 1),
                any(part.doubtful for part in present[index]),
            )
            for index, footprint in enumerate(self.regions.derive(wholes, near))
        ]

    def carry(self, parts: Portions, sources: list[int], own: list[int], forked: int) -> Portions:
        """A result whose parts take in `sources` of `parts`, and overlap at least as `own` says."""
        near, found = self.overlaps(parts), list(own)
        for index, taken in enumerate(sources if any(near) else ()):
            touched = 0
            for source in members(taken):
                touched |= near[source]
            found[index] |= sum(1 << other for other, its in enumerate(sources) if its & touched)
        return self.derive([[parts[at] for at in members(each)] for each in sources], found, forked)

    # Calls and constructors.

    def call(self, call: Calling, args: list[Portions]) -> Portions:
        conduct, parts = self.conduct_of(call.callee), [part for arg in args for part in arg]
        anatomy = self.anatomies[call.dest.type]
        if self.flow.windows and call.callee.function.mutable:
            for at in escaping(call, self.flow.windows, conduct, self.anatomies):
                culprit = call.site, at
                self.breaches.append(Breach("aspect/view-escapes", _place(call, at), culprit))
        if demands := conduct.demands:
            self.require_separate(call, args, demands)
            damages = {each: self.destroyed(call, parts, each) for each in {*conduct.destroys}}
            self.trail.by_result = call.dest, [damages[each] for each in conduct.destroys]
            self.trail.damage = _either(list(damages.values()))
        return self.carry(parts, conduct.sources, conduct.overlaps, anatomy.forked)

    def make(self, step: Making, args: list[Portions]) -> Portions:
        constructor, anatomy = step.site.constructor, self.anatomies[step.dest.type]
        if constructor.in_cell:
            self.require_separate(step, args, 1)
            self.trail.damage = self.destroyed(step, args[0], 1)
            args = args[1:]
        sources = [0] * anatomy.count
        fields = self.anatomies.places(step.dest.type, constructor)
        for index, place in enumerate(place for places in fields for place in places):
            sources[place] |= 1 << index
        parts = [part for arg in args for part in arg]
        made = self.carry(parts, sources, [0] * anatomy.count, anatomy.forked)
        for place, taken in enumerate(sources):
            is_filled = any(parts[index] for index in members(taken))
            if not is_filled and not (constructor.in_cell and place == 0):
                made[place] = None
        return made

    def access(self, step: Operating, args: list[Portions]) -> Portions:
        """An array that is overwritten stays in the same memory, so that a view can be followed."""
        primitive, anatomy, whole = step.primitive, self.anatomies[step.dest.type], len(args[0])
        elements = self.anatomies.places(step.args[0].type, arrays.AROUND)[0]
        sources = [1 << part for part in range(whole)]
        if primitive is arrays.INDEX:
            sources = [1 << place for place in elements]
        elif primitive is arrays.RECYCLE:
            old = self.anatomies.places(step.dest.type, TENSOR_PAIR)[0]
            sources = [within(1 << place, old) for place in range(anatomy.count)]
        elif primitive in arrays.OVERWRITING:
            # Elements with no cells may come from an overlapping view.
            args = args if elements else args[:1]
            self.require_separate(step, args, 1)
            self.trail.damage = self.destroyed(step, args[0], 1)
            for part, place in enumerate(elements if primitive is not arrays.RESIZE else ()):
                sources[place] |= 1 << whole + (part if primitive is arrays.PUT else place)
        parts = [part for arg in args for part in arg]
        return self.carry(parts, sources[: anatomy.count], [0] * anatomy.count, anatomy.forked)

    def effect(self, step: Operating, args: list[Portions]) -> Portions:
        """A shared reference takes what it is given for good. A file overwrites a buffer."""
        aspects = [
            aspect for aspect, arg in zip(step.primitive.aspects, args, strict=True) for _ in arg
        ]
        demands = sum(1 << part for part, aspect in enumerate(aspects) if aspect == DESTROYED)
        self.require_separate(step, args, demands)
        self.trail.damage = self.destroyed(step, [part for arg in args for part in arg], demands)
        if isinstance(step.primitive, Filing) and step.primitive.fills:
            return self.carry(args[0], [1], [0], 0)
        return [Portion(self.regions.fresh()) for _ in range(self.anatomies[step.dest.type].count)]

    def culprit(
        self, step: Calling | Making | Operating, part: int, position: int
    ) -> tuple[Application, int]:
        """For a loop, the step inside it that the source has."""
        assert isinstance(step.site, Application)
        inner = self.conduct_of(step.callee).culprits if isinstance(step, Calling) else {}
        return inner.get(part) or (step.site, position)

    def require_separate(
        self, step: Calling | Making | Operating, args: list[Portions], demands: int
    ) -> None:
        positions = [position for position, arg in enumerate(args) for _ in arg]
        near = self.overlaps([part for arg in args for part in arg])
        for part in members(demands):
            victim = self.culprit(step, part, positions[part])
            if others := [at for at in members(near[part]) if positions[at] != positions[part]]:
                other = _place(step, positions[others[0]])
                self.breaches.append(Breach("aspect/overlapping-arguments", other, victim))
                return
            if near[part]:
                self.breaches.append(
                    Breach("aspect/tangled-argument", _place(step, positions[part]), victim)
                )
                return

    def destroyed(self, step: Calling | Making | Operating, parts: Portions, some: int) -> _Damage:
        damage = self.trail.damage
        counts = [self.anatomies[arg.type].count for arg in step.args]
        positions = [position for position, count in enumerate(counts) for _ in range(count)]
        for part in members(some):
            regions = damage.regions | self.reach(parts[part])
            damage = _Damage(regions, self.culprit(step, part, positions[part]), (damage,))
        return damage

    # Patterns.

    def match(self, pattern: Pattern, whole: Portions, live: Live) -> None:
        variables: list[Local] = []
        places: list[int] = []
        across: list[int] = []
        walk(self.take_apart(pattern, range(len(whole)), live, variables, places, across))
        near, inside = self.overlaps(whole), [0] * len(whole)
        for index, place in enumerate(places):
            inside[place] |= 1 << index
        siblings = [sum(inside[other] for other in members(near[place])) for place in places]
        forked = 0
        for variable in reversed(variables):
            anatomy = self.anatomies[variable.type]
            forked = forked << anatomy.count | anatomy.forked
        for index, place in enumerate(places):
            if (part := whole[place]) and part.doubtful:
                siblings[index] |= across[index]
        for index in range(len(places)):
            for other in members(siblings[index] & across[index]):
                siblings[other] |= 1 << index
        parts = self.derive([[whole[place]] for place in places], siblings, forked)
        kept = iter([whole[place] and part for place, part in zip(places, parts, strict=True)])
        for variable in variables:
            self.values[variable] = [next(kept) for _ in range(self.anatomies[variable.type].count)]

    def take_apart(
        self,
        pattern: Pattern,
        where: Places,
        live: Live,
        variables: list[Local],
        places: list[int],
        across: list[int],
    ) -> Walk[None]:
        """List the live variables, the place of each of their parts, and those across a `&`."""
        if isinstance(pattern, Local) and live.get(pattern):
            variables.append(pattern)
            places += where
            across += [0] * len(where)
        elif isinstance(pattern, Destructure) and where:
            fields = self.anatomies.places(pattern.type, pattern.constructor)
            first = last = len(places)
            for each, inner in zip(
                pattern.parts, [(0,)] * bool(pattern.cell) + fields, strict=True
            ):
                last = len(places)
                its = [where[place] for place in inner]
                yield self.take_apart(each, its, live, variables, places, across)
            if pattern.constructor is WITH_PAIR:
                left, right = (1 << last) - (1 << first), (1 << len(places)) - (1 << last)
                for index in range(first, len(places)):
                    across[index] |= right if index < last else left

    def known_empty(self, pattern: Pattern, subject: Input) -> set[Input]:
        """The variables that hold no cell if `subject` matches."""
        found: set[Input] = set()
        pending = [(pattern, subject)]
        for pattern, subject in pending:
            if isinstance(pattern, Destructure) and isinstance(subject, Local):
                made = self.flow.made.get(subject)
                if _holds_no_cell(subject, pattern.constructor):
                    found.add(subject)
                elif made and made.site.constructor is pattern.constructor and not pattern.cell:
                    pending += zip(pattern.fields, made.args, strict=True)
        return found

    # After branches.

    def join(self, join: Joining) -> Walk[None]:
        ends: list[tuple[Giving, Portions, _PartTrail]] = []
        empty, anatomy = self.trail.empty, self.anatomies[join.dest.type]
        yield self.follow(join.body, ends)
        near = [0] * anatomy.count
        for _, parts, _ in ends:
            near = [old | new for old, new in zip(near, self.overlaps(parts), strict=True)]
        sources = [[parts[part] for _, parts, _ in ends] for part in range(anatomy.count)]
        self.values[join.dest] = self.derive(sources, near, anatomy.forked)
        self.trail = _PartTrail(_either([trail.damage for _, _, trail in ends]), empty)


def _holds_no_cell(variable: Local, constructor: Constructor) -> bool:
    assert isinstance(variable.type, Applied)
    return is_plain(variable.type, constructor)


def _is_hosted(site: Application) -> bool:
    return isinstance(site, Call) and site.function.host is not None


def _either(damages: list[_Damage]) -> _Damage:
    distinct, regions = tuple(dict.fromkeys(damages)), 0
    for damage in distinct:
        regions |= damage.regions
    return distinct[0] if len(distinct) == 1 else _Damage(regions, None, distinct)


def _culprit(damage: _Damage, regions: int) -> tuple[Application, int]:
    """What first destroyed one of these regions."""
    while earlier := [each for each in damage.before if each.regions & regions]:
        damage = earlier[0]
    assert damage.culprit
    return damage.culprit


def _place(step: Action | Choosing | Giving, position: int) -> Expr:
    """The source's expression for one of a step's inputs."""
    match step:
        case Calling():
            return written_use(step.site, position)
        case Making() | Tabling():
            return step.site.args[position]
        case Parting():
            return children(step.site)[position]
        case Operating() | Choosing():
            return children(step.site)[position]
        case Unpacking() | Giving():
            return step.site
        case Joining():
            raise AssertionError("a join has no inputs")
        case _:
            assert_never(step)
