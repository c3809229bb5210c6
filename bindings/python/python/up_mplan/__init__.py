"""mplan as a one-shot planner, an anytime planner and a plan validator for unified-planning."""

try:
    from unified_planning.environment import Environment, get_environment
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(f"{error}: run `pip install unified-planning`", name=error.name) from error

from up_mplan.engine import Mplan

__all__ = ["Mplan", "register"]


def register(environment: Environment | None = None) -> None:
    """Make the engine known under the name `mplan`."""
    factory = get_environment(environment).factory
    if "mplan" not in factory.engines:
        factory.add_engine("mplan", __name__, Mplan.__name__)
