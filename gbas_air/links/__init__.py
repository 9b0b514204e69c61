"""Connections to flight simulators."""

from gbas_air.links.jsbsim import jsbsim_state, load_jsbsim

__all__ = ["jsbsim_state", "load_jsbsim"]
