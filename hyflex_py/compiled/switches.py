"""Functions that are compiled only for structs that have a switch on."""

from __future__ import annotations

from typing import Any

from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin


def switched(compiled: Any, switch: str, otherwise: bool | float | None) -> Any:
    """Return a function that calls `compiled` if the switch is on, and is `otherwise` if not."""

    def stand_in(*_: object) -> None:
        raise TypeError(f"{compiled.__name__} can be called only from compiled code")

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = staticmethod(stand_in)

        def generic(self, arguments: Any, keywords: Any) -> Any:
            if not arguments[0].switches[switch]:
                return signature(self.context.resolve_value_type(otherwise), *arguments)
            found = types.Dispatcher(compiled).get_call_type(self.context, arguments, keywords)
            return signature(found.return_type, *found.args)

    def lower(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
        if call.args[0].switches[switch]:
            return context.get_function(types.Dispatcher(compiled), call)(builder, arguments)
        return context.get_constant_generic(builder, call.return_type, otherwise)

    infer_global(stand_in, types.Function(Typing))
    lower_builtin(stand_in, types.VarArg(types.Any))(lower)
    return stand_in
