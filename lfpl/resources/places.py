"""The rules for variables and places. To assign a part makes a new whole, which takes the rest."""

from collections import Counter
from collections.abc import Hashable, Sequence

from lfpl.core.traverse import is_impure, subexpressions
from lfpl.core.tree import UNNAMED, Call, Expr, Local, Number
from lfpl.diagnostics.source import Span
from lfpl.resources.account import Account
from lfpl.resources.errors import Complaints
from lfpl.resources.standing import Resource, Value
from lfpl.types.statements import Accessor, Place
from lfpl.types.traits import Overview


class Variables(Account):
    """`versions` counts how often each has been given a value."""

    def __init__(self, overview: Overview, wording: Complaints, promoted: set[Hashable]) -> None:
        super().__init__(wording, promoted)
        self.overview = overview
        self.versions: Counter[Local] = Counter()

    def bind(self, variable: Local, value: Value) -> None:
        self.versions[variable] += 1
        if value:
            self.now.variables.pop(variable, None)
            self.now.variables[variable] = value
            if not value.name and variable.name[0] not in (UNNAMED, "#"):
                value.name = variable.name

    def key(self, index: Expr) -> Hashable:
        """Two indices with one key have one value."""
        if isinstance(index, Number):
            return index.value
        traits = self.overview.of(index)
        inner = subexpressions(index)
        if not traits.is_plain or any(isinstance(e, Call) or is_impure(e) for e in inner):
            return index
        variables = self.overview.variables(traits.reads)
        return *index.span.text.split(), *((each, self.versions[each]) for each in variables)

    def element(self, array: Resource, key: Hashable, is_view: bool, place: Span) -> Resource:
        """While one is gone, no other may be read, as it could be the same one."""
        self.look(array, place)
        if key not in array.parts:
            array.parts[key] = [array.part(array.type if is_view else array.type.args[0])]
        [found] = array.parts[key]
        assert found
        found.lenders, found.element = (array,), found
        found.name = found.name or place.excerpt()
        return found

    def at(self, root: Local, steps: Sequence[Accessor], keys: Sequence[Hashable]) -> Value:
        value = self.now.variables.get(root)
        for step, key in zip(steps, keys, strict=True):
            if value and value.type.is_array:
                value = self.element(value, key, step.is_view, step.span)
            elif value:
                self.look(value, step.span, whole=False)
                constructor = value.type.datatype.constructors[0]
                value = value.fields(constructor)[constructor.labels.index(step.label)]
        return value

    def assign(self, place: Place, keys: list[Hashable], new: Value) -> None:
        old = self.now.variables.get(place.root)
        if old and not place.steps and self.now.owed(old):
            old.overwritten = place.span
        elif place.steps and old and not new:
            self.look(old, place.span, whole=False)
            self.at(place.root, place.steps, keys)
            self.now.revive(old)
        elif place.steps and old:
            assert new
            self.look(new, place.span)
            part = self.carried_over(new, place.span)
            new = self.track(self.with_part(old, place.steps, keys, part, place.span))
        self.bind(place.root, new if new or not place.steps else old)

    def with_part(
        self,
        whole: Resource,
        steps: Sequence[Accessor],
        keys: Sequence[Hashable],
        new: Resource,
        place: Span,
    ) -> Resource:
        """Another value, to which all of `whole` moves but for what is at the end of the steps."""
        made = self.successor([whole], place, None)
        made.origins |= new.origins
        constructors = whole.type.datatype.constructors
        key = constructors[0] if constructors else keys[0]
        position = constructors[0].labels.index(steps[0].label) if constructors else 0
        parts = whole.fields(constructors[0]) if constructors else whole.parts.get(key, [None])
        if not (old := parts[position]):
            old = self.element(whole, key, steps[0].is_view, steps[0].span)
        if len(steps) > 1:
            new = self.with_part(old, steps[1:], keys[1:], new, place)
        else:
            self.take_out(old, place)
        self.look(whole, place, whole=False)
        if len(constructors) != 1:
            self.now.forget(old)
            self.take(whole, place)
            self.take(new, place)
            return made
        self.now.open(whole, constructors[0])
        made.parts[key] = [
            new if each is old else each and self.carried_over(each, place) for each in parts
        ]
        if whole.loan:
            self.take(whole, place)
        elif whole.is_unique:
            self.now.gone.setdefault(whole, place)
        return made

    def take_out(self, old: Resource, place: Span) -> None:
        """What is overwritten is dropped, but for the parts that variables name and keep."""
        for part in old.inside():
            names = [each for each, value in self.now.variables.items() if value is part]
            if names and not self.now.earlier_use(part):
                kept = self.track(self.carried_over(part, place))
                kept.name, kept.made = names[-1].name, names[-1].span
                self.now.variables |= dict.fromkeys(names, kept)
        if owed := self.now.owed(old):
            self.refuse(self.wording.dropped(owed, place, is_assigned=True))

    def carried_over(self, part: Resource, place: Span) -> Resource:
        made = self.successor([part], place, None)
        self.start_as(made, *self.move(part, place))
        return made
