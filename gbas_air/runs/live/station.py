"""The simulated ground, which keeps pace with the aircraft that listen to it."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from gbas_air.files import PathLike
from gbas_air.runs.fly.flying import as_scenario, new_world
from gbas_air.runs.live.post import MAX_STEP_S, Epochs, Post
from gbas_air.sim.injection import Injector
from gbas_air.sim.scenario import Scenario
from gbas_air.vdb.fas import FinalApproach

__all__ = ["MAX_STEP_S", "Ground", "LiveStation", "Setting"]
Setting: TypeAlias = Scenario | FinalApproach | Mapping[int, FinalApproach] | PathLike


class LiveStation:
    """The sky, the weather and the stations, for any number of aircraft on one clock.

    station = LiveStation("nominal")
    first, second = LiveReceiver(station), LiveReceiver(station, service="hybrid")
    """

    def __init__(
        self, scenario: Setting = "nominal", *, seed: int | None = None, systems: str | None = None
    ) -> None:
        if isinstance(scenario, FinalApproach):
            scenario = Scenario(name="live").with_approach(scenario)
        elif isinstance(scenario, Mapping):
            scenario = Scenario(name="live").with_channels(scenario)
        self._ground = Ground(as_scenario(scenario).with_systems(systems), seed)

    @property
    def scenario(self) -> Scenario:
        return self._ground.world.scenario


class Ground:
    """The workings of a `LiveStation`, which its aircraft drive.

    The scenario's own station always runs. Another airport's runs only while it is listened to,
    so that a world may hold any number of them.
    """

    def __init__(self, scenario: Scenario, seed: int | None) -> None:
        self.world = world = new_world(scenario, seed)
        shared = (fault for fault in scenario.faults if fault.reaches_station)
        self.injector = Injector(shared, world.sky, world.zero_s, world.seed)
        self.epochs, self.aircraft = Epochs(world), 0
        self._posts: dict[int, Post] = {}
        self.own = self.post(0)

    def post(self, number: int) -> Post:
        """That of the world's facility with this number."""
        if number not in self._posts:
            facility = self.world.facilities[number]
            self._posts[number] = Post(self.world, facility, self.epochs, self.injector)
        return self._posts[number]

    def state(self) -> dict[str, Any]:
        return {
            **self.own.state(),
            "others": [(number, post.state()) for number, post in self._posts.items() if number],
            "injector": self.injector.state(),
            "aircraft": self.aircraft,
        }

    def resume(self, state: dict[str, Any]) -> None:
        for number, saved in ((0, state), *state.get("others", ())):
            self.post(number).resume(saved)
        self.injector.resume(state["injector"])
        self.aircraft = state["aircraft"]
