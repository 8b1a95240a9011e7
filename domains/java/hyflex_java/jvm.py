"""The Java virtual machine in this process, and reflection on HyFlex's private members."""

import contextlib
import faulthandler
import functools
import locale
import os
import re
import sys
from collections.abc import Iterator
from typing import Any

from hyflex_java import jars
from hyflex_py import InputError
from hyflex_py.domain_tools import forbid_fork

OPTIONS = (
    "-XX:-UsePerfData",  # A killed worker then leaves no file behind.
    "-Xrs",  # Python keeps handling signals.
)
COLLECTOR = "-XX:+UseSerialGC"  # A search has one core.
_UTF8_LOCALE = "C.UTF-8"
_INSTALL_JAVA = {
    "darwin": "brew install --cask temurin",
    "win32": "winget install EclipseAdoptium.Temurin.21.JRE",
}.get(sys.platform, "sudo apt install default-jre-headless")
_JAVA_ADVICE = f"Install Java 11 or newer, as with `{_INSTALL_JAVA}`, or point JAVA_HOME at it"


def require() -> None:
    """Raise `InputError` unless Java, JPype and the jars are present. Do not start Java."""
    faults = []
    for find in (_library_path, jars.class_path):
        try:
            find()
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError(". Also, ".join(faults))


def _library_path() -> str | None:
    """Return the path of the virtual machine's library, or None if it is running already."""
    try:
        import jpype
    except ImportError as error:
        raise InputError(
            "domain 'java' needs JPype: install the 'java' extra, as in `pip install '.[java]'`"
        ) from error
    try:
        return None if jpype.isJVMStarted() else str(jpype.getDefaultJVMPath())
    except (jpype.JVMNotFoundException, jpype.JVMNotSupportedException) as error:
        raise InputError(f"domain 'java' found no Java to run on. {_JAVA_ADVICE}") from error


@functools.cache
def _start() -> Any:
    """Start the virtual machine with the jars, once in each process, and return JPype."""
    require()
    import jpype

    forbid_fork()
    class_path = [str(jar) for jar in jars.class_path().values()]
    if (library := _library_path()) is None:
        for jar in class_path:
            jpype.addClassPath(jar)
        return jpype
    faulthandler.disable()  # Java catches its own segmentation faults, and must keep that handler.
    try:
        with _utf8_file_names(class_path):
            jpype.startJVM(*_options(), jvmpath=library, classpath=class_path, interrupt=False)
    except (OSError, RuntimeError) as error:
        raise InputError(f"cannot start {library}: {error}. {_JAVA_ADVICE}") from error
    system = jpype.JClass("java.lang.System")
    system.setOut(system.err)  # What a domain prints must not spoil the JSON output.
    return jpype


@contextlib.contextmanager
def _utf8_file_names(class_path: list[str]) -> Iterator[None]:
    """Use a UTF-8 locale if needed. On Linux, Java aborts if it cannot decode a jar's path."""
    folder = os.path.dirname(os.path.realpath(class_path[0]))
    if sys.platform != "linux" or (folder + class_path[0]).isascii():
        yield
        return
    saved_locale, saved_variable = locale.setlocale(locale.LC_ALL), os.environ.get("LC_ALL")
    try:
        (folder + class_path[0]).encode()
        locale.setlocale(locale.LC_ALL, _UTF8_LOCALE)
    except (UnicodeError, locale.Error) as error:
        raise InputError(
            f"Java cannot open the jars in {folder!a}, as it cannot read that name in this locale. "
            "Move them to a folder whose path is plain ASCII, and point HYFLEX_JARS at it"
        ) from error
    os.environ["LC_ALL"] = _UTF8_LOCALE
    try:
        yield
    finally:
        locale.setlocale(locale.LC_ALL, saved_locale)
        del os.environ["LC_ALL"]
        if saved_variable is not None:
            os.environ["LC_ALL"] = saved_variable


def _options() -> tuple[str, ...]:
    """Return Java's options. Ours omit the collector if the user names one, or Java aborts."""
    given = " ".join(os.environ.get(name, "") for name in ("JAVA_TOOL_OPTIONS", "_JAVA_OPTIONS"))
    return OPTIONS if re.search(r"-XX:\+Use\w+GC\b", given) else (*OPTIONS, COLLECTOR)


def java_class(name: str) -> Any:
    return _start().JClass(name)


def ints(values: list[int]) -> Any:
    """Convert a list to a Java `int[]`."""
    jpype = _start()
    return jpype.JArray(jpype.JInt)(values)


def field(owner: Any, name: str) -> Any:
    """Return an accessible `java.lang.reflect.Field` of an object or a class."""
    cls = owner.class_ if isinstance(owner, _start().JClass) else owner.getClass()
    while not (found := _named(cls.getDeclaredFields(), name)):
        cls = cls.getSuperclass()
    found[0].setAccessible(True)
    return found[0]


def get(owner: Any, name: str) -> Any:
    """Return the value of an object's field, even if it is private."""
    return field(owner, name).get(owner)


def new(class_name: str, *arguments: Any) -> Any:
    """Call a class's only constructor, even if it is private."""
    [constructor] = java_class(class_name).class_.getDeclaredConstructors()
    constructor.setAccessible(True)
    return constructor.newInstance(_objects(arguments))


def call(owner: Any, name: str, *arguments: Any) -> Any:
    """Call an object's only method of this name, even if it is private."""
    [method] = _named(owner.getClass().getDeclaredMethods(), name)
    method.setAccessible(True)
    return method.invoke(owner, _objects(arguments))


def _named(members: Any, name: str) -> list[Any]:
    return [member for member in members if member.getName() == name]


def _objects(values: tuple[Any, ...]) -> Any:
    """Return an `Object[]`, so that a single array is not taken for the list of arguments."""
    return java_class("java.lang.Object")[:](list(values))
