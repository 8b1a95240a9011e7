"""The plugin that registers Java HyFlex as the domain `java`."""

import gc
from collections.abc import Mapping, Sequence
from pathlib import Path
from random import Random
from typing import Any

from hyflex_java import jars, jvm
from hyflex_java.catalogue import SUBDOMAINS, Instance, instances
from hyflex_py import InputError, Library, Problem, ProblemDomain, Verdict
from hyflex_py.domain_tools import content_hash


class Java(ProblemDomain[Instance]):
    """Java HyFlex's nine domains, with instances such as sat-3. Costs are Java's, all minimised."""

    name = "java"
    prepare_is_timed = False  # HyFlex does not time the loading of an instance.
    longest_call = 300.0

    @classmethod
    def recognises(cls, source: object) -> int:
        return 2 if isinstance(source, Instance) else 0

    @classmethod
    def named_instances(cls) -> Mapping[str, Instance]:
        return instances()

    @classmethod
    def locate(cls, name: str) -> None:
        """Raise a helpful error for a name with a wrong index. No name stands for a file."""
        subdomain, _, index = name.rpartition("-")
        if subdomain in SUBDOMAINS and index.isdecimal():
            Instance(subdomain, int(index))

    @classmethod
    def libraries(cls) -> Sequence[Library]:
        return [jars.LIBRARY]

    def read(self, path: Path) -> Instance:
        raise InputError(
            f"{path} is a file, but domain 'java' has only the instances in its jars: "
            + ", ".join(f"{name}-N" for name in SUBDOMAINS)
        )

    def adopt(self, instance: Any) -> Instance:
        if not isinstance(instance, Instance):
            raise InputError(f"expected a name such as 'sat-3', not {type(instance).__name__}")
        jvm.require()
        return instance

    def example(self) -> Instance:
        return self.adopt(Instance("sat", 6))

    def subdomain_of(self, instance: Instance) -> str:
        return instance.subdomain

    def warm_up(self, pool: str) -> None:
        """Do nothing. Java starts in `prepare`, so that workers can be forked until then."""

    def prepare(self, instance: Instance, pool: str, rng: Random) -> Problem[Any]:
        from hyflex_java.problem import JavaProblem

        # An earlier run leaves a reference cycle, which is small in Python but large in Java.
        gc.collect()
        return JavaProblem(instance, rng)

    def check(self, instance: Instance, solution: Mapping[str, Any]) -> Verdict:
        from hyflex_java import checker, roster_check

        if instance.subdomain in checker.CHECKERS:
            return checker.check(instance.subdomain, jars.text_of(instance), solution)
        return roster_check.check(instance, solution)

    def fingerprint(self, instance: Instance) -> str:
        return content_hash(instance.subdomain, jars.text_of(instance))
