"""The domain `java`: a bridge to Java HyFlex's nine domains, with their heuristics and instances.

`catalogue` and `jars` describe what the jars contain. `jvm`, `memory`, `problem`, `serialisation`
and `effort_model` run a search in Java. `checker` and `roster_check` verify its result.
"""

from hyflex_java.catalogue import SUBDOMAINS, Instance

__all__ = ["SUBDOMAINS", "Instance"]
