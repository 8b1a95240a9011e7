"""The solution memory of a Java domain object, and Python's handles on the solutions in it."""

from __future__ import annotations

from typing import Any, ClassVar

from hyflex_java import jvm
from hyflex_java.catalogue import EXTENSION_JAR, SUBDOMAINS, Instance

INITIAL_SLOTS = 16


class Handle:
    """A reference to a solution in a slot of Java's memory.

    The solution never changes, so a copy of a handle is the handle itself. The slot becomes free
    when the last reference to the handle is gone.
    """

    __slots__ = ("cost", "free", "loaded", "slot")

    def __init__(self, free: list[int], slot: int) -> None:
        self.free = free
        self.slot = slot
        self.cost = 0.0
        self.loaded = False  # A solution built from saved data lacks Java's bookkeeping.

    def __del__(self) -> None:
        self.free.append(self.slot)

    def __deepcopy__(self, _: object) -> Handle:
        return self

    def __copy__(self) -> Handle:
        return self

    def __reduce__(self) -> Any:
        raise TypeError("a solution in Java's memory does not pickle; use its saved form")


class Memory:
    """A Java domain object with its instance loaded, and the allocator of its slots.

    Attributes:
        java: The `AbstractClasses.ProblemDomain`.
        size: The number of slots.
        free: The slots that no handle refers to. This list also identifies the memory.
        active: The `free` of the memory whose random generator the extension jar is using.
    """

    active: ClassVar[object] = None

    def __init__(self, instance: Instance, seed: int) -> None:
        self._subdomain = SUBDOMAINS[instance.subdomain]
        self.java = jvm.java_class(self._subdomain.java_class)(seed)
        self.java.loadInstance(instance.index)
        self.size = 0
        self.free: list[int] = []
        self._grow(INITIAL_SLOTS)
        self._generator = None
        if self._subdomain.jar == EXTENSION_JAR:
            self._generator = jvm.java_class("java.util.Random")(seed)
            self._shared_generator = jvm.field(jvm.java_class("hfu.RNG"), "rng")

    def allocate(self) -> Handle:
        """Return a handle on a free slot, which Java must fill next."""
        free = self.free
        if Memory.active is not free:
            self._activate_generator()
        if not free:
            self._grow(2 * self.size)
        return Handle(free, free.pop())

    def slot_of(self, handle: Handle) -> int:
        """Return a handle's slot, after checking that it is of this memory, as Java does not."""
        if getattr(handle, "free", None) is not self.free:
            raise ValueError("it was given no solution of this run")
        return handle.slot

    def read(self, handle: Handle) -> Any:
        """Return Java's object for a solution."""
        return self._solutions()[self.slot_of(handle)]

    def write(self, solution: Any) -> Handle:
        """Store one of Java's solution objects in a new slot."""
        handle = self.allocate()
        self._solutions()[handle.slot] = solution
        handle.cost, handle.loaded = float(self.java.getFunctionValue(handle.slot)), True
        return handle

    def _solutions(self) -> Any:
        return jvm.get(self.java, self._subdomain.memory)

    def _grow(self, size: int) -> None:
        self.java.setMemorySize(size)
        self.free += range(self.size, size)
        self.size = size

    def _activate_generator(self) -> None:
        """Install our generator in the extension jar, which has one static field for all runs."""
        if self._generator is not None:
            self._shared_generator.set(None, self._generator)
        Memory.active = self.free
