"""The sets and parameters that an external constraint is given.

LOGOS passes Pyomo's components. These are plain lists, dicts and floats that also answer as those do.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any


class Members(list[Any]):
    """A set's members: a list that also answers as an ordered Pyomo `Set`."""

    def __init__(self, members: Iterable[Any], notify: Callable[[str], None]) -> None:
        super().__init__(members)
        self._notify = notify

    @cached_property
    def component(self) -> Any:
        return _as_set(self)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self.component, name)

    def __getitem__(self, position: Any) -> Any:
        if isinstance(position, int) and position > 0:
            self._notify("a set's [n] counts from 0 here, and from 1 in LOGOS. Write .at(n) to count from 1 in both.")
        return super().__getitem__(position)

    def __mul__(self, other: Any) -> Any:
        return super().__mul__(other) if isinstance(other, int) else self.component * _as_set(other)

    def __sub__(self, other: Iterable[Any]) -> Any:
        return self.component - _as_set(other)

    def __or__(self, other: Iterable[Any]) -> Any:
        return self.component | _as_set(other)

    def __and__(self, other: Iterable[Any]) -> Any:
        return self.component & _as_set(other)


class Figure(float):
    """A number, with the two ways in which Pyomo asks a parameter for it."""

    @property
    def value(self) -> float:
        return float(self)

    def __call__(self) -> float:
        return float(self)


class Figures(dict[Any, Figure]):
    """A parameter's values: a dict that also answers as a Pyomo `Param`."""

    def __init__(self, values: Mapping[Any, float]) -> None:
        super().__init__({key: Figure(value) for key, value in values.items()})

    def __getattr__(self, name: str) -> Any:
        import pyomo.core as pyo

        if name.startswith("_"):
            raise AttributeError(name)
        component = pyo.Param(_as_set(self), initialize={key: x.value for key, x in self.items()}, mutable=True)
        component.construct()
        return getattr(component, name)


def _as_set(members: Iterable[Any]) -> Any:
    import pyomo.core as pyo

    component = pyo.Set(initialize=sorted(members, key=str) if isinstance(members, set) else list(members))
    component.construct()
    return component
